//! The rules of a check. With its coefficients applied, a check says that its symbols sum to zero, so
//! its message to one is the XOR convolution of the others'.

mod dense;
mod ems;
mod transform;

use nbtc_codec::Operations;
use nbtc_kernels::RowOps;

pub(super) use self::dense::Dense;
pub(super) use self::ems::Lists;
pub(super) use self::transform::Transform;
use super::domain::Domain;

pub(super) type Value<U> = <<U as Rule>::Domain as Domain>::Value;

/// Works on slots, as `Steps` numbers them. Each has a row, and a rule may keep more for it.
pub(super) trait Rule: Send {
    type Domain: Domain;

    /// Whether its rows must be those of one frame.
    const NEEDS_ONE_FRAME: bool = false;

    /// Takes a symbol's message into a slot.
    fn enter<R: RowOps<Value<Self>>>(&mut self, ops: R, row: &mut [Value<Self>], slot: usize);
    /// Convolves slots `from` into slot `to`. `earlier` has the rows of all slots before it.
    fn combine<R: RowOps<Value<Self>>>(
        &mut self,
        ops: R,
        earlier: &[Value<Self>],
        from: [usize; 2],
        row: &mut [Value<Self>],
        to: usize,
    );
    /// Turns a slot into the check's message.
    fn leave<R: RowOps<Value<Self>>>(&mut self, ops: R, row: &mut [Value<Self>], slot: usize);
    /// The work for each frame since the last call.
    fn take_operations(&mut self) -> Operations;
}

/// The convolutions that give each input of a check the convolution of all the others: forward from
/// the first input, backward from the last, and then one of each.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps {
    /// The inputs take the first slots, and each of these pairs fills the next.
    pub(super) pairs: Vec<[usize; 2]>,
    /// The slot that ends up with the message for each input.
    pub(super) outputs: Vec<usize>,
}

impl Steps {
    /// For two or more inputs.
    pub(super) fn new(inputs: usize) -> Self {
        let mut pairs = Vec::new();
        let mut combine = |a, b| {
            pairs.push([a, b]);
            inputs + pairs.len() - 1
        };
        let mut before = vec![0];
        for input in 1..inputs - 1 {
            before.push(combine(before[input - 1], input));
        }
        let (mut outputs, mut after) = (vec![before[inputs - 2]; inputs], inputs - 1);
        for input in (1..inputs - 1).rev() {
            outputs[input] = combine(before[input - 1], after);
            after = combine(input, after);
        }
        outputs[0] = after;
        Self { pairs, outputs }
    }

    /// The slots that a check of up to so many inputs needs.
    pub(super) fn slots(inputs: usize) -> usize {
        4 * inputs.max(2) - 6
    }
}
