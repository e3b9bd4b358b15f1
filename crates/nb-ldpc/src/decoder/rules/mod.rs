//! The rules of a check. With its coefficients applied, a check says that its symbols sum to zero, so
//! its message to one is the XOR convolution of the others'.

mod dense;
mod ems;
mod transform;

use nbtc_codec::{Cost, Operations};
use nbtc_kernels::{Permutation, RowOps};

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

    /// Takes a symbol's message, reordered by `over_h`, into a slot and its row.
    fn enter<R: RowOps<Value<Self>>>(
        &mut self,
        ops: R,
        reply: &[Value<Self>],
        over_h: &Permutation<Value<Self>>,
        row: &mut [Value<Self>],
        slot: usize,
    );
    /// Convolves slots `from` into slot `to`. `earlier` has the rows of all slots before it.
    fn combine<R: RowOps<Value<Self>>>(
        &mut self,
        ops: R,
        earlier: &[Value<Self>],
        from: [usize; 2],
        row: &mut [Value<Self>],
        to: usize,
    );
    /// Makes one of the check's messages from the rows of `slots`.
    fn leave<R: RowOps<Value<Self>>>(
        &mut self,
        ops: R,
        slots: &mut [Value<Self>],
        output: Output<'_, Value<Self>>,
        message: &mut [Value<Self>],
    );
    /// The work for each frame since the last call.
    fn take_operations(&mut self) -> Operations;
}

/// A message on its way to a symbol. A rule may fuse its last convolution with what follows.
pub(super) struct Output<'a, V> {
    /// It is this slot, convolved with any other.
    pub(super) from: (usize, Option<usize>),
    /// A free slot, after all the others.
    pub(super) spare: usize,
    /// The symbol's coefficient.
    pub(super) h: usize,
    pub(super) times_h: &'a Permutation<V>,
}

impl<V: Cost> Output<'_, V> {
    /// Does the last convolution apart, and returns the slot that holds the message.
    #[inline(always)]
    fn combined<U, R: RowOps<V>>(&self, rule: &mut U, ops: R, slots: &mut [V]) -> usize
    where
        U: Rule<Domain: Domain<Value = V>>,
    {
        let (slot, Some(other)) = self.from else { return self.from.0 };
        let (earlier, row) = slots.split_at_mut(self.spare * ops.row_len());
        rule.combine(ops, earlier, [slot, other], ops.row_mut(row, 0), self.spare);
        self.spare
    }
}

/// The convolutions that give each input of a check the convolution of all the others: forward from
/// the first input, backward from the last, and then one of each.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps {
    /// The inputs take the first slots, and each of these pairs fills the next.
    pub(super) pairs: Vec<[usize; 2]>,
    /// `Output::from` for each input.
    pub(super) outputs: Vec<(usize, Option<usize>)>,
}

impl Steps {
    /// For two or more inputs.
    pub(super) fn new(inputs: usize) -> Self {
        if inputs == 2 {
            return Self { pairs: Vec::new(), outputs: vec![(1, None), (0, None)] };
        }
        let mut pairs = Vec::new();
        let mut combine = |a, b| {
            pairs.push([a, b]);
            inputs + pairs.len() - 1
        };
        let mut before = vec![0];
        for input in 1..inputs - 2 {
            before.push(combine(before[input - 1], input));
        }
        let (mut outputs, mut after) =
            (vec![(before[inputs - 3], Some(inputs - 2)); inputs], inputs - 1);
        for input in (1..inputs - 1).rev() {
            outputs[input] = (before[input - 1], Some(after));
            if input > 1 {
                after = combine(input, after);
            }
        }
        outputs[0] = (1, Some(after));
        Self { pairs, outputs }
    }

    /// The slots that a check of up to so many inputs needs, a spare one among them.
    pub(super) fn slots(inputs: usize) -> usize {
        3 * inputs.max(3) - 5
    }
}
