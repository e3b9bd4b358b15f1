use std::any::type_name;
use std::ops::Range;

use nbtc_kernels::{Aligned, Backend, Dispatch, Element};

use super::rows::{CountClipped, RowsOfLlrs};
use super::side::Side;
use super::store::{Quantize, Values};
use super::{Cost, SoftFormat};
use crate::{CodecError, Dimensions};

/// The soft values of a batch of mother codewords, in one [`SoftFormat`].
///
/// Whatever is written, the values are finite and each row's least cost is zero.
///
/// ```
/// use nbtc_codec::{Dimensions, Quantizer, SoftFormat, SoftFrames};
///
/// let bytes = SoftFormat::CostsU8(Quantizer::new(8, 8.0)?);
/// let mut frames = SoftFrames::new(Dimensions::new(2, 2, 1)?, bytes, 1);
/// frames.set_costs(0, &[2.0, 1.0, 1.5, f32::INFINITY])?;
/// assert_eq!(frames.costs::<u8>(0)?, [8, 0, 4, 255]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SoftFrames {
    dimensions: Dimensions,
    format: SoftFormat,
    frames: usize,
    values: Values,
    backend: Backend,
    /// Rows on their way to `values`.
    staged: Vec<f32>,
    side: Side,
}

impl SoftFrames {
    /// `frames` erased frames: every value is zero. Like a `Vec`, it panics past the address space.
    pub fn new(dimensions: Dimensions, format: SoftFormat, frames: usize) -> Self {
        let len = frames.checked_mul(format.frame_len(dimensions)).expect("capacity overflow");
        let values = match format {
            SoftFormat::Costs | SoftFormat::Llrs => Values::F32(Aligned::new(len)),
            SoftFormat::CostsU8(_) => Values::U8(Aligned::new(len)),
            SoftFormat::CostsU16(_) => Values::U16(Aligned::new(len)),
            SoftFormat::LlrsI16(_) => Values::I16(Aligned::new(len)),
        };
        Self {
            dimensions,
            format,
            frames,
            values,
            backend: Backend::in_use(),
            staged: Vec::new(),
            side: Side::default(),
        }
    }

    /// The sizes of the code.
    pub fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    /// The form of the values.
    pub fn format(&self) -> SoftFormat {
        self.format
    }

    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Checks that these are the values that a decoder reads, for at least `frames` frames.
    ///
    /// # Errors
    ///
    /// The format or the sizes differ, or there are fewer frames.
    pub fn check(
        &self,
        dimensions: Dimensions,
        format: SoftFormat,
        frames: usize,
    ) -> Result<(), CodecError> {
        if self.format != format {
            return Err(self.wrong_format(format));
        }
        let own = self.dimensions;
        CodecError::check_len("bits in a symbol", dimensions.symbol_bits(), own.symbol_bits())?;
        CodecError::check_len("codeword bits", dimensions.codeword_bits(), own.codeword_bits())?;
        frames.checked_sub(1).map_or(Ok(()), |last| self.span(last).map(drop))
    }

    /// Sets a frame from an LLR for each codeword bit. Rows treat the bits as independent.
    /// An infinite LLR means certainty.
    ///
    /// # Errors
    ///
    /// There is no such frame, there is another number of LLRs, or one is NaN.
    pub fn set_llrs(&mut self, frame: usize, llrs: &[f32]) -> Result<(), CodecError> {
        CodecError::check_len("LLRs", self.dimensions.codeword_bits(), llrs.len())?;
        refuse(frame, llrs, f32::is_nan)?;
        let bits = if self.format.is_bitwise() { 1 } else { self.dimensions.symbol_bits() };
        let backend = self.backend;
        self.set_rows(frame, llrs, bits, |llrs, rows| {
            backend.dispatch(RowsOfLlrs { llrs, bits, rows })
        })
    }

    /// Sets a frame from a row of costs, in nats, for each codeword symbol. A row may have any
    /// offset, and an infinite cost rules a symbol out.
    ///
    /// # Errors
    ///
    /// The format holds LLRs, there is no such frame, there is another number of costs, or one is
    /// NaN or minus infinity.
    pub fn set_costs(&mut self, frame: usize, costs: &[f32]) -> Result<(), CodecError> {
        if self.format.is_bitwise() {
            return Err(self.wrong_format("symbol costs"));
        }
        CodecError::check_len("costs", self.frame_len(), costs.len())?;
        refuse(frame, costs, |cost| cost.is_nan() || cost == f32::NEG_INFINITY)?;
        self.set_rows(frame, costs, self.dimensions.alphabet(), |costs, rows| {
            for (out, cost) in rows.iter_mut().zip(costs) {
                *out = cost.lesser(f32::MAX);
            }
        })
    }

    /// The number of costs in a row that `store_rows` takes: two where a row is a bit.
    fn row_len(&self) -> usize {
        if self.format.is_bitwise() { 2 } else { self.dimensions.alphabet() }
    }

