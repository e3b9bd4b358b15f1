//! The iteration loop. It decides which frame is in which lane, and when each one ends.

mod coarsen;
mod constituent;
mod exchange;
mod intake;
mod lanes;
mod probabilities;
#[cfg(test)]
mod tests;

use std::any::type_name;

use nbtc_codec::{
    CodecError, Crc, Decoded, Decoder, Dimensions, Encoder, HalfIteration, MAX_COST, Observer,
    SoftFormat, SoftFrames, Status, Symbol,
};
use nbtc_kernels::Element;
use nbtc_trellis::{Siso, Trellis};

use self::intake::Arrival;
use self::lanes::Lanes;
use crate::precoder::Precoder;
use crate::{Stop, TurboCode, TurboError, TurboOptions};

/// Exact MAP settles even on noise, at beliefs that fit no codeword. Some decision then has a rival within
/// this many nats, and so more than one chance in four of being wrong.
const LEAST_MARGIN: f32 = 1.0;

/// The iterative decoder of a [`TurboCode`], over any [`Siso`].
///
/// A frame with tied decisions fails. Otherwise a CRC, if the code has one, verifies or fails it;
/// and without one it has converged if every decision leads by a nat, and a stop rule ended it or its last
/// two half-iterations agreed.
/// An observer that ends a frame does not change its status. A convolutional code gets one pass, and
/// around a circle a lap before it, whatever the options.
pub struct TurboDecoder<S: Siso> {
    dimensions: Dimensions,
    format: SoftFormat,
    options: TurboOptions,
    /// The halves of an iteration.
    encoders: u32,
    is_serial: bool,
    crc: Option<Crc>,
    precoder: Precoder,
    lanes: Lanes<S>,
    flights: Vec<Option<Flight>>,
    arrivals: Vec<Arrival>,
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
        Self::from_sisos(code, vec![siso], options)
    }

    /// A decoder with a SISO for each of two encoders that differ.
    pub fn with_sisos<T: Trellis>(
        code: &TurboCode<T>,
        sisos: [S; 2],
        options: TurboOptions,
    ) -> Result<Self, TurboError> {
        let form = |siso: &S| (siso.soft_format(), siso.row_plan().frames());
        if form(&sisos[0]) != form(&sisos[1]) {
            return Err(TurboError::UnlikeSisos);
        }
        Self::from_sisos(code, sisos.into(), options)
    }

    fn from_sisos<T: Trellis>(
        code: &TurboCode<T>,
        sisos: Vec<S>,
        mut options: TurboOptions,
    ) -> Result<Self, TurboError> {
        let mut pairs = code.blocks.iter().zip(sisos.iter().cycle());
        if pairs.any(|(block, siso)| siso.alphabets() != block.trellis().alphabets()) {
            return Err(TurboError::OtherTrellis);
        }
        let (siso, encoders) = (&sisos[0], code.blocks.len() as u32);
        let (dimensions, format) = (code.dimensions(), siso.soft_format());
        if !format.holds::<S::Cost>() {
            return Err(TurboError::SisoFormat { cost: type_name::<S::Cost>(), format });
        }
        options.check(
            dimensions.symbol_bits(),
            code.crc().is_some(),
            MAX_COST.min(S::Cost::CEILING.to_f32() / format.steps_per_nat()),
        )?;
        if encoders == 1 {
            options.iterations = 1;
        }
        let lanes = Lanes::new(code, sisos, options);
        tracing::debug!(kernel = %lanes.plan(), %format, ?options, "built a turbo decoder");
        let flights = vec![None; lanes.plan().frames()];
        Ok(Self {
            dimensions,
            format,
            options,
            encoders,
            is_serial: code.is_serial(),
            crc: code.crc().cloned(),
            precoder: code.precoder.clone(),
            lanes,
            arrivals: Vec::with_capacity(flights.len()),
            flights,
        })
    }

    /// The back end and the lanes in use, in words.
    #[doc(hidden)]
    pub fn kernel(&self) -> String {
        self.lanes.plan().to_string()
    }

    /// Notes a half-iteration in `flight`, and says whether the stop rule ends the frame there.
    fn advance(&self, lane: usize, flight: &mut Flight, scratch: &mut Vec<Symbol>) -> bool {
        flight.halves += 1;
        let margin = self.lanes.margin(lane);
        flight.agreeing = match (margin > 0.0, self.lanes.has_changed(lane)) {
            (false, _) => 0,
            (true, true) => 1,
            (true, false) => flight.agreeing + 1,
        };
        match self.options.stop {
            // The serial form's message comes from the second trellis.
            _ if self.is_serial && flight.halves % 2 == 1 => false,
            Stop::None => false,
            Stop::Agreement => Stop::is_agreed(flight.agreeing, margin),
            Stop::MinApp { threshold } => margin >= threshold,
            Stop::Crc => margin > 0.0 && self.passes_crc(lane, scratch) == Some(true),
        }
    }

    fn passes_crc(&self, lane: usize, scratch: &mut Vec<Symbol>) -> Option<bool> {
        let crc = self.crc.as_ref()?;
        self.read_checked_message(lane, scratch);
        Some(crc.is_satisfied(scratch, self.dimensions.symbol_bits()))
    }

    /// The message, followed by any CRC.
    fn read_checked_message(&self, lane: usize, symbols: &mut Vec<Symbol>) {
        self.lanes.read_inputs(lane, symbols);
        self.precoder.remove(symbols, 1);
    }

    fn read_message(&self, lane: usize, message: &mut Vec<Symbol>) {
        self.read_checked_message(lane, message);
        self.dimensions.trim_message(message);
    }

    fn finish(&self, lane: usize, flight: Flight, has_stopped: bool, decoded: &mut Decoded) {
        let is_settled = has_stopped || flight.agreeing >= self.encoders;
        decoded.status = match self.passes_crc(lane, &mut decoded.message) {
            Some(true) if flight.agreeing > 0 => Status::Verified,
            None if is_settled && self.lanes.margin(lane) >= LEAST_MARGIN => Status::Converged,
            _ => Status::Failed,
        };
        self.read_message(lane, &mut decoded.message);
        if let Some(costs) = &mut decoded.costs {
            self.lanes.read_costs(lane, ((flight.halves - 1) % self.encoders) as usize, costs);
            self.precoder.remove(costs, self.dimensions.alphabet());
            self.dimensions.trim_costs(costs);
        }
        decoded.iterations = flight.halves.div_ceil(self.encoders);
    }
}

