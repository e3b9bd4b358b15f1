//! Proptest strategies.

use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::sample::select;

use super::{NrBaseGraph, NrLdpcCode, NrPolarCode};

/// 5G LDPC codes of either base graph, with so many message bits.
pub fn nr_ldpc(bits: RangeInclusive<usize>) -> impl Strategy<Value = NrLdpcCode> {
    (bits, select(vec![NrBaseGraph::One, NrBaseGraph::Two]))
        .prop_filter_map("the graph has no such size", |(bits, graph)| {
            NrLdpcCode::new(bits, graph).ok()
        })
}

/// 5G uplink polar codes with so many payload bits, at rates from about 1/8 up.
pub fn nr_polar(bits: RangeInclusive<usize>) -> impl Strategy<Value = NrPolarCode> {
    (bits, prop_oneof![1.0..=3.0, 1.0..=8.0])
        .prop_map(|(bits, ratio): (usize, f64)| (bits, (bits as f64 * ratio).round() as usize))
        .prop_filter_map("the checks do not fit", |(bits, coded_bits)| {
            NrPolarCode::new(bits, coded_bits).ok()
        })
}
