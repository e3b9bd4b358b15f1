//! The code's decoder, and then the inverse of the matcher.

use std::fmt;

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, Observer, SoftFormat, SoftFrames, Status,
    Symbol,
};
use nbtc_modem::__private::Relay;

use crate::code::Work;
use crate::{ShapedCode, ShapingError};

/// The cost of every value but the decided one, in a frame that succeeds and in one that fails.
const LEADS: [f32; 2] = [20.0, 0.01];

/// Decodes the inner code of a [`ShapedCode`], and then undoes its matcher. A frame fails if the matcher
/// cannot have made its amplitudes.
///
/// One wrong amplitude changes many bits, so soft output tells only the status: each value but the
/// decided one costs 20 nats in a success, and 0.01 in a failure.
pub struct ShapedDecoder {
    code: ShapedCode,
    /// Of the partitioned code.
    decoder: Box<dyn Decoder>,
    work: Work,
    /// What an observer is shown.
    decisions: Vec<Symbol>,
}

impl ShapedCode {
    /// A decoder of the whole message, from one of the inner code.
    ///
    /// # Errors
    ///
    /// If `decoder` is of another code.
    pub fn wrap(&self, decoder: impl Decoder + 'static) -> Result<ShapedDecoder, ShapingError> {
        let decoder: Box<dyn Decoder> = if self.partition().uncoded_bits_per_point() > 0 {
            Box::new(self.partitioned().wrap(decoder)?)
        } else {
            let (own, other) = (self.partitioned().dimensions(), decoder.dimensions());
            CodecError::check_len("message bits", own.message_bits(), other.message_bits())?;
            CodecError::check_len("codeword bits", own.codeword_bits(), other.codeword_bits())?;
            Box::new(decoder)
        };
        Ok(ShapedDecoder {
            code: self.clone(),
            decoder,
            work: Work::default(),
            decisions: Vec::new(),
        })
    }
}

impl Decoder for ShapedDecoder {
    fn dimensions(&self) -> Dimensions {
        self.code.dimensions()
    }

    fn soft_format(&self) -> SoftFormat {
        self.decoder.soft_format()
    }

    fn cost_limit(&self) -> Option<f32> {
        self.decoder.cost_limit()
    }

    fn preferred_batch(&self) -> usize {
        self.decoder.preferred_batch()
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        observer: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        let Self { code, decoder, work, decisions } = self;
        let convert = |_, message: &mut Vec<Symbol>| code.recover(message, work).map(drop);
        let mut relay = observer.map(|observer| Relay { observer, decisions, convert });
        decoder.decode_batch(input, output, relay.as_mut().map(|it| it as _))?;

        let sizes = code.dimensions();
        for decoded in output {
            // A user's decoder may leave spare bits set, which its encoder would refuse.
            decoder.dimensions().trim_message(&mut decoded.message);
            if !code.recover(&mut decoded.message, work)? {
                decoded.status = Status::Failed;
            }
            if let Some(rows) = &mut decoded.costs {
                rows.clear();
                rows.resize(
                    sizes.message_symbols() * sizes.alphabet(),
                    LEADS[usize::from(!decoded.status.is_success())],
                );
                rows.chunks_mut(sizes.alphabet())
                    .zip(&decoded.message)
                    .for_each(|(row, it)| row[it.index()] = 0.0);
                sizes.trim_costs(rows);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for ShapedDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShapedDecoder").field(&self.dimensions()).finish_non_exhaustive()
    }
}
