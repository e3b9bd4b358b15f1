//! The iteration loop. It decides which frame is in which lane, and when each one ends.

mod constituent;
mod exchange;
mod lanes;
#[cfg(test)]
mod tests;

use std::any::type_name;

use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Encoder, HalfIteration, Observer, SoftFormat,
    SoftFrames, Status,
};
use nbtc_trellis::{Siso, Trellis};

use self::lanes::Lanes;
use crate::{Stop, TurboCode, TurboError, TurboOptions};

/// Lanes are refilled as their frames end, so only the end of a batch leaves some idle. A batch
/// holds this many frames for each lane, if they fit in `BATCH_BYTES`.
const FRAMES_PER_LANE: usize = 16;
const BATCH_BYTES: usize = 8 << 20;

/// The iterative decoder of a [`TurboCode`], over any [`Siso`].
///
/// A frame has converged if its last two half-iterations decided the same message, without ties.
pub struct TurboDecoder<S: Siso> {
    dimensions: Dimensions,
    format: SoftFormat,
    options: TurboOptions,
    lanes: Lanes<S>,
    flights: Vec<Option<Flight>>,
}

/// The progress of the frame in one lane.
#[derive(Clone, Copy)]
struct Flight {
    frame: usize,
    halves: u32,
    /// How many of the latest half-iterations decided the same message, without ties.
    agreeing: u32,
}

impl<S: Siso> TurboDecoder<S> {
    /// A decoder that runs `siso`, which must be built from the code's trellis, on both encoders.
    pub fn new<T: Trellis>(
        code: &TurboCode<T>,
        siso: S,
        options: TurboOptions,
    ) -> Result<Self, TurboError> {
        options.check()?;
        if siso.alphabets() != code.trellis().alphabets() {
            return Err(TurboError::OtherTrellis);
        }
        let (dimensions, format) = (code.dimensions(), siso.soft_format());
        if !format.holds::<S::Cost>() {
            return Err(TurboError::SisoFormat { cost: type_name::<S::Cost>(), format });
        }
        let lanes = Lanes::new(code, siso, options.scale);
        tracing::debug!(kernel = %lanes.plan(), %format, ?options, "built a turbo decoder");
        let flights = vec![None; lanes.plan().frames()];
        Ok(Self { dimensions, format, options, lanes, flights })
    }

    /// The back end and the lanes in use, in words.
    pub fn kernel(&self) -> String {
        self.lanes.plan().to_string()
    }

    /// Notes a half-iteration in `flight`, and says whether the options end the frame there.
    fn advance(&self, lane: usize, flight: &mut Flight) -> bool {
        flight.halves += 1;
        let margin = self.lanes.margin(lane);
        flight.agreeing = match (margin > 0.0, self.lanes.has_changed(lane)) {
            (false, _) => 0,
            (true, true) => 1,
            (true, false) => flight.agreeing + 1,
        };
        let stops = match self.options.stop {
            Stop::None => false,
            Stop::Agreement => Stop::is_agreed(flight.agreeing, margin),
        };
        stops || flight.halves == 2 * self.options.iterations
    }

    fn finish(&self, lane: usize, encoder: usize, flight: Flight, decoded: &mut Decoded) {
        self.lanes.read_message(lane, &mut decoded.message);
        if let Some(costs) = &mut decoded.costs {
            self.lanes.read_costs(lane, encoder, costs);
        }
        decoded.iterations = flight.halves.div_ceil(2);
        decoded.status = if flight.agreeing >= 2 { Status::Converged } else { Status::Failed };
    }
}

impl<S: Siso> Decoder for TurboDecoder<S> {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn soft_format(&self) -> SoftFormat {
        self.format
    }

    fn preferred_batch(&self) -> usize {
        let lanes = self.flights.len();
        let frame_bytes =
            self.dimensions.codeword_symbols() * self.dimensions.alphabet() * size_of::<S::Cost>();
        if lanes == 1 {
            1
        } else {
            lanes * (BATCH_BYTES / (lanes * frame_bytes)).clamp(1, FRAMES_PER_LANE)
        }
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        mut observer: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        input.check(self.dimensions, self.format, output.len())?;
        let count = observer.as_ref().is_some_and(|observer| observer.counts_operations());
        let mut waiting = 0..output.len();
        self.flights.fill(None);

        for encoder in [0, 1].into_iter().cycle() {
            if encoder == 0 {
                let idle =
                    self.flights.iter_mut().enumerate().filter(|(_, flight)| flight.is_none());
                for ((lane, flight), frame) in idle.zip(&mut waiting) {
                    self.lanes.load(lane, input.costs(frame)?);
                    *flight = Some(Flight { frame, halves: 0, agreeing: 0 });
                }
            }
            if self.flights.iter().all(Option::is_none) {
                if waiting.is_empty() {
                    break;
                }
                continue;
            }

            let operations = self.lanes.half_iteration(encoder, count)?;
            for lane in 0..self.flights.len() {
                let Some(mut flight) = self.flights[lane] else { continue };
                let mut ends = self.advance(lane, &mut flight);
                let decoded = &mut output[flight.frame];
                if let Some(observer) = &mut observer {
                    self.lanes.read_message(lane, &mut decoded.message);
                    let iteration = flight.halves.div_ceil(2);
                    let mut half =
                        HalfIteration::new(flight.frame, iteration, encoder == 1, &decoded.message);
                    (half.margin, half.operations) = (Some(self.lanes.margin(lane)), operations);
                    ends |= observer.observe(&half).is_break();
                }
                if ends {
                    self.finish(lane, encoder, flight, decoded);
                }
                self.flights[lane] = (!ends).then_some(flight);
            }
        }
        Ok(())
    }
}
