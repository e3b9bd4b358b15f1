//! The serial form of Liva 2013. Run backward, an accumulator is a differentiator, so the parallel code
//! read from the second encoder's parity is a differentiator, an interleaver and an accumulator in series.

use nbtc_codec::Symbol;
use nbtc_interleaver::Interleaver;
use nbtc_trellis::{Memory1, Trellis};

use crate::{Transform, TurboCode, TurboError, TurboTermination};

#[derive(Clone, Debug)]
pub(super) struct Differentiator {
    accumulator: Memory1,
    inverse_transform: Transform,
}

impl TurboCode<Memory1> {
    /// The serial form, of rate 1/2. The message is the second encoder's parity, and the symbols that both
    /// encoders read stay in the mother codeword but are not sent.
    ///
    /// It needs two tail-biting accumulators with one parity each.
    pub fn into_serial(self) -> Result<Self, TurboError> {
        let is_fit = |it: &&Memory1| it.is_accumulator() && it.alphabets().parity_count == 1;
        let bites = self.termination == TurboTermination::TailBiting && is_fit(&self.trellis());
        let second =
            self.second_trellis().filter(|it| bites && is_fit(it)).ok_or(TurboError::NotSerial)?;
        let differentiator = Differentiator {
            accumulator: second.clone(),
            inverse_transform: self.transform.inverse(),
        };
        Ok(Self { differentiator: Some(differentiator), ..self })
    }
}

impl Differentiator {
    /// The symbols that both encoders must read for the second's parities to be `parities`.
    pub(super) fn inputs_for(&self, parities: &[Symbol], interleaver: &Interleaver) -> Vec<Symbol> {
        let (field, len) = (self.accumulator.field(), parities.len());
        let state_after = |step: usize| {
            field
                .div(parities[step], self.accumulator.coefficients_at(step)[1])
                .expect("a2 is not zero")
        };
        let (mut inputs, mut state) = (vec![Symbol::ZERO; len], state_after(len - 1));
        let steps =
            interleaver.positions().iter().zip(self.inverse_transform.tables().iter().cycle());
        for (step, (&position, table)) in steps.enumerate() {
            let next = state_after(step);
            inputs[position] =
                table[(next + field.mul(self.accumulator.coefficients_at(step)[0], state)).index()];
            state = next;
        }
        inputs
    }
}
