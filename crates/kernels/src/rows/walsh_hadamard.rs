use super::RowOps;
use crate::Vector;

/// Butterflies between vectors go this many vectors at a time, which stay in registers.
const RADIX: usize = 8;

/// The Walsh-Hadamard transform in place: `out[x] = Σ over k of (-1)^|x & k| row[k]`. It turns an XOR
/// convolution into a product, and undoes itself but for a factor of the alphabet's size.
///
/// The butterflies go from the lowest bit up in every layout, so all round alike.
#[inline(always)]
pub fn walsh_hadamard<R: RowOps<f32>>(ops: R, row: &mut [f32]) {
    let (row, vectors) = (ops.row_mut(row, 0), ops.vectors());
    if R::FRAMES == 1 {
        for i in 0..vectors {
            within_vector(ops.isa(), ops.load(row, i)).store(row, i);
        }
    }
    let mut stride = 1;
    while stride * RADIX <= vectors {
        between_vectors::<R, RADIX>(ops, row, stride);
        stride *= RADIX;
    }
    match vectors / stride {
        4 => between_vectors::<R, 4>(ops, row, stride),
        2 => between_vectors::<R, 2>(ops, row, stride),
        _ => {}
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
fn within_vector<I: Copy, V: Vector<f32, I>>(isa: I, mut vector: V) -> V {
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
        vector = vector.times(V::load(isa, &SIGNS[bit], 0)).plus(partner);
    }
    vector
}

/// The stages that join `N` vectors at `stride` from each other.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "only plain ranges unroll into registers")]
fn between_vectors<R: RowOps<f32>, const N: usize>(ops: R, row: &mut [f32], stride: usize) {
    for group in 0..ops.vectors() / (N * stride) {
        for first in group * N * stride..group * N * stride + stride {
            let mut values = [ops.load(row, first); N];
            for i in 1..N {
                values[i] = ops.load(row, first + i * stride);
            }
            for bit in 0..const { N.ilog2() } {
                for i in 0..N {
                    if i >> bit & 1 == 0 {
                        let (low, high) = (values[i], values[i | 1 << bit]);
                        (values[i], values[i | 1 << bit]) = (low.plus(high), low.minus(high));
                    }
                }
            }
            for i in 0..N {
                values[i].store(row, first + i * stride);
            }
        }
    }
}
