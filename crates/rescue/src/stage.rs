//! The searches for one frame, from the cheapest, and when they end.

use std::sync::Arc;

use nbtc_codec::{CodecError, Decoded, Decoder, SoftFrames, Symbol};

use crate::beliefs::Beliefs;
use crate::code::Code;
use crate::guesses::{self, Guess};
use crate::options::{RescueLimits, RescueOptions};
use crate::osd::OrderedStatistics;
use crate::ranking::Ranking;
use crate::received::Received;
use crate::retries::Retries;
use crate::rows::weigh;

/// The lengths of the lists, in the order in which they are tried, and the discount of each: by how
/// many nats the odds may fall short of `doubt` without its being tried. A search that costs more is
/// worth making only for a greater risk.
const LISTS: [(usize, f32); 4] = [(1 << 8, 0.0), (1 << 12, 4.0), (1 << 16, 7.0), (1 << 20, 10.0)];
/// The discount of whatever runs the decoder again.
const DECODER_DISCOUNT: f32 = 10.0;
/// No discount takes the odds that end a search below this.
const LEAST_ODDS: f32 = 1.0;

/// A frame that agrees with the code less than this is no noisy codeword, however sure its costs are.
/// Short cycles take true frames down to about half of it. The frame still gets one round of
/// guesses, since not every decoder's beliefs are true probabilities.
const LEAST_AGREEMENT: f32 = -60.0;

const PATTERNS_ALLOWED: Allowance = Allowance { least_prospect: -1.0, at_zero: 256.0, growth: 8.0 };
const GUESSES_ALLOWED: Allowance = Allowance { least_prospect: 0.0, at_zero: 16.0, growth: 4.0 };

/// Work that grows with a frame's prospect. Where prospects are poor, most frames fail and few can be
/// rescued; where they are good, failures are rare enough to pay for a long search.
struct Allowance {
    least_prospect: f32,
    at_zero: f32,
    /// The factor for each unit of prospect.
    growth: f32,
}

impl Allowance {
    fn at(&self, prospect: f32) -> usize {
        if prospect >= self.least_prospect {
            (self.at_zero * libm::powf(self.growth, prospect)) as usize
        } else {
            0
        }
    }
}

pub(crate) struct Stage {
    code: Arc<Code>,
    limits: RescueLimits,
    doubt: f32,
    accept: f32,
    received: Received,
    ranking: Ranking,
    /// The message of the best codeword.
    message: Vec<Symbol>,
    osd: Option<OrderedStatistics>,
    beliefs: Beliefs,
    has_replayed: bool,
    retries: Retries,
    guesses: Vec<Guess>,
    weights: Vec<f32>,
    codeword: Vec<Symbol>,
}

/// What orders a basis.
#[derive(Clone, Copy)]
enum Basis {
    Channel,
    Iteration(usize),
}

impl Stage {
    pub(crate) fn new(
        code: Arc<Code>,
        limits: RescueLimits,
        options: RescueOptions,
        decoder: &dyn Decoder,
    ) -> Self {
        let dimensions = code.dimensions;
        let symbols = dimensions.codeword_symbols();
        // Beliefs averaged over the first 8 of 20 iterations choose guesses nearly as well as over all.
        let averaged = if limits.guesses > 0 { (2 * limits.iterations).div_ceil(5) } else { 0 };
        let cells = if code.image.is_some() { symbols * dimensions.alphabet() } else { 0 };
        Self {
            limits,
            doubt: options.doubt,
            accept: options.accept,
            received: Received::new(&code),
            ranking: Ranking::new(symbols),
            message: vec![Symbol::ZERO; dimensions.message_symbols()],
            osd: code.image.as_ref().map(|image| OrderedStatistics::new(image, limits.patterns)),
            beliefs: Beliefs::new(dimensions, limits.bases, averaged.max(limits.bases as u32)),
            has_replayed: false,
            retries: Retries::new(decoder, limits.guesses),
            guesses: Vec::with_capacity(2 * limits.guesses),
            weights: vec![0.0; cells],
            codeword: vec![Symbol::ZERO; symbols],
            code,
        }
    }

    /// Runs the decoder on an erased frame as a rescue would, so that whatever it allocates for that
    /// is not left to the first frame that fails.
    pub(crate) fn warm_up(&mut self, decoder: &mut dyn Decoder) -> Result<(), CodecError> {
        if self.limits.bases > 0 || self.limits.guesses > 0 {
            self.replay(decoder)?;
        }
        self.retries.warm_up(decoder)
    }

    /// Looks for a likelier codeword than that of `first`, the decoder's result for `frame`, unless
    /// that is likely enough or the frame is hopeless.
    pub(crate) fn run(
        &mut self,
        decoder: &mut dyn Decoder,
        input: &SoftFrames,
        frame: usize,
        first: &Decoded,
    ) -> Result<(), CodecError> {
        self.received.load(&self.code, input, frame)?;
        self.ranking.clear();
        self.has_replayed = false;
        offer(&self.code, &self.received, first, &mut self.codeword, &mut self.ranking)?;
        self.message.copy_from_slice(&first.message);
        if self.is_sure(0.0) && self.is_good() {
            return Ok(());
        }
        let (mean, deviation) = self.received.appraise(&self.code);
        let limits = self.limits_for_frame(mean, deviation);
        self.search_bases(decoder, limits)?;
        self.guess(decoder, limits)
    }

    /// The message of the best codeword.
    pub(crate) fn message(&self) -> &[Symbol] {
        &self.message
    }

    pub(crate) fn codeword(&self) -> &[Symbol] {
        self.ranking.best()
    }

    /// The log odds that the best codeword is the one sent.
    pub(crate) fn odds(&self) -> f32 {
        self.ranking.odds(&self.received)
    }

