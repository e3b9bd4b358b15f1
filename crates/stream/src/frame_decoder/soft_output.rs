//! What a decoder believes, in the forms that a caller can ask for.

use nbtc_codec::{Decoded, Dimensions};

use crate::StreamError;

/// A form of soft output. The least cost of each row is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoftOutput {
    /// An LLR for each bit of the message: the gap between the best symbols with that bit set and
    /// clear, so that its sign is the decision's.
    Llrs,
    /// A row for each symbol of the message.
    Costs,
    /// A row for each symbol of the mother codeword.
    CodewordCosts,
}

impl SoftOutput {
    /// Its values for one frame.
    pub fn frame_len(self, sizes: Dimensions) -> usize {
        match self {
            Self::Llrs => sizes.message_bits(),
            Self::Costs => sizes.message_symbols() * sizes.alphabet(),
            Self::CodewordCosts => sizes.codeword_symbols() * sizes.alphabet(),
        }
    }

    /// An empty result that asks a decoder for it.
    pub(super) fn request(self) -> Decoded {
        if self == Self::CodewordCosts {
            Decoded::with_codeword_costs()
        } else {
            Decoded::with_costs()
        }
    }

    /// Overwrites one frame of `out`.
    pub(super) fn write(
        self,
        decoded: &Decoded,
        sizes: Dimensions,
        out: &mut [f32],
    ) -> Result<(), StreamError> {
        let rows = decoded
            .costs
            .as_ref()
            .or(decoded.codeword_costs.as_ref())
            .map_or(&[][..], Vec::as_slice);
        if self == Self::Llrs {
            out.iter_mut()
                .zip(bit_llrs(rows, sizes.symbol_bits()))
                .for_each(|(out, llr)| *out = llr);
            return Ok(());
        } else if rows.len() != out.len() {
            return Err(StreamError::NoBeliefs);
        }
        for (out, row) in out.chunks_mut(sizes.alphabet()).zip(rows.chunks(sizes.alphabet())) {
            let least = row.iter().copied().fold(f32::MAX, f32::min);
            out.iter_mut().zip(row).for_each(|(out, cost)| *out = cost - least);
        }
        Ok(())
    }
}

fn bit_llrs(rows: &[f32], symbol_bits: usize) -> impl Iterator<Item = f32> {
    rows.chunks(1 << symbol_bits).flat_map(move |row| {
        let least = move |bit: usize, value: usize| {
            let costs = row.iter().enumerate().filter(|(symbol, _)| symbol >> bit & 1 == value);
            costs.fold(f32::INFINITY, |least, (_, &cost)| least.min(cost))
        };
        (0..symbol_bits).rev().map(move |bit| least(bit, 1) - least(bit, 0))
    })
}