    /// A frame's rows, one after another, if the format holds costs of type `C`.
    ///
    /// # Errors
    ///
    /// The format is another, or there is no such frame.
    pub fn costs<C: Cost>(&self, frame: usize) -> Result<&[C], CodecError> {
        match self.values.as_slice::<C>() {
            Some(values) if !self.format.is_bitwise() => Ok(&values[self.span(frame)?]),
            _ => Err(self.wrong_format(format_args!("{} symbol costs", type_name::<C>()))),
        }
    }

    /// A frame's LLRs, if the format is [`SoftFormat::Llrs`].
    ///
    /// # Errors
    ///
    /// The format is another, or there is no such frame.
    pub fn llrs(&self, frame: usize) -> Result<&[f32], CodecError> {
        match &self.values {
            Values::F32(values) if self.format.is_bitwise() => Ok(&values[self.span(frame)?]),
            _ => Err(self.wrong_format(SoftFormat::Llrs)),
        }
    }

    /// A frame's LLRs, if the format is [`SoftFormat::LlrsI16`].
    ///
    /// # Errors
    ///
    /// The format is another, or there is no such frame.
    pub fn quantized_llrs(&self, frame: usize) -> Result<&[i16], CodecError> {
        match &self.values {
            Values::I16(values) => Ok(&values[self.span(frame)?]),
            _ => Err(self.wrong_format("quantized bit LLRs")),
        }
    }

    /// The number of values in a frame.
    pub fn frame_len(&self) -> usize {
        self.format.frame_len(self.dimensions)
    }

    /// How many of a frame's values are saturated. Divide by [`SoftFrames::frame_len`] for a share.
    ///
    /// # Errors
    ///
    /// There is no such frame.
    pub fn clipped(&self, frame: usize) -> Result<usize, CodecError> {
        let (span, ceiling) = (self.span(frame)?, self.format.ceiling());
        Ok(self.backend.dispatch(CountClipped { values: &self.values, span, ceiling }))
    }

    /// Makes one row from each `per_row` values of `source`, a cache-sized run at a time.
    fn set_rows(
        &mut self,
        frame: usize,
        source: &[f32],
        per_row: usize,
        make_rows: impl Fn(&[f32], &mut [f32]),
    ) -> Result<(), CodecError> {
        const STAGED_COSTS: usize = 4096;
        let row_len = self.row_len();
        let run = STAGED_COSTS / row_len;
        let mut staged = std::mem::take(&mut self.staged);
        for (index, source) in source.chunks(run * per_row).enumerate() {
            staged.resize(source.len() / per_row * row_len, 0.0);
            make_rows(source, &mut staged);
            self.store_rows(frame, index * run, &mut staged)?;
        }
        self.staged = staged;
        Ok(())
    }

    fn span(&self, frame: usize) -> Result<Range<usize>, CodecError> {
        if frame >= self.frames {
            return Err(CodecError::NoSuchFrame { frame, frames: self.frames });
        }
        Ok(frame * self.frame_len()..(frame + 1) * self.frame_len())
    }

    fn wrong_format(&self, wanted: impl ToString) -> CodecError {
        CodecError::Format { found: self.format, wanted: wanted.to_string() }
    }
}

/// How a demapper fills [`SoftFrames`].
pub trait StoreRows {
    /// Sets consecutive rows of a frame from finite costs, which it overwrites.
    fn store_rows(
        &mut self,
        frame: usize,
        first_row: usize,
        rows: &mut [f32],
    ) -> Result<(), CodecError>;
}

#[doc(hidden)]
impl StoreRows for SoftFrames {
    fn store_rows(
        &mut self,
        frame: usize,
        first_row: usize,
        rows: &mut [f32],
    ) -> Result<(), CodecError> {
        let alphabet = self.row_len();
        let format = self.format;
        let values_per_row = if format.is_bitwise() { 1 } else { alphabet };
        let start = self.span(frame)?.start + first_row * values_per_row;
        self.backend.dispatch(Quantize { rows, alphabet, format, values: &mut self.values, start });
        self.side.forget(frame);
        Ok(())
    }
}

/// How a demapper tells more than rows to a decoder that wraps the decoder of a shorter codeword.
pub trait SideValues {
    /// The `len` side values of a frame, to be overwritten. They last until its rows are set again.
    fn side_mut(&mut self, frame: usize, len: usize) -> Result<&mut [f32], CodecError>;

    /// A frame's side values, if it has any.
    fn side(&self, frame: usize) -> Option<&[f32]>;

    /// Sets a frame's rows from the first rows of the same frame of `longer`.
    fn copy_start(&mut self, longer: &Self, frame: usize) -> Result<(), CodecError>;
}

#[doc(hidden)]
impl SideValues for SoftFrames {
    fn side_mut(&mut self, frame: usize, len: usize) -> Result<&mut [f32], CodecError> {
        self.span(frame)?;
        Ok(self.side.set(frame, self.frames, len))
    }

    fn side(&self, frame: usize) -> Option<&[f32]> {
        self.side.get(frame)
    }

