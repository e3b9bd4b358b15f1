//! Which bit of a constellation's label each sent bit gets.

use nbtc_codec::{CodecError, Encoder, Layout};
use nbtc_modem::Constellation;
use nbtc_trellis::Trellis;
use nbtc_turbo::TurboCode;

use super::BinaryTurboError;

/// 2⁶⁴ over the golden ratio. Its multiples spread evenly, so any run of bits in their order samples the
/// whole codeword evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The bit interleaver between a binary turbo code and a constellation whose bits differ in reliability.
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
}

impl BitPlacement {
    /// Reorders the bits that `layout` sends of `code`, for the labels of `constellation`.
    pub fn apply<T: Trellis>(
        self,
        code: &TurboCode<T>,
        layout: &Layout,
        constellation: &Constellation,
    ) -> Result<Layout, BinaryTurboError> {
        let (sizes, found) = (code.dimensions(), layout.dimensions().codeword_bits());
        CodecError::check_len("codeword bits", sizes.codeword_bits(), found)?;
        let weakness = weakness(constellation);
        let is_even = weakness.iter().all(|&place| place == weakness[0]);
        if self == Self::InOrder || (self == Self::SystematicFirst && is_even) {
            return Ok(layout.clone());
        }

        let yields = |bit: usize| {
            self == Self::SystematicFirst && !code.is_systematic(bit / sizes.symbol_bits())
        };
        let mut bits: Vec<usize> = layout.sources().iter().flatten().copied().collect();
        bits.sort_by_key(|&bit| (yields(bit), (bit as u64).wrapping_mul(GOLDEN)));
        let mut sources = vec![None; layout.sent_bits()];
        let mut places: Vec<usize> = (0..sources.len()).collect();
        places.sort_by_key(|place| (weakness[place % weakness.len()], place % weakness.len()));
        for (place, bit) in places.into_iter().zip(bits) {
            sources[place] = Some(bit);
        }
        Ok(Layout::from_bits(layout.dimensions(), sources)?
            .with_known_zeros(layout.known_zeros())?)
    }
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
    use super::*;
    use crate::{dvb_rcs2, dvb_rcs2_puncturing, lte_rate_matching, lte_turbo};

    #[test]
    fn systematic_bits_take_the_signs_under_either_labelling() {
        let code = dvb_rcs2(1504).unwrap();
        let layout = dvb_rcs2_puncturing(&code, 3008).unwrap();
        let labellings = [
            (Constellation::qam(16), [true, true, false, false]),
            (Constellation::natural_qam(16), [true, false, true, false]),
        ];
        for (constellation, is_sign) in labellings {
            let placed =
                BitPlacement::SystematicFirst.apply(&code, &layout, &constellation.unwrap());
            for (source, is_sign) in placed.unwrap().sources().iter().zip(is_sign.iter().cycle()) {
                assert_eq!(source.unwrap() % 6 < 2, *is_sign);
            }
        }
    }

    #[test]
    fn interleaving_gives_each_stream_an_even_share_of_every_place() {
        let (code, qam) = (lte_turbo(1024).unwrap(), Constellation::qam(64).unwrap());
        let placed =
            BitPlacement::Interleaved.apply(&code, &Layout::whole(code.dimensions()), &qam);
        let mut counts = [[0usize; 3]; 6];
        for (place, source) in placed.unwrap().sources().iter().enumerate() {
            counts[place % 6][source.unwrap() % 3] += 1;
        }
        assert!(counts.as_flattened().iter().all(|n| n.abs_diff(3084 / 18) <= 4), "{counts:?}");
    }

    #[test]
    fn the_same_bits_are_sent_and_nothing_moves_on_4_qam() {
        let code = lte_turbo(40).unwrap();
        let layout = lte_rate_matching(&code, 151, 1).unwrap().padded_to(4);
        let placed = |points| {
            BitPlacement::SystematicFirst.apply(
                &code,
                &layout,
                &Constellation::qam(points).unwrap(),
            )
        };
        let sorted = |layout: &Layout| {
            let mut sources = layout.sources().to_vec();
            sources.sort_unstable();
            sources
        };
        assert_eq!(placed(4).unwrap(), layout);
        assert_eq!(sorted(&placed(64).unwrap()), sorted(&layout));
    }
}
