//! Proptest strategies.

use nbtc_codec::strategies::{dependent, layout};
use nbtc_codec::{Dimensions, Layout};
use proptest::prelude::*;

use crate::{Constellation, Demapping, Modem};

/// QAM, PAM and PSK of up to 256 points, with Gray or shuffled labels. They shrink toward BPSK.
pub fn constellation() -> impl Strategy<Value = Constellation> {
    let gray = prop_oneof![
        (1..=4u32).prop_map(|bits| Constellation::pam(1 << bits)),
        (1..=4u32).prop_map(|bits| Constellation::qam(1 << (2 * bits))),
        (1..=4u32).prop_map(|bits| Constellation::psk(1 << bits)),
    ];
    dependent(gray.prop_map(|constellation| constellation.expect("the size is valid")), |gray| {
        let labels = Just((0..gray.points().len()).collect::<Vec<_>>());
        prop_oneof![3 => labels.clone(), 1 => labels.prop_shuffle()]
            .prop_map(move |labels| gray.relabelled(&labels).expect("the labels are a permutation"))
    })
}

/// Modems for codewords of up to 8 symbols of up to 8 bits, with any layout and demapping.
pub fn modem() -> impl Strategy<Value = Modem> {
    let layouts = dependent((1..=8usize, 1..=8usize), |(symbol_bits, symbols)| {
        let dimensions = Dimensions::new(symbol_bits, 1, symbols).expect("the sizes are small");
        prop_oneof![Just(Layout::whole(dimensions)), layout(dimensions)]
    });
    let demapping = prop_oneof![Just(Demapping::Symbol), Just(Demapping::Bitwise)];
    (constellation(), layouts, demapping).prop_map(|(constellation, layout, demapping)| {
        Modem::new(constellation, layout).with_demapping(demapping)
    })
}
