//! Small codes, noisy frames, and a decoder that knows nothing.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, Observer, SoftFormat, SoftFrames, Status,
    Symbol,
};
use nbtc_decoder_mlm::{Arithmetic, MinLogMap};
use nbtc_interleaver::Interleaver;
use nbtc_modem::{
    Awgn, ChaCha8Rng, Channel, Constellation, Modem, Noise, Received, RngExt, SeedableRng,
};
use nbtc_nb_ldpc::{Construction, Field, LdpcCode, LdpcDecoder, LdpcOptions};
use nbtc_rescue::{Rescue, RescueLevel, RescueOptions};
use nbtc_trellis::Memory1;
use nbtc_turbo::{Transform, TurboCode, TurboDecoder, TurboOptions, TurboTermination};

pub(crate) fn gf16() -> Field {
    Field::new(16, 0x13).unwrap()
}

/// A code over GF(16) with columns of weight 2.
pub(crate) fn cycle_code(columns: usize, rows: usize) -> LdpcCode {
    let matrix = Construction::regular(columns, rows, 2).unwrap().build(&gf16(), 1).unwrap();
    LdpcCode::new(matrix).unwrap()
}

pub(crate) fn ldpc_decoder(code: &LdpcCode) -> LdpcDecoder {
    LdpcDecoder::new(code, LdpcOptions::default()).unwrap()
}

/// A turbo code of `symbols` symbols over GF(16).
pub(crate) fn turbo_code(symbols: usize, transform: Transform) -> TurboCode {
    let encoder = Memory1::new(&gf16(), [2, 5, 11].map(Symbol)).unwrap();
    let interleaver = Interleaver::random(symbols, 1).unwrap();
    TurboCode::with_transform(encoder, interleaver, transform, TurboTermination::TailBiting)
        .unwrap()
}

pub(crate) fn identity() -> Transform {
    Transform::identity(16).unwrap()
}

/// Min-Log-MAP in bytes.
pub(crate) fn turbo_decoder(code: &TurboCode) -> impl Decoder + use<> {
    turbo_decoder_with(code, TurboOptions::default())
}

pub(crate) fn turbo_decoder_with(code: &TurboCode, options: TurboOptions) -> impl Decoder + use<> {
    let siso = MinLogMap::new(code.trellis(), Arithmetic::u8()).unwrap();
    TurboDecoder::new(code, siso, options).unwrap()
}

pub(crate) fn rescue(code: &(impl Encoder + Clone + 'static), level: RescueLevel) -> Rescue {
    Rescue::new(code.clone(), &code.layout(), RescueOptions::new(level)).unwrap()
}

pub(crate) fn bpsk(code: &impl Encoder) -> Modem {
    Modem::new(Constellation::bpsk(), code.layout())
}

/// The message whose bits come from `next_bit`.
pub(crate) fn message_of(
    dimensions: Dimensions,
    mut next_bit: impl FnMut() -> bool,
) -> Vec<Symbol> {
    let width = dimensions.symbol_bits();
    let mut message = vec![Symbol::ZERO; dimensions.message_symbols()];
    for bit in 0..dimensions.message_bits() {
        message[bit / width].0 |= u16::from(next_bit()) << (width - 1 - bit % width);
    }
    message
}

/// Random messages, and what was received of them.
pub(crate) struct Frames {
    pub(crate) messages: Vec<Vec<Symbol>>,
    pub(crate) soft: SoftFrames,
}

impl Frames {
    pub(crate) fn new(
        code: &impl Encoder,
        modem: &Modem,
        format: SoftFormat,
        esn0_db: f64,
        count: usize,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut soft = SoftFrames::new(code.dimensions(), format, count);
        let mut demapper = modem.demapper(format);
        let mut points = Vec::new();
        let mut received = Received::default();
        let send = |frame| {
            let message = message_of(code.dimensions(), || rng.random());
            modem.modulate(&code.encode(&message).unwrap(), &mut points).unwrap();
            Awgn.transmit(&points, Noise::from_esn0_db(esn0_db).unwrap(), &mut rng, &mut received);
            demapper.demap(&received, &mut soft, frame).unwrap();
            message
        };
        let messages = (0..count).map(send).collect();
        Self { messages, soft }
    }

    pub(crate) fn decode(&self, decoder: &mut impl Decoder) -> Vec<Decoded> {
        let mut output = vec![Decoded::with_costs(); self.messages.len()];
        decoder.decode_batch(&self.soft, &mut output, None).unwrap();
        output
    }

    /// The results whose message is wrong.
    pub(crate) fn wrong<'a>(&self, output: &'a [Decoded]) -> Vec<&'a Decoded> {
        let pairs = output.iter().zip(&self.messages);
        pairs.filter(|(decoded, sent)| decoded.message != **sent).map(|pair| pair.0).collect()
    }
}

/// Answers the zero message with a fixed status, and counts the frames that it is given.
pub(crate) struct Blind {
    dimensions: Dimensions,
    format: SoftFormat,
    status: Status,
    pub(crate) frames: Arc<AtomicUsize>,
}

impl Blind {
    pub(crate) fn new(code: &impl Encoder, format: SoftFormat, status: Status) -> Self {
        Self { dimensions: code.dimensions(), format, status, frames: Arc::default() }
    }
}

impl Decoder for Blind {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn soft_format(&self) -> SoftFormat {
        self.format
    }

    fn decode_batch(
        &mut self,
        _: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        self.frames.fetch_add(output.len(), Ordering::Relaxed);
        for decoded in output {
            decoded.message = vec![Symbol::ZERO; self.dimensions.message_symbols()];
            decoded.status = self.status;
        }
        Ok(())
    }
}
