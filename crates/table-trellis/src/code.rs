//! A trellis over the steps of a frame.

use std::sync::Arc;

use nbtc_codec::{CodecError, Dimensions, Encoder, Symbol};

use crate::{TableError, TableTrellis};

const LONGEST_TAIL: usize = 64;
/// The decoder keeps a metric for each state of each step.
const MOST_METRICS: usize = 1 << 24;

/// A convolutional code that starts in state 0. Each step takes the next bits of the message as its
/// input, the high bit first.
#[derive(Clone, Debug)]
pub struct TableCode {
    pub(crate) trellis: Arc<TableTrellis>,
    pub(crate) steps: usize,
    /// For each step of the tail, the input that each state takes, if it can still reach 0.
    pub(crate) tail: Arc<[Vec<Option<usize>>]>,
    dimensions: Dimensions,
}

impl TableCode {
    /// The code of so many `steps`, which may end in any state.
    ///
    /// # Errors
    /// If there are no steps, or the steps times the states pass 2^24.
    pub fn open(trellis: TableTrellis, steps: usize) -> Result<Self, TableError> {
        Self::with_tail(trellis, steps, Vec::new())
    }

    /// The same with the shortest tail that leads every state to 0. Each step of it takes the lowest
    /// input that does so.
    ///
    /// # Errors
    /// As [`TableCode::open`], or if there is no such tail.
    pub fn terminated(trellis: TableTrellis, steps: usize) -> Result<Self, TableError> {
        let mut arrives = Vec::from_iter((0..trellis.states()).map(|state| state == 0));
        let mut tail = Vec::new();
        while arrives.contains(&false) {
            if tail.len() == LONGEST_TAIL {
                return Err(TableError::NoTail { most: LONGEST_TAIL });
            }
            let rows = trellis.next_states.chunks(trellis.inputs);
            let inputs =
                Vec::from_iter(rows.map(|it| it.iter().position(|&to| arrives[to as usize])));
            arrives = inputs.iter().map(Option::is_some).collect();
            tail.insert(0, inputs);
        }
        Self::with_tail(trellis, steps, tail)
    }

    fn with_tail(
        trellis: TableTrellis,
        steps: usize,
        tail: Vec<Vec<Option<usize>>>,
    ) -> Result<Self, TableError> {
        if steps.saturating_mul(trellis.states()) > MOST_METRICS {
            let what = "the steps times the states";
            return Err(TableError::TooLarge { what, most: MOST_METRICS });
        }
        let symbols = (steps + tail.len()) * trellis.outputs.len();
        let dimensions =
            Dimensions::new(trellis.order.ilog2() as usize, steps * trellis.input_bits(), symbols)?;
        Ok(Self { trellis: Arc::new(trellis), steps, tail: tail.into(), dimensions })
    }

    /// The steps of its tail.
    pub fn tail_steps(&self) -> usize {
        self.tail.len()
    }
}

impl Encoder for TableCode {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        self.dimensions.check_message(message)?;
        let symbols = self.dimensions.codeword_symbols();
        CodecError::check_len("codeword symbols", symbols, codeword.len())?;
        let (trellis, width) = (&*self.trellis, self.dimensions.symbol_bits());
        let bit = |at: usize| message[at / width].index() >> (width - 1 - at % width) & 1;
        let mut state = 0;
        for (step, sent) in codeword.chunks_mut(trellis.outputs.len()).enumerate() {
            let bits = step * trellis.input_bits()..(step + 1) * trellis.input_bits();
            let input = match step.checked_sub(self.steps) {
                None => bits.fold(0, |input, at| input << 1 | bit(at)),
                Some(at) => self.tail[at][state].expect("every state reaches 0"),
            };
            let branch = state * trellis.inputs + input;
            sent.iter_mut().zip(&trellis.outputs).for_each(|(it, table)| *it = table[branch]);
            state = trellis.next(branch);
        }
        Ok(())
    }
}
