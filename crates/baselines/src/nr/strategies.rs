//! Proptest strategies.

use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::sample::select;

use super::{NrBaseGraph, NrLdpc, NrPolar};

/// 5G LDPC codes of either base graph, with so many message bits.
pub fn nr_ldpc(bits: RangeInclusive<usize>) -> impl Strategy<Value = NrLdpc> {
    (bits, select(vec![NrBaseGraph::One, NrBaseGraph::Two]))
        .prop_filter_map("the graph has no such size", |(bits, graph)| {
            NrLdpc::new(bits, graph).ok()
        })
}

/// 5G uplink polar codes with so many payload bits, at rates from about 1/8 up.
pub fn nr_polar(bits: RangeInclusive<usize>) -> impl Strategy<Value = NrPolar> {
    bits.prop_flat_map(|bits| (Just(bits), prop_oneof![bits..=3 * bits, bits..=8 * bits]))
        .prop_filter_map("the checks do not fit", |(bits, coded_bits)| {
            NrPolar::new(bits, coded_bits).ok()
        })
}