    fn copy_start(&mut self, longer: &Self, frame: usize) -> Result<(), CodecError> {
        let (to, from) = (self.span(frame)?, longer.span(frame)?);
        CodecError::check_len("soft values", to.len(), from.len().min(to.len()))?;
        let from = from.start..from.start + to.len();
        match (&mut self.values, &longer.values) {
            (Values::F32(own), Values::F32(other)) => own[to].copy_from_slice(&other[from]),
            (Values::U8(own), Values::U8(other)) => own[to].copy_from_slice(&other[from]),
            (Values::U16(own), Values::U16(other)) => own[to].copy_from_slice(&other[from]),
            (Values::I16(own), Values::I16(other)) => own[to].copy_from_slice(&other[from]),
            _ => return Err(longer.wrong_format(self.format)),
        }
        Ok(())
    }
}

fn refuse(frame: usize, values: &[f32], is_bad: impl Fn(f32) -> bool) -> Result<(), CodecError> {
    // A search that cannot stop early vectorises.
    if !values.iter().fold(false, |any, &value| any | is_bad(value)) {
        return Ok(());
    }
    match values.iter().position(|&value| is_bad(value)) {
        Some(position) => Err(CodecError::NotANumber { frame, position, value: values[position] }),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::{MAX_COST, Quantizer};

    fn frames(symbol_bits: usize, symbols: usize, format: SoftFormat) -> SoftFrames {
        SoftFrames::new(Dimensions::new(symbol_bits, 1, symbols).unwrap(), format, 2)
    }

    #[test]
    fn nan_is_refused_with_its_frame_and_position() {
        let error = frames(2, 2, SoftFormat::Costs).set_llrs(1, &[0.0, 1.0, f32::NAN, 0.0]);
        assert_eq!(error.unwrap_err().to_string(), "frame 1, position 2: the soft value is NaN");
    }

    #[test]
    fn certainty_stays_finite_and_spares_the_other_bits() {
        let mut frames = frames(2, 1, SoftFormat::Costs);
        frames.set_llrs(0, &[f32::NEG_INFINITY, 0.01]).unwrap();
        assert_eq!(frames.costs::<f32>(0).unwrap(), [MAX_COST, MAX_COST, 0.0, 0.01]);
        frames.set_costs(0, &[f32::INFINITY, -3.0, 2.0, f32::MAX]).unwrap();
        assert_eq!(frames.costs::<f32>(0).unwrap(), [MAX_COST, 0.0, 5.0, MAX_COST]);
    }

    #[test]
    fn llrs_round_and_saturate_symmetrically() {
        let mut frames = frames(1, 5, SoftFormat::LlrsI16(Quantizer::new(6, 2.0).unwrap()));
        frames.set_llrs(1, &[1.25, -1.75, -0.2, 100.0, -1e9]).unwrap();
        assert_eq!(frames.quantized_llrs(1).unwrap(), [2, -4, 0, 31, -31]);
        assert_eq!((frames.clipped(0), frames.clipped(1)), (Ok(0), Ok(2)));
    }

    #[test]
    fn the_wrong_type_or_frame_is_an_error() {
        let frames = frames(2, 1, SoftFormat::Costs);
        assert!(frames.costs::<u8>(0).is_err() && frames.llrs(0).is_err());
        assert!(frames.costs::<f32>(2).is_err());
    }

    proptest! {
        #[test]
        fn rows_are_quantized_sums_of_llrs_on_every_back_end(
            bits in 1..=8usize,
            width in 2..=16u32,
            sixteenths in vec(-600..600i16, 8 * 40),
        ) {
            let llrs: Vec<f32> = sixteenths[..bits * 40].iter().map(|&n| f32::from(n) / 16.0).collect();
            let quantizer = Quantizer::new(width, 8.0).unwrap();
            let cost = |llrs: &[f32], x: usize| {
                let wrong = |&(bit, llr): &(usize, &f32)| (x >> bit & 1 == 1) == (*llr > 0.0);
                let nats: f32 = llrs.iter().rev().enumerate().filter(wrong).map(|(_, llr)| llr.abs()).sum();
                ((nats * 8.0).round_ties_even() as u16).min(u16::MAX >> (16 - width))
            };
            let rows = llrs.chunks(bits).flat_map(|llrs| (0..1 << bits).map(move |x| cost(llrs, x)));
            let expected: Vec<u16> = rows.collect();
            for backend in Backend::under_test() {
                let format = if width <= 8 { SoftFormat::CostsU8 } else { SoftFormat::CostsU16 };
                let mut frames = frames(bits, 40, format(quantizer));
                frames.backend = backend;
                frames.set_llrs(1, &llrs).unwrap();
                let found: Vec<u16> = match frames.costs::<u8>(1) {
                    Ok(bytes) => bytes.iter().copied().map(u16::from).collect(),
                    Err(_) => frames.costs::<u16>(1).unwrap().to_vec(),
                };
                prop_assert_eq!(&found, &expected, "{}", backend);
            }
        }
    }
}
