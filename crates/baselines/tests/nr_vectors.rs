//! The 5G encoders against the bits of Sionna 1.2.1.

use std::collections::HashMap;
use std::fs;

use nbtc_baselines::{NrBaseGraph, NrLdpcCode, NrPolarCode, NrRateMatching};
use nbtc_codec::{Encoder, Layout, Symbol};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/outside/vectors");

struct Vector(HashMap<String, String>);

impl Vector {
    fn read(name: &str) -> Self {
        let text = fs::read_to_string(format!("{FOLDER}/{name}.txt")).unwrap();
        let pairs = text.lines().filter_map(|line| line.split_once('='));
        Self(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    fn number(&self, key: &str) -> usize {
        self.0[key].parse().unwrap()
    }

    fn bits(&self, key: &str) -> Vec<Symbol> {
        self.0[key].bytes().map(|digit| Symbol((digit - b'0').into())).collect()
    }
}

fn sent(layout: &Layout, codeword: &[Symbol]) -> Vec<Symbol> {
    layout.send(codeword).unwrap().map(|bit| Symbol(bit.into())).collect()
}

#[test]
#[ignore = "reads outside vectors"]
fn ldpc_gives_the_same_bits() {
    for name in ["nr_ldpc_bg1_k500_e700", "nr_ldpc_bg1_k5376_e10752", "nr_ldpc_bg2_k512_e1024"] {
        let vector = Vector::read(name);
        let (bits, coded_bits) = (vector.number("K"), vector.number("E"));
        let code = NrLdpcCode::new(bits, NrBaseGraph::choose(bits, coded_bits).unwrap()).unwrap();
        assert_eq!(
            [code.graph().number(), code.lifting_size(), code.fillers().len()],
            ["bg", "Z", "fillers"].map(|key| vector.number(key))
        );
        let codeword = code.encode(&vector.bits("input")).unwrap();
        assert!(codeword == vector.bits("mother"), "{name}");
        for (label_bits, key) in [(1, "output"), (4, "output_qm4")] {
            let mut matching = NrRateMatching::new(coded_bits);
            matching.label_bits = label_bits;
            assert!(
                sent(&code.rate_matched(matching).unwrap(), &codeword) == vector.bits(key),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "reads outside vectors"]
fn polar_gives_the_same_bits() {
    for name in ["nr_polar_ul_a40_e280", "nr_polar_ul_a100_e400", "nr_polar_ul_a512_e1024"] {
        let vector = Vector::read(name);
        let code = NrPolarCode::new(vector.number("A"), vector.number("E")).unwrap();
        assert_eq!(code.segment_bits(), vector.number("N"));
        assert_eq!(code.fit().to_string(), vector.0["mode"]);
        let codeword = code.encode(&vector.bits("input")).unwrap();
        assert!(sent(&code.layout(), &codeword) == vector.bits("output"), "{name}");
    }
}
