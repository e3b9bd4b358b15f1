//! What the targets for streams share.

use nbtc_codec::{Dimensions, Layout};
use nbtc_formats::{BitOrder, FormatError, FrameSize, StreamFrames, Reader, StreamOptions};

/// A size and options from one byte each.
pub fn conventions(size: u8, flags: u8) -> (FrameSize, StreamOptions) {
    let (symbol_bits, symbols) = (usize::from(size % 12) + 1, usize::from(size / 12) + 1);
    let sizes = Dimensions::new(symbol_bits, symbols, symbols).unwrap();
    let mut options = StreamOptions::default();
    options.bit_order = if flags & 1 == 0 { BitOrder::HighFirst } else { BitOrder::LowFirst };
    options.frames_file = flags & 2 != 0;
    match flags >> 5 {
        0 => (FrameSize::of_message(sizes), options),
        bits => (FrameSize::of_codeword(&Layout::whole(sizes), bits.into()), options),
    }
}

/// Reads to the end. Whatever was read must be whole frames of numbers.
pub fn drain(reader: Result<Reader<'_>, FormatError>, size: FrameSize) {
    let (Ok(mut reader), mut frames) = (reader, StreamFrames::default()) else { return };
    while let Ok(count @ 1..) = reader.read(3, &mut frames) {
        match &frames {
            StreamFrames::Bits(bits) => assert_eq!(bits.len(), count * size.bits()),
            StreamFrames::Llrs(llrs) => {
                assert!(llrs.len() == count * size.bits() && !llrs.iter().any(|it| it.is_nan()))
            }
            StreamFrames::Samples(samples) => assert!(samples.iter().all(|it| it.is_finite())),
            _ => {}
        }
    }
}
