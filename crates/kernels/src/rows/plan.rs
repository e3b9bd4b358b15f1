use std::fmt;
use std::marker::PhantomData;

use super::RowOps;
use super::across_frames::AcrossFrames;
use super::across_symbols::{AcrossSymbols, LEAST_ALPHABET};
use crate::{Backend, Element, Isa, Kernel, Vector};

/// A computation on rows, written once for every instruction set and layout.
pub trait RowKernel<T: Element> {
    /// Does the work. Mark it `#[inline(always)]`.
    fn run<R: RowOps<T>>(self, ops: R);
}

/// How rows of `T` are laid out and computed.
#[derive(Clone, Copy, Debug)]
pub struct RowPlan<T> {
    backend: Backend,
    alphabet: usize,
    across_symbols: bool,
    element: PhantomData<T>,
}

impl<T: Element> RowPlan<T> {
    /// Large alphabets fill the vectors with one frame, which keeps the working set in cache and
    /// lets each frame stop by itself. Small ones need a frame in each lane.
    pub fn fastest(backend: Backend, alphabet: usize) -> Self {
        let across_symbols = alphabet >= LEAST_ALPHABET && backend.vector_bytes() > 1;
        Self { backend, alphabet, across_symbols, element: PhantomData }
    }

    /// A frame in each lane, whatever the alphabet.
    pub fn across_frames(backend: Backend, alphabet: usize) -> Self {
        Self { across_symbols: false, ..Self::fastest(backend, alphabet) }
    }

    /// Plain rows of one frame, vectorised where the alphabet is large enough.
    pub fn single_frame(backend: Backend, alphabet: usize) -> Self {
        Self::fastest(if alphabet >= LEAST_ALPHABET { backend } else { Backend::SCALAR }, alphabet)
    }

    /// The number of frames in a row.
    pub fn frames(&self) -> usize {
        if self.across_symbols { 1 } else { (self.backend.vector_bytes() / size_of::<T>()).max(1) }
    }

    /// The number of values in a row.
    pub fn row_len(&self) -> usize {
        self.alphabet * self.frames()
    }

    /// Runs `kernel`.
    pub fn dispatch<K: RowKernel<T>>(self, kernel: K) {
        self.backend.dispatch(ChooseLayout { plan: self, kernel });
    }
}

impl<T: Element> fmt::Display for RowPlan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.frames() {
            1 => write!(f, "{}, one frame at a time", self.backend),
            frames => write!(f, "{}, {frames} frames in a vector", self.backend),
        }
    }
}

struct ChooseLayout<T, K> {
    plan: RowPlan<T>,
    kernel: K,
}

impl<T: Element, K: RowKernel<T>> Kernel for ChooseLayout<T, K> {
    type Output = ();

    /// The papers' fields, GF(16) and GF(64), get copies in which the alphabet is a constant.
    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let RowPlan { alphabet, across_symbols, .. } = self.plan;
        let kernel = self.kernel;
        if const { T::Vector::<I>::LEN == 1 } {
            return isa.run(WithOps(AcrossFrames::<I, 0> { isa, alphabet }, kernel, PhantomData));
        }
        match (across_symbols, alphabet) {
            (true, 64) => {
                isa.run(WithOps(AcrossSymbols::<I, 64> { isa, alphabet }, kernel, PhantomData))
            }
            (true, _) => {
                isa.run(WithOps(AcrossSymbols::<I, 0> { isa, alphabet }, kernel, PhantomData))
            }
            (false, 16) => {
                isa.run(WithOps(AcrossFrames::<I, 16> { isa, alphabet }, kernel, PhantomData))
            }
            (false, _) => {
                isa.run(WithOps(AcrossFrames::<I, 0> { isa, alphabet }, kernel, PhantomData))
            }
        }
    }
}

struct WithOps<R, K, T>(R, K, PhantomData<T>);

impl<T: Element, R: RowOps<T>, K: RowKernel<T>> Kernel for WithOps<R, K, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, _: I) {
        self.1.run(self.0);
    }
}
