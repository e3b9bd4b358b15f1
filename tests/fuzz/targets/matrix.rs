//! Parity-check matrices, in every layout.
#![no_main]

use nbtc_nb_ldpc::{ParityCheck, ReadOptions, Values};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for values in [None, Some(Values::Exponent), Some(Values::Polynomial)] {
        let mut options = ReadOptions::default();
        options.values = values;
        if let Ok(matrix) = ParityCheck::parse(text, &options) {
            let again = ParityCheck::parse(&matrix.to_alist(), &ReadOptions::default());
            assert_eq!(again.unwrap().to_alist(), matrix.to_alist());
        }
    }
});
