//! NumPy arrays, SigMF recordings, raw numbers, and the framing of files.
#![no_main]

use nbtc_formats::{Format, StreamFrames, Reader, Writer};
use nbtc_fuzz::{conventions, drain};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[size, flags], bytes)) = data.split_first_chunk() else { return };
    let (size, options) = conventions(size, flags);
    for &format in &Format::ALL[2..] {
        drain(Reader::new(bytes, format, size, options), size);
    }
    drain(Reader::sigmf(&String::from_utf8_lossy(bytes), bytes, size), size);

    let bits = bytes.iter().flat_map(|byte| (0..8).map(move |at| byte << at >= 0x80));
    let mut writer = Writer::new(Vec::new(), Format::Bytes, size, options).unwrap();
    writer
        .write(&StreamFrames::Bits(bits.take(8 * bytes.len() / size.bits() * size.bits()).collect()))
        .unwrap();
    assert!(writer.finish().map_or(0, |file| file.len()) <= bytes.len());
});
