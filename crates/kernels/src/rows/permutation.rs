use std::marker::PhantomData;

use crate::{Aligned, Element};

/// A reordering of the symbols of a row of `T`, prepared for shuffle instructions.
#[derive(Clone, Debug)]
pub struct Permutation<T> {
    sources: Vec<u16>,
    /// The source of each byte of a one-frame row. Shuffles use it where a row has at most 256.
    pub(super) byte_sources: Aligned<u8>,
    element: PhantomData<T>,
}

impl<T: Element> Permutation<T> {
    /// Symbol x of the new row is symbol `sources[x]` of the old one.
    pub fn new(sources: impl IntoIterator<Item = u16>) -> Self {
        let sources: Vec<u16> = sources.into_iter().collect();
        let width = size_of::<T>();
        let mut byte_sources = Aligned::new(sources.len() * width);
        for (byte, source) in byte_sources.iter_mut().enumerate() {
            *source = (usize::from(sources[byte / width]) * width + byte % width) as u8;
        }
        Self { sources, byte_sources, element: PhantomData }
    }

    /// Where each symbol comes from.
    #[inline(always)]
    pub fn sources(&self) -> &[u16] {
        &self.sources
    }
}