impl<S: Siso> std::fmt::Debug for TurboDecoder<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("TurboDecoder").field(&self.dimensions()).finish_non_exhaustive()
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
        self.lanes.plan().batch(self.dimensions.codeword_symbols() * self.dimensions.alphabet())
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        mut observer: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        input.check(self.dimensions, self.format, output.len())?;
        let count = observer.as_ref().is_some_and(|observer| observer.counts_operations());
        self.lanes.keep_metrics(observer.as_ref().is_some_and(|observer| observer.reads_rows()));
        let mut waiting = 0..output.len();
        self.flights.fill(None);

        for encoder in (0..self.encoders as usize).cycle() {
            if encoder == 0 {
                self.arrivals.clear();
                let idle =
                    self.flights.iter_mut().enumerate().filter(|(_, flight)| flight.is_none());
                for ((lane, flight), frame) in idle.zip(&mut waiting) {
                    self.arrivals.push(Arrival { lane, frame });
                    *flight = Some(Flight { frame, halves: 0, agreeing: 0 });
                }
                if !self.arrivals.is_empty() {
                    self.lanes.load(input, &self.arrivals)?;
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
                let decoded = &mut output[flight.frame];
                let has_stopped = self.advance(lane, &mut flight, &mut decoded.message);
                let mut ends =
                    has_stopped || flight.halves == self.encoders * self.options.iterations;
                if let Some(observer) = &mut observer {
                    decoded.message.clear();
                    if observer.reads_decisions() {
                        self.read_message(lane, &mut decoded.message);
                    }
                    let iteration = flight.halves.div_ceil(self.encoders);
                    let is_last = flight.halves % self.encoders == 0;
                    let rows = self.lanes.read_rows(lane, encoder);
                    let mut half =
                        HalfIteration::new(flight.frame, iteration, is_last, &decoded.message);
                    (half.margin, half.operations) = (Some(self.lanes.margin(lane)), operations);
                    half.rows = rows.as_ref();
                    ends |= observer.observe(&half).is_break();
                }
                if ends {
                    self.finish(lane, flight, has_stopped, decoded);
                }
                self.flights[lane] = (!ends).then_some(flight);
            }
        }
        Ok(())
    }
}