    /// Whether those odds are enough to call it good.
    pub(crate) fn is_good(&self) -> bool {
        self.odds() >= self.accept
    }

    /// Whether a search covered so much that it would have found any near rival.
    pub(crate) fn is_thorough(&self) -> bool {
        self.ranking.is_thorough()
    }

    /// Whether the decoder gave beliefs when it last ran for them.
    pub(crate) fn has_beliefs(&self) -> bool {
        self.beliefs.recorded() > 0
    }

    /// Whether a search with this discount is not worth making.
    fn is_sure(&self, discount: f32) -> bool {
        let enough = (self.doubt - discount).max(self.doubt.min(LEAST_ODDS));
        self.ranking.is_confirmed() && self.ranking.odds_against_unseen(&self.received) >= enough
    }

    /// The limits, lowered for a frame whose costs promise little.
    ///
    /// Its prospect is the number of standard deviations by which the evidence for the word sent
    /// can be expected to pass zero. Below zero, the channel carried less than the message holds.
    fn limits_for_frame(&self, mean: f32, deviation: f32) -> RescueLimits {
        if self.doubt.is_infinite() {
            return self.limits;
        }
        // The extra nat serves erasures, which have no deviation and may leave no evidence to spare.
        let prospect = (mean + 1.0) / deviation;
        let round = self.retries.round_len();
        let rounds = GUESSES_ALLOWED.at(prospect).div_ceil(round);
        RescueLimits {
            patterns: self.limits.patterns.min(PATTERNS_ALLOWED.at(prospect)),
            bases: if prospect < 0.0 { 0 } else { self.limits.bases },
            guesses: self.limits.guesses.min(rounds.saturating_mul(round)),
            ..self.limits
        }
    }

    /// Searches every basis with short lists, and then every basis with longer ones.
    fn search_bases(
        &mut self,
        decoder: &mut dyn Decoder,
        limits: RescueLimits,
    ) -> Result<(), CodecError> {
        let RescueLimits { patterns: longest, bases, .. } = limits;
        for (rung, (patterns, discount)) in LISTS.into_iter().enumerate() {
            if longest == 0 || self.is_sure(discount) {
                break;
            }
            let is_last = patterns >= longest;
            let patterns = patterns.min(longest);
            self.search(Basis::Channel, patterns);
            // Running the decoder again and eliminating cost more than the shortest lists do.
            for index in (0..bases).filter(|_| rung > 0 || is_last) {
                if self.is_sure(DECODER_DISCOUNT) {
                    break;
                }
                self.replay(decoder)?;
                if index < self.beliefs.recorded() {
                    self.search(Basis::Iteration(index), patterns);
                }
            }
            if is_last {
                break;
            }
        }
        Ok(())
    }

    fn search(&mut self, basis: Basis, patterns: usize) {
        let (Some(osd), Some(image)) = (&mut self.osd, &self.code.image) else { return };
        let channel = self.received.costs();
        match basis {
            Basis::Channel => {
                let alphabet = self.code.dimensions.alphabet();
                let rows =
                    channel.chunks_exact(alphabet).zip(self.weights.chunks_exact_mut(alphabet));
                rows.for_each(|(costs, weights)| weigh(costs, weights));
            }
            Basis::Iteration(index) => {
                self.beliefs.weigh_iteration(index, channel, &mut self.weights)
            }
        }
        osd.search(image, &self.weights, patterns, &self.received, &mut self.ranking);
        if let Basis::Channel = basis {
            self.ranking.note_unsearched(osd.unsearched());
        }
        image.message_of(self.ranking.best(), &mut self.message);
    }

    /// Records the decoder's beliefs, if that has not been done for this frame.
    fn replay(&mut self, decoder: &mut dyn Decoder) -> Result<(), CodecError> {
        if !std::mem::replace(&mut self.has_replayed, true) {
            self.beliefs.clear();
            self.retries.replay(decoder, &self.received, &mut self.beliefs)?;
        }
        Ok(())
    }

    fn guess(&mut self, decoder: &mut dyn Decoder, limits: RescueLimits) -> Result<(), CodecError> {
        let RescueLimits { guesses: mut most, iterations, .. } = limits;
        if most == 0 || self.is_sure(DECODER_DISCOUNT) {
            return Ok(());
        }
        self.replay(decoder)?;
        let channel = self.received.costs();
        if self.beliefs.recorded() == 0 {
            // The decoder tells no beliefs, so the channel's must do.
            self.beliefs.record(channel);
        } else if self.doubt.is_finite() && self.beliefs.agreement(channel) < LEAST_AGREEMENT {
            most = most.min(self.retries.round_len());
        }
        guesses::choose(&self.beliefs, channel, most, &mut self.guesses);
        for round in self.guesses.chunks(self.retries.round_len()) {
            for decoded in self.retries.guess(decoder, &self.received, round, iterations)? {
                if offer(
                    &self.code,
                    &self.received,
                    decoded,
                    &mut self.codeword,
                    &mut self.ranking,
                )? {
                    self.message.copy_from_slice(&decoded.message);
                }
            }
            if self.is_sure(DECODER_DISCOUNT) {
                break;
            }
        }
        Ok(())
    }
}

/// Ranks the codeword of a decoder's message, and says whether it is the new best.
fn offer(
    code: &Code,
    received: &Received,
    decoded: &Decoded,
    codeword: &mut [Symbol],
    ranking: &mut Ranking,
) -> Result<bool, CodecError> {
    code.encode(&decoded.message, codeword)?;
    let is_best = ranking.offer(received, codeword);
    if decoded.status.is_success() && codeword == ranking.best() {
        ranking.confirm();
    }
    Ok(is_best)
}
