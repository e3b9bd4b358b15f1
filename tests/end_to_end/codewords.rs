use nbtc_codec::Symbol;

use crate::{data, link};

#[test]
fn the_presets_give_the_reference_codewords() {
    for preset in ["klaimi-2018", "wilking-2023-c1", "wilking-2023-c2", "balta-2013"] {
        let symbols = |part: &str| -> Vec<Symbol> {
            data(&format!("{preset}.{part}.txt"))
                .split_whitespace()
                .map(|n| Symbol(n.parse().unwrap()))
                .collect()
        };
        assert_eq!(
            link(preset, &[]).encoder().encode(&symbols("message")).unwrap(),
            symbols("codeword"),
            "{preset}"
        );
    }
}
