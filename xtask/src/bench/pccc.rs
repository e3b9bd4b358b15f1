//! The LTE turbo decoder of the `pccc` crate: Max-Log-MAP in f64, without scaling or an early stop.

use ::pccc::{Bit, DecodingAlgo, Interleaver};
use nbtc_baselines::lte_turbo;
use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, Observer, SoftFormat, SoftFrames, Status,
    Symbol,
};

/// The feedback, and then the forward polynomial.
const POLYNOMIALS: [usize; 2] = [0o13, 0o15];

struct Pccc {
    dimensions: Dimensions,
    interleaver: Interleaver,
    iterations: u32,
    llrs: Vec<f64>,
}

/// A decoder of `lte-turbo` with `bits` message bits.
pub(super) fn decoder(bits: usize, iterations: u32) -> anyhow::Result<Box<dyn Decoder>> {
    let code = lte_turbo(bits)?;
    let interleaver = Interleaver::new(code.interleaver().positions())?;
    Ok(Box::new(Pccc { dimensions: code.dimensions(), interleaver, iterations, llrs: Vec::new() }))
}

impl Decoder for Pccc {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn soft_format(&self) -> SoftFormat {
        SoftFormat::Llrs
    }

    /// The peer says nothing of how far to trust its decisions, so no frame counts as a success.
    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        input.check(self.dimensions, self.soft_format(), output.len())?;
        let algorithm = DecodingAlgo::MaxLogMAP(self.iterations);
        for (frame, decoded) in output.iter_mut().enumerate() {
            // Its codeword is in our order, and its LLRs have our sign.
            self.llrs.clear();
            self.llrs.extend(input.llrs(frame)?.iter().copied().map(f64::from));
            let bits = ::pccc::decoder(&self.llrs, &self.interleaver, &POLYNOMIALS, algorithm)
                .expect("the frame's length was checked");
            decoded.message.clear();
            decoded.message.extend(bits.into_iter().map(|bit| Symbol((bit == Bit::One).into())));
            (decoded.iterations, decoded.status) = (self.iterations, Status::Failed);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peer_corrects_errors_in_our_codewords() {
        let message: Vec<Symbol> = (0..1024).map(|i| Symbol(i % 7 % 2)).collect();
        let codeword = lte_turbo(1024).unwrap().encode(&message).unwrap();
        let llr =
            |(i, bit): (usize, Symbol)| if (bit.0 == 1) != (i % 10 == 0) { -2.0 } else { 2.0 };
        let llrs: Vec<f32> = codeword.into_iter().enumerate().map(llr).collect();
        assert_eq!(decoder(1024, 6).unwrap().decode_llrs(&llrs).unwrap().message, message);
    }
}
