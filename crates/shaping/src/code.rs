//! Probabilistic amplitude shaping: the encoder and the modem of the whole message.
//!
//! ```text
//! scramble the message
//! its first bits go through the matcher, and give an amplitude for each axis
//! the amplitudes' coded bits and the rest of the message are the code's free bits: encode them
//! each axis takes the level of its amplitude whose highest coded bit is the codeword's
//! ```

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use nbtc_codec::{CodecError, Dimensions, Encoder, Layout, Symbol};
use nbtc_modem::{Modem, Partition, PartitionedCode};

use crate::distribution::shape;
use crate::information_set::{InformationSet, pack, unpack};
use crate::signs::Placement;
use crate::{Matcher, MatcherKind, ShapingError};

thread_local! {
    /// Threads share an encoder, so each keeps its own.
    static WORK: RefCell<Work> = RefCell::default();
}

/// One frame in each of its forms. Bits take a byte each.
#[derive(Default)]
pub(crate) struct Work {
    message: Vec<u8>,
    amplitudes: Vec<u8>,
    /// The code's free bits.
    free: Vec<u8>,
    /// The bits of the mother codeword, with any uncoded ones.
    coded: Vec<u8>,
    symbols: Vec<Symbol>,
}

/// Any code behind a distribution matcher (Böcherer, Steiner and Schulte 2015). The
/// [crate's example](crate) shows one. Clones share their tables.
///
/// Its message is the matcher's bits, and then those of the signs that the code's parity bits leave. Its
/// mother codeword is that of the [`PartitionedCode`].
#[derive(Clone)]
pub struct ShapedCode(Arc<Parts>);

struct Parts {
    inner: Arc<dyn Encoder>,
    partitioned: PartitionedCode,
    partition: Partition,
    modem: Modem,
    matcher: Matcher,
    information_set: InformationSet,
    placement: Placement,
    /// The codeword bit of each label bit that is sent, or the one past the last for padding.
    sources: Vec<u32>,
    /// For each amplitude, the label of its level whose highest coded bit is 0, and of the other.
    labels: Vec<[u8; 2]>,
    /// For each label.
    amplitudes: Vec<u8>,
    /// Added to the message, so that one of zeros has the usual energy.
    scrambler: Vec<u8>,
}

impl ShapedCode {
    /// The bits that `layout` sends of `inner` fill the coded bits of `partition`. A matcher of `kind`
    /// turns the first `matcher_bits` of a message into the amplitudes.
    ///
    /// # Errors
    ///
    /// The levels are fewer than four or not symmetric, the code sends more parity bits than there are
    /// signs or cannot be made systematic, or the matcher is refused.
    pub fn new(
        inner: impl Encoder + 'static,
        layout: &Layout,
        partition: &Partition,
        kind: MatcherKind,
        matcher_bits: usize,
    ) -> Result<Self, ShapingError> {
        let (levels, coded_bits) = (partition.levels(), partition.coded_level_bits());
        check_levels(levels)?;
        let inner: Arc<dyn Encoder> = Arc::new(inner);
        // That also checks that the layout is the code's.
        PartitionedCode::new(inner.clone(), layout, partition.clone())?;
        let layout = layout.clone().padded_to(coded_bits * partition.axes());
        let information_set = InformationSet::new(&*inner, &layout)?;
        let placement = Placement::new(&layout, &information_set.places, coded_bits)?;
        let half = levels.len() / 2;
        let matcher = Matcher::new(kind, half, layout.sent_bits() / coded_bits, matcher_bits)?;

        let partition = shape(partition, matcher.probabilities())?;
        let partitioned =
            PartitionedCode::new(inner.clone(), &placement.layout, partition.clone())?;
        let modem = match partition.uncoded_bits_per_point() {
            0 => Modem::new(partition.constellation().clone(), placement.layout.clone()),
            _ => partitioned.modem(),
        };
        let bits = matcher_bits + placement.spare.len();
        let modem = modem.with_message_bits(bits)?;
        let padding = modem.layout().dimensions().codeword_bits();
        let sources =
            modem.layout().sources().iter().map(|it| it.unwrap_or(padding) as u32).collect();

        let (mut labels, mut amplitudes) = (vec![[0; 2]; half], vec![0; levels.len()]);
        for (amplitude, level) in (0..half).flat_map(|j| [(j, half - 1 - j), (j, half + j)]) {
            let label = partition.label(level);
            labels[amplitude][label >> (coded_bits - 1) & 1] = label as u8;
            amplitudes[label] = amplitude as u8;
        }
        Ok(Self(Arc::new(Parts {
            inner,
            partitioned,
            partition,
            modem,
            matcher,
            information_set,
            placement,
            sources,
            labels,
            amplitudes,
            scrambler: scrambler(bits),
        })))
    }

    /// Its modem, whose constellation has the matcher's priors and unit mean energy under them.
    pub fn modem(&self) -> Modem {
        self.0.modem.clone()
    }

    /// Its matcher.
    pub fn matcher(&self) -> &Matcher {
        &self.0.matcher
    }

    /// The partition with the matcher's priors.
    pub fn partition(&self) -> &Partition {
        &self.0.partition
    }

    pub(crate) fn partitioned(&self) -> &PartitionedCode {
        &self.0.partitioned
    }

