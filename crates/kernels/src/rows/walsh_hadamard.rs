use std::hint::black_box;

use super::{Lanes, RowOps};
use crate::{FloatVector, Vector};

/// Butterflies between vectors go this many vectors at a time, which stay in registers.
const RADIX: usize = 8;

/// The Walsh-Hadamard transform: `out[x] = Σ over k of (-1)^|x & k| row[k]`. It turns an XOR convolution
/// into a product, and undoes itself but for a factor of the alphabet's size.
///
/// Stores are scarcer than sums, so the caller's work joins the first and last stages: `read` gives the
/// row's vectors, and `finish` sees each result with its number, that of vector 0 first.
///
/// The butterflies go from the lowest bit up in every layout, so all round alike.
#[inline(always)]
pub fn walsh_hadamard<R: RowOps<f32>>(
    ops: R,
    out: &mut [f32],
    read: impl Fn(usize) -> Lanes<f32, R>,
    mut finish: impl FnMut(usize, Lanes<f32, R>) -> Lanes<f32, R>,
) {
    let out = ops.row_mut(out, 0);
    // Hidden from the compiler, so that differences go to the multipliers while sums go to the adders.
    let minus_one = Vector::splat(ops.isa(), black_box(-1.0));
    Stages { ops, stride: 1, minus_one }.run(
        out,
        #[inline(always)]
        |_, i| if R::FRAMES == 1 { within_vector(ops.isa(), read(i)) } else { read(i) },
        &mut finish,
    );
    let mut stride = RADIX;
    while stride < ops.vectors() {
        Stages { ops, stride, minus_one }.run(
            out,
            #[inline(always)]
            |out, i| ops.load(out, i),
            &mut finish,
        );
        stride *= RADIX;
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
fn within_vector<I: Copy, V: FloatVector<I>>(isa: I, mut vector: V) -> V {
    /// Row b is -1 in the lanes that have bit b.
    const SIGNS: [[f32; 16]; 4] = {
        let mut signs = [[1.0; 16]; 4];
        let mut cell = 0;
        while cell < 64 {
            signs[cell / 16][cell % 16] =
                if (cell % 16) >> (cell / 16) & 1 == 1 { -1.0 } else { 1.0 };
            cell += 1;
        }
        signs
    };
    for bit in 0..const { V::LEN.ilog2() as usize } {
        let partner = if 1 << bit < V::BLOCK {
            vector.xor_within_blocks(1 << bit)
        } else {
            vector.xor_blocks((1 << bit) / V::BLOCK)
        };
        vector = vector.signed_plus(V::load(isa, &SIGNS[bit], 0), partner);
    }
    vector
}

/// Up to three stages, which join vectors at `stride` from each other.
struct Stages<R: RowOps<f32>> {
    ops: R,
    stride: usize,
    minus_one: Lanes<f32, R>,
}

impl<R: RowOps<f32>> Stages<R> {
    #[inline(always)]
    fn run(
        self,
        out: &mut [f32],
        read: impl Fn(&[f32], usize) -> Lanes<f32, R>,
        finish: &mut impl FnMut(usize, Lanes<f32, R>) -> Lanes<f32, R>,
    ) {
        match self.ops.vectors() / self.stride {
            2 => self.join::<2>(out, read, finish),
            4 => self.join::<4>(out, read, finish),
            _ => self.join::<RADIX>(out, read, finish),
        }
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
    fn join<const N: usize>(
        self,
        out: &mut [f32],
        read: impl Fn(&[f32], usize) -> Lanes<f32, R>,
        finish: &mut impl FnMut(usize, Lanes<f32, R>) -> Lanes<f32, R>,
    ) {
        let Self { ops, stride, minus_one } = self;
        for group in 0..ops.vectors() / (N * stride) {
            for first in group * N * stride..group * N * stride + stride {
                let mut values = [minus_one; N];
                for i in 0..N {
                    values[i] = read(out, first + i * stride);
                }
                for bit in 0..const { N.ilog2() } {
                    for i in 0..N {
                        if i >> bit & 1 == 0 {
                            let (low, high) = (values[i], values[i | 1 << bit]);
                            values[i] = low.plus(high);
                            values[i | 1 << bit] = high.signed_plus(minus_one, low);
                        }
                    }
                }
                if N * stride == ops.vectors() {
                    for i in 0..N {
                        values[i] = finish(first + i * stride, values[i]);
                    }
                }
                for i in 0..N {
                    values[i].store(out, first + i * stride);
                }
            }
        }
    }
}
