//! One thread's part: frames go from their random streams to their outcomes.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Genie, HalfIteration, Observer, Operations,
    SoftFrames, Symbol,
};
use nbtc_modem::{ChaCha8Rng, Complex32, Demapper, Noise, Received, SeedableRng};
use rand::Rng;

use crate::counts::Outcome;
use crate::replay::wrong_bits;
use crate::{Link, Replay, SimError, Snr};

/// Changes whenever a seed starts to give other messages or other noise.
pub const NOISE_STREAM_VERSION: u32 = 1;

/// What became of the frames of one claim.
pub(crate) struct Outcomes {
    pub(crate) frames: Vec<Outcome>,
    pub(crate) decoder_time: Duration,
}

pub(crate) struct Worker {
    decoder: Box<dyn Decoder>,
    demapper: Demapper,
    soft: SoftFrames,
    ruled_out: usize,
    messages: Vec<Vec<Symbol>>,
    decoded: Vec<Decoded>,
    operations: Vec<Option<Operations>>,
    codeword: Vec<Symbol>,
    points: Vec<Complex32>,
    received: Received,
}

impl Worker {
    pub(crate) fn new(link: &Link) -> Self {
        let (decoder, sizes) = (link.decoder(), link.dimensions());
        let batch = decoder.preferred_batch().max(1);
        Self {
            demapper: link.modem().demapper(decoder.soft_format()),
            soft: decoder.soft_frames(batch),
            ruled_out: link.ruled_out,
            messages: vec![vec![Symbol::ZERO; sizes.message_symbols()]; batch],
            decoded: vec![Decoded::default(); batch],
            operations: vec![None; batch],
            codeword: vec![Symbol::ZERO; sizes.codeword_symbols()],
            points: Vec::new(),
            received: Received::default(),
            decoder,
        }
    }

    pub(crate) fn batch_size(&self) -> u64 {
        self.messages.len() as u64
    }

    pub(crate) fn run(
        &mut self,
        link: &Link,
        seed: u64,
        snr: Snr,
        frames: impl Iterator<Item = u64>,
    ) -> Result<Outcomes, SimError> {
        let noise = Noise::from_esn0_db(snr.esn0_db())?;
        let mut frames: Vec<_> =
            frames.map(|frame| Outcome { frame, ..Outcome::default() }).collect();
        let mut decoder_time = Duration::ZERO;
        for batch in frames.chunks_mut(self.messages.len()) {
            for (slot, outcome) in batch.iter().enumerate() {
                self.receive(link, noise, frame_stream(seed, snr, outcome.frame), slot)?;
            }
            decoder_time += self.decode(link, batch.len())?;
            for (slot, outcome) in batch.iter_mut().enumerate() {
                *outcome = self.outcome(slot, outcome.frame)?;
            }
        }
        Ok(Outcomes { frames, decoder_time })
    }

    pub(crate) fn replay(
        &mut self,
        link: &Link,
        seed: u64,
        snr: Snr,
        frame: u64,
    ) -> Result<Replay, SimError> {
        self.run(link, seed, snr, [frame].into_iter())?;
        Replay::new(link, frame, &self.messages[0], &self.received, &self.decoded[0])
    }

    fn receive(
        &mut self,
        link: &Link,
        noise: Noise,
        mut rng: ChaCha8Rng,
        slot: usize,
    ) -> Result<(), SimError> {
        let message = &mut self.messages[slot];
        draw_message(link.dimensions(), &mut rng, message);
        link.encoder().encode_into(message, &mut self.codeword)?;
        link.modem().modulate(&self.codeword, &mut self.points)?;
        link.channel().transmit(&self.points, noise, &mut rng, &mut self.received);
        Ok(self.demapper.demap(&self.received, &mut self.soft, slot)?)
    }

    /// Decodes the first `len` slots, and says how long that took.
    fn decode(&mut self, link: &Link, len: usize) -> Result<Duration, CodecError> {
        self.operations.fill(None);
        let genie = link.has_genie.then(|| Genie::new(&self.messages));
        let mut observer = Watcher { genie, operations: &mut self.operations };
        let start = Instant::now();
        self.decoder.decode_batch(&self.soft, &mut self.decoded[..len], Some(&mut observer))?;
        Ok(start.elapsed())
    }

    fn outcome(&self, slot: usize, frame: u64) -> Result<Outcome, CodecError> {
        let (sent, decoded) = (&self.messages[slot], &self.decoded[slot]);
        CodecError::check_len("decoded symbols", sent.len(), decoded.message.len())?;
        let is_right = *sent == decoded.message;
        Ok(Outcome {
            frame,
            bit_errors: if is_right { 0 } else { wrong_bits(sent, &decoded.message) },
            is_success: decoded.status.is_success(),
            iterations: decoded.iterations,
            operations: self.operations[slot],
            clipped_inputs: self.soft.clipped(slot)?.saturating_sub(self.ruled_out) as u64,
        })
    }
}

/// Adds up each frame's operations, and lets the genie stop it.
struct Watcher<'a> {
    genie: Option<Genie<'a>>,
    operations: &'a mut [Option<Operations>],
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, half: &HalfIteration<'_>) -> ControlFlow<()> {
        if let Some((total, operations)) = self.operations.get_mut(half.frame).zip(half.operations)
        {
            *total.get_or_insert_default() += operations;
        }
        self.genie.as_mut().map_or(ControlFlow::Continue(()), |genie| genie.observe(half))
    }

    fn reads_decisions(&self) -> bool {
        self.genie.is_some()
    }

    fn counts_operations(&self) -> bool {
        true
    }
}

/// The seed and the SNR make the key, and the frame's number picks one of that key's streams.
fn frame_stream(seed: u64, snr: Snr, frame: u64) -> ChaCha8Rng {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key[8..16].copy_from_slice(&snr.key().to_le_bytes());
    let mut rng = ChaCha8Rng::from_seed(key);
    rng.set_stream(frame);
    rng
}

/// A uniformly random message, drawn as a simulation draws it.
pub fn random_message(dimensions: Dimensions, rng: &mut ChaCha8Rng) -> Vec<Symbol> {
    let mut message = vec![Symbol::ZERO; dimensions.message_symbols()];
    draw_message(dimensions, rng, &mut message);
    message
}

fn draw_message(sizes: Dimensions, rng: &mut ChaCha8Rng, message: &mut Vec<Symbol>) {
    let bits = sizes.symbol_bits();
    for symbols in message.chunks_mut(64 / bits) {
        let word = rng.next_u64();
        for (i, symbol) in symbols.iter_mut().enumerate() {
            *symbol = Symbol((word >> (i * bits)) as u16 & ((1 << bits) - 1));
        }
    }
    sizes.trim_message(message);
}