    /// Turns the partitioned code's `message` into the whole one, and says whether the matcher can have
    /// made its amplitudes.
    pub(crate) fn recover(
        &self,
        message: &mut Vec<Symbol>,
        work: &mut Work,
    ) -> Result<bool, CodecError> {
        let Parts { partitioned, matcher, information_set, placement, .. } = &*self.0;
        let (sizes, width) = (self.dimensions(), self.dimensions().symbol_bits());
        self.resize(work);
        work.symbols.resize(sizes.codeword_symbols(), Symbol::ZERO);
        partitioned.encode_into(message, &mut work.symbols)?;
        unpack(&work.symbols, width, &mut work.coded);
        for (amplitude, sources) in work.amplitudes.iter_mut().zip(self.axes()) {
            let label = sources.iter().fold(0, |label, &bit| label << 1 | work.coded[bit as usize]);
            *amplitude = self.0.amplitudes[usize::from(label)];
        }
        let (matched, spare) = work.message.split_at_mut(matcher.bits());
        let is_valid = matcher.unmatch(&work.amplitudes, matched)?;
        information_set.read_free_bits(message, &work.coded, width, &mut work.free);
        spare
            .iter_mut()
            .zip(&placement.spare)
            .for_each(|(bit, &free)| *bit = work.free[free as usize]);
        self.scramble(&mut work.message);
        message.resize(sizes.message_symbols(), Symbol::ZERO);
        pack(&work.message, width, message);
        Ok(is_valid)
    }

    fn encode_with(
        &self,
        message: &[Symbol],
        codeword: &mut [Symbol],
        work: &mut Work,
    ) -> Result<(), CodecError> {
        let Parts { inner, partition, matcher, information_set, placement, labels, .. } = &*self.0;
        let (sizes, coded_bits) = (inner.dimensions(), partition.coded_level_bits());
        let width = sizes.symbol_bits();
        self.resize(work);
        unpack(message, width, &mut work.message);
        self.scramble(&mut work.message);
        let (matched, spare) = work.message.split_at(matcher.bits());
        matcher.match_bits(matched, &mut work.amplitudes)?;
        let fixed = placement.of_amplitudes.chunks((coded_bits - 1).max(1));
        for (frees, &amplitude) in fixed.zip(&work.amplitudes) {
            let label = labels[usize::from(amplitude)][0];
            for (shift, &free) in frees.iter().rev().enumerate() {
                work.free[free as usize] = label >> shift & 1;
            }
        }
        placement.spare.iter().zip(spare).for_each(|(&free, &bit)| work.free[free as usize] = bit);
        work.symbols.resize(sizes.message_symbols(), Symbol::ZERO);
        information_set.write_message(&work.free, width, &mut work.symbols);
        let (coded, uncoded) = codeword.split_at_mut(sizes.codeword_symbols());
        inner.encode_into(&work.symbols, coded)?;
        if uncoded.is_empty() {
            return Ok(());
        }

        unpack(coded, width, &mut work.coded);
        for (sources, &amplitude) in self.axes().zip(&work.amplitudes) {
            let (high, low) = sources.split_at(sources.len() - coded_bits);
            let label = labels[usize::from(amplitude)][usize::from(work.coded[low[0] as usize])];
            for (shift, &bit) in high.iter().rev().enumerate() {
                work.coded[bit as usize] = label >> (coded_bits + shift) & 1;
            }
        }
        pack(&work.coded[sizes.codeword_bits()..], width, uncoded);
        Ok(())
    }

    /// For each axis, the codeword bits of its label.
    fn axes(&self) -> impl Iterator<Item = &[u32]> {
        self.0.sources.chunks_exact(self.0.amplitudes.len().ilog2() as usize)
    }

    fn scramble(&self, bits: &mut [u8]) {
        bits.iter_mut().zip(&self.0.scrambler).for_each(|(bit, flip)| *bit ^= flip);
    }

    fn resize(&self, work: &mut Work) {
        work.message.resize(self.dimensions().message_bits(), 0);
        work.amplitudes.resize(self.0.matcher.places(), 0);
        work.free.resize(self.0.information_set.places.len(), 0);
        // With a zero at the end, which is what padding sends.
        work.coded.clear();
        work.coded.resize(self.dimensions().codeword_bits() + 1, 0);
    }
}

impl Encoder for ShapedCode {
    fn dimensions(&self) -> Dimensions {
        self.0.modem.layout().dimensions()
    }

    fn layout(&self) -> Layout {
        self.0.modem.layout().clone()
    }

    fn encode_into(&self, message: &[Symbol], codeword: &mut [Symbol]) -> Result<(), CodecError> {
        let sizes = self.dimensions();
        sizes.check_message(message)?;
        CodecError::check_len("codeword symbols", sizes.codeword_symbols(), codeword.len())?;
        // Taken out, since the inner code may be a shaped one too.
        let mut work = WORK.take();
        let outcome = self.encode_with(message, codeword, &mut work);
        WORK.set(work);
        outcome
    }
}

impl fmt::Debug for ShapedCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ShapedCode").field(&self.dimensions()).finish_non_exhaustive()
    }
}

pub(crate) fn check_levels(levels: &[f32]) -> Result<(), ShapingError> {
    let mut pairs = levels.iter().zip(levels.iter().rev());
    let is_symmetric = pairs.all(|(level, opposite)| (level + opposite).abs() < 1e-5);
    if levels.len() >= 4 && is_symmetric { Ok(()) } else { Err(ShapingError::NoAmplitudes) }
}

/// The sequence of 1 + x^14 + x^15 from the state 100101010000000, as in DVB.
fn scrambler(len: usize) -> Vec<u8> {
    let mut state: u16 = 0b000_0000_1010_1001;
    let next = |_| {
        let bit = (state >> 13 ^ state >> 14) & 1;
        state = state << 1 | bit;
        bit as u8
    };
    (0..len).map(next).collect()
}
