//! Which bit of a constellation's label each sent bit gets.

use nbtc_codec::Layout;

use crate::Constellation;

/// 2⁶⁴ over the golden ratio. Its multiples spread evenly, so any run of bits in their order samples the
/// whole codeword evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The bit interleaver between a code and a constellation whose bits differ in reliability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BitPlacement {
    /// The bits fill the labels in the order of the layout.
    InOrder,
    /// Neighbours go to distant points, and every kind of bit gets its share of each place in a label.
    Interleaved,
    /// The same, but the systematic bits take the most reliable places: the signs, on a QAM. Where all
    /// places are alike, as on BPSK and 4-QAM, nothing moves.
    SystematicFirst,
    /// The bits fill the I axis of every point, and then the Q axis. A symbol then takes whole axes, and
    /// on a fading channel each has a gain of its own. Unless the two axes are alike, nothing moves.
    ByAxis,
    /// The systematic bits take the most reliable places, but nothing is interleaved. So at rate 1/2 on
    /// 16-QAM a point carries two systematic bits and the parities of the same steps.
    ByStep,
}

impl BitPlacement {
    /// Reorders the bits that `layout` sends, for the labels of `constellation`. `is_systematic` is asked
    /// about the symbols of the codeword.
    pub fn apply(
        self,
        layout: &Layout,
        constellation: &Constellation,
        is_systematic: impl Fn(usize) -> bool,
    ) -> Layout {
        if self == Self::InOrder {
            return layout.clone();
        }
        if self == Self::ByAxis {
            let Some(masks) = constellation.equal_axes() else { return layout.clone() };
            let width = constellation.label_bits();
            let layout = layout.clone().padded_to(width);
            let mut places: Vec<usize> = (0..layout.sent_bits()).collect();
            places.sort_by_key(|place| masks[1] >> (width - 1 - place % width) & 1);
            return moved(&layout, layout.sources().iter().flatten().copied(), places);
        }
        let (weakness, favours) = (weakness(constellation), self != Self::Interleaved);
        if favours && weakness.iter().all(|&place| place == weakness[0]) {
            return layout.clone();
        }
        let yields =
            |bit: usize| favours && !is_systematic(bit / layout.dimensions().symbol_bits());
        let mut bits: Vec<usize> = layout.sources().iter().flatten().copied().collect();
        let mut places: Vec<usize> = (0..layout.sent_bits()).collect();
        if self == Self::ByStep {
            bits.sort_by_key(|&bit| (yields(bit), bit));
            places.sort_by_key(|place| weakness[place % weakness.len()]);
        } else {
            bits.sort_by_key(|&bit| (yields(bit), (bit as u64).wrapping_mul(GOLDEN)));
            places.sort_by_key(|place| (weakness[place % weakness.len()], place % weakness.len()));
        }
        moved(layout, bits, places)
    }
}

/// `layout` with each of its `bits` at one of `places`, in turn.
fn moved(layout: &Layout, bits: impl IntoIterator<Item = usize>, places: Vec<usize>) -> Layout {
    let mut sources = vec![None; places.len()];
    places.into_iter().zip(bits).for_each(|(place, bit)| sources[place] = Some(bit));
    let placed = Layout::from_bits(layout.dimensions(), sources);
    placed
        .and_then(|it| it.with_known_zeros(layout.known_zeros()))
        .expect("they are a layout's own bits")
}

/// For each bit of a label, from the highest: how often it differs between a point and a nearest neighbour.
fn weakness(constellation: &Constellation) -> Vec<usize> {
    let points = constellation.points();
    let mut weakness = vec![0; constellation.label_bits()];
    for (label, point) in points.iter().enumerate() {
        let others = (0..points.len()).filter(|&other| other != label);
        let distance = |other: usize| (points[other] - point).norm_sqr();
        let least = others.clone().map(distance).fold(f32::MAX, f32::min);
        for neighbour in others.filter(|&other| distance(other) <= 1.01 * least) {
            for (bit, count) in weakness.iter_mut().rev().enumerate() {
                *count += (label ^ neighbour) >> bit & 1;
            }
        }
    }
    weakness
}

#[cfg(test)]
mod tests {
    use nbtc_codec::Dimensions;
    use nbtc_codec::strategies::layout;
    use proptest::prelude::*;

    use super::BitPlacement::*;
    use super::*;

    fn binary(bits: usize) -> Layout {
        Layout::whole(Dimensions::new(1, 1, bits).unwrap())
    }

    #[test]
    fn systematic_bits_take_the_signs_under_either_labelling() {
        let labellings = [
            (Constellation::qam(16), [true, true, false, false]),
            (Constellation::natural_qam(16), [true, false, true, false]),
        ];
        for (constellation, is_sign) in labellings {
            let placed =
                SystematicFirst.apply(&binary(3008), &constellation.unwrap(), |bit| bit % 4 < 2);
            for (source, is_sign) in placed.sources().iter().zip(is_sign.iter().cycle()) {
                assert_eq!(source.unwrap() % 4 < 2, *is_sign);
            }
        }
    }

    #[test]
    fn interleaving_gives_each_stream_an_even_share_of_every_place() {
        let placed = Interleaved.apply(&binary(3084), &Constellation::qam(64).unwrap(), |_| false);
        let mut counts = [[0usize; 3]; 6];
        for (place, source) in placed.sources().iter().enumerate() {
            counts[place % 6][source.unwrap() % 3] += 1;
        }
        assert!(counts.as_flattened().iter().all(|n| n.abs_diff(3084 / 18) <= 4), "{counts:?}");
    }

    #[test]
    fn by_step_keeps_the_bits_of_a_step_on_one_point() {
        let qam = Constellation::natural_qam(16).unwrap();
        let placed = ByStep.apply(&binary(8), &qam, |bit| bit % 4 < 2);
        assert!(placed.sources().iter().flatten().eq(&[0, 2, 1, 3, 4, 6, 5, 7]));
    }

    #[test]
    fn by_axis_fills_i_and_then_q() {
        let placed = |constellation| {
            let layout = ByAxis.apply(&binary(8), &constellation, |_| false);
            Vec::from_iter(layout.sources().iter().flatten().copied())
        };
        assert_eq!(placed(Constellation::qam(16).unwrap()), [4, 0, 5, 1, 6, 2, 7, 3]);
        assert_eq!(placed(Constellation::natural_qam(16).unwrap()), [0, 1, 4, 5, 2, 3, 6, 7]);
        assert_eq!(placed(Constellation::psk(16).unwrap()), [0, 1, 2, 3, 4, 5, 6, 7]);
    }

    proptest! {
        #[test]
        fn the_same_bits_are_sent_and_nothing_moves_on_4_qam(layout in layout(Dimensions::new(3, 3, 9).unwrap())) {
            let sorted = |layout: &Layout| {
                let mut sources = layout.sources().to_vec();
                sources.sort_unstable();
                sources
            };
            let placed = |placement: BitPlacement, points| placement.apply(&layout, &Constellation::qam(points).unwrap(), |symbol| symbol < 3);
            prop_assert_eq!(&placed(SystematicFirst, 4), &layout);
            for placement in [Interleaved, SystematicFirst] {
                prop_assert_eq!(sorted(&placed(placement, 64)), sorted(&layout));
            }
        }
    }
}
