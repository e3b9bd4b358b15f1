//! One decoder on one batch of noisy frames.

use std::alloc::System;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use nbtc_codec::{Decoded, Decoder, HalfIteration, Observer, SoftFrames};
use nbtc_modem::{ChaCha8Rng, Noise, Received, SeedableRng};
use nbtc_sim::{Link, random_message};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// A round takes this long, or one batch.
const ROUND: Duration = Duration::from_millis(30);
/// Batches are timed together until they take this long.
const SHORTEST_SAMPLE: Duration = Duration::from_millis(1);

pub(super) struct Timing {
    decoder: Box<dyn Decoder>,
    input: SoftFrames,
    output: Vec<Decoded>,
    /// What the decoder keeps on the heap, for all its lanes.
    pub(super) bytes: usize,
    pub(super) operations_per_bit: f64,
    pub(super) best_mbps: f64,
}

struct Counter(u64);

impl Observer for Counter {
    fn observe(&mut self, half: &HalfIteration<'_>) -> ControlFlow<()> {
        self.0 += half.operations.map_or(0, |operations| operations.acs);
        ControlFlow::Continue(())
    }

    fn counts_operations(&self) -> bool {
        true
    }
}

/// What `work` returns, and how many more bytes are on the heap after it.
fn with_growth<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let region = Region::new(HEAP);
    let (result, change) = (work(), region.change());
    (result, change.bytes_allocated.saturating_sub(change.bytes_deallocated))
}

impl Timing {
    pub(super) fn of_link(link: &Link, ebn0_db: f64) -> anyhow::Result<Self> {
        Self::new(|| Ok(link.decoder()?), link, ebn0_db)
    }

    /// Another decoder of the frames of `link`.
    pub(super) fn new(
        decoder: impl FnOnce() -> anyhow::Result<Box<dyn Decoder>>,
        link: &Link,
        ebn0_db: f64,
    ) -> anyhow::Result<Self> {
        let (decoder, built) = with_growth(decoder);
        let mut decoder = decoder?;
        let (sizes, frames) = (link.dimensions(), decoder.preferred_batch());
        let noise = Noise::from_esn0_db(link.snr_from_ebn0_db(ebn0_db)?.esn0_db())?;
        let (mut input, mut demapper) =
            (decoder.soft_frames(frames), link.modem().demapper(decoder.soft_format()));
        let (mut rng, mut points, mut received) =
            (ChaCha8Rng::seed_from_u64(1), Vec::new(), Received::default());
        for frame in 0..frames {
            let message = random_message(sizes, &mut rng);
            link.modem().modulate(&link.encoder().encode(&message)?, &mut points)?;
            link.channel().transmit(&points, noise, &mut rng, &mut received);
            demapper.demap(&received, &mut input, frame)?;
        }
        let mut counter = Counter(0);
        let (outcome, grown) = with_growth(|| {
            decoder.decode_batch(&input, &mut vec![Decoded::default(); frames], Some(&mut counter))
        });
        outcome?;
        Ok(Self {
            decoder,
            input,
            output: vec![Decoded::default(); frames],
            bytes: built + grown,
            operations_per_bit: counter.0 as f64 / (frames * sizes.message_bits()) as f64,
            best_mbps: 0.0,
        })
    }

    pub(super) fn message_bits(&self) -> usize {
        self.decoder.dimensions().message_bits()
    }

    pub(super) fn run_round(&mut self) -> anyhow::Result<()> {
        let round = Instant::now();
        while round.elapsed() < ROUND {
            let (start, mut bits) = (Instant::now(), 0);
            while start.elapsed() < SHORTEST_SAMPLE {
                self.decoder.decode_batch(&self.input, &mut self.output, None)?;
                bits += self.output.len() * self.message_bits();
            }
            self.best_mbps = self.best_mbps.max(bits as f64 / start.elapsed().as_secs_f64() / 1e6);
        }
        Ok(())
    }
}
