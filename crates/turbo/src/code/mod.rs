mod differentiator;
mod encoding;
mod merged;
mod puncturing;
mod seeded;
mod serial;

use nbtc_codec::{Crc, Dimensions};
use nbtc_interleaver::Interleaver;
use nbtc_trellis::{Alphabets, Block, Memory1, Trellis, TrellisError};

use self::differentiator::Differentiator;
pub use self::merged::MergedChecks;
pub use self::seeded::{seeded_accumulators, seeded_serial_accumulators};
use crate::precoder::Precoder;
use crate::wiring::Wiring;
use crate::{Role, Transform, TurboError, TurboTermination};

/// The limit on steps times states or inputs, to which a decoder's memory is proportional.
const MAX_METRICS: usize = 1 << 22;

/// Two encoders, joined by an interleaver Π and a transformation Γ.
///
/// A codeword goes step by step: the systematic symbols, the first encoder's parities, the second
/// encoder's parities. Any tails come last, the first encoder's before the second's, each step as
/// its input and then its parities.
///
/// ```
/// use nbtc_interleaver::Interleaver;
/// use nbtc_trellis::Memory1;
/// use nbtc_turbo::{Encoder, Field, Symbol, TurboCode, TurboTermination};
///
/// let encoder = Memory1::new(&Field::new(16, 0x19)?, [2, 5, 11].map(Symbol))?;
/// let code = TurboCode::new(encoder, Interleaver::qpp(40, 3, 10)?, TurboTermination::TailBiting)?;
/// let codeword = code.encode(&[Symbol(7); 40])?;
/// assert_eq!((codeword.len(), codeword[0]), (120, Symbol(7)));
/// assert_eq!(code.rate_matched(320)?.rate(), 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TurboCode<T = Memory1> {
    pub(crate) blocks: Vec<Block<T>>,
    interleaver: Interleaver,
    transform: Transform,
    termination: TurboTermination,
    pub(crate) precoder: Precoder,
    crc: Option<Crc>,
    differentiator: Option<Differentiator>,
    pub(crate) wiring: Wiring,
    dimensions: Dimensions,
    /// How many parities of each encoder rate matching sends at equal distances, before any other.
    regular_parities: [usize; 2],
}

impl<T: Trellis> TurboCode<T> {
    /// The code with two copies of `trellis`, one input for each position of `interleaver`, and no
    /// transformation.
    ///
    /// # Errors
    ///
    /// The interleaver is too long for the trellis, tail-biting has no circular state at its
    /// length, or the termination leaves no message.
    pub fn new(
        trellis: T,
        interleaver: Interleaver,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        let identity = Transform::identity(trellis.alphabets().inputs)?;
        Self::with_transform(trellis, interleaver, identity, termination)
    }

    /// The same with the transformation Γ.
    ///
    /// # Errors
    ///
    /// As [`TurboCode::new`], or Γ has another alphabet, or is not linear where the termination
    /// needs that.
    pub fn with_transform(
        trellis: T,
        interleaver: Interleaver,
        transform: Transform,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        Self::with_trellises([trellis.clone(), trellis], interleaver, transform, termination)
    }

    /// The same with two encoders of one shape that may differ in their coefficients.
    ///
    /// # Errors
    ///
    /// As [`TurboCode::with_transform`], or the encoders differ in shape.
    pub fn with_trellises(
        trellises: [T; 2],
        interleaver: Interleaver,
        transform: Transform,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        let shape = |trellis: &T| {
            let Alphabets { inputs, states, parities, parity_count, .. } = trellis.alphabets();
            [inputs, states, parities, parity_count]
        };
        if shape(&trellises[0]) != shape(&trellises[1]) {
            return Err(TurboError::Shapes);
        }
        Self::from_parts(trellises.into(), interleaver, transform, termination)
    }

    /// A convolutional code: the first encoder alone, over `len` inputs. Its decoder makes one
    /// pass.
    ///
    /// # Errors
    ///
    /// As [`TurboCode::new`], or `len` is 0.
    pub fn convolutional(
        trellis: T,
        len: usize,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        Self::check_len(&trellis, len)?;
        let in_order =
            Interleaver::from_table(&Vec::from_iter(0..len)).expect("the length is in range");
        let identity = Transform::identity(trellis.alphabets().inputs)?;
        Self::from_parts(vec![trellis], in_order, identity, termination)
    }

    fn from_parts(
        trellises: Vec<T>,
        interleaver: Interleaver,
        transform: Transform,
        termination: TurboTermination,
    ) -> Result<Self, TurboError> {
        let (alphabets, len) = (trellises[0].alphabets(), interleaver.len());
        Self::check_len(&trellises[0], len)?;
        let (expected, found) = (alphabets.inputs, transform.tables()[0].len());
        if found != expected {
            return Err(TurboError::TransformLength { expected, found });
        }
        let block = |trellis: &T| Block::new(trellis.clone(), len, termination.of_blocks());
        let blocks = trellises.iter().map(block).collect::<Result<Vec<_>, _>>()?;
        let wiring = Wiring::new(alphabets, blocks.len(), len, blocks[0].tail());
        let precoder = match termination.precoded_encoders().min(blocks.len()) {
            0 => Precoder::default(),
            2 if !transform.is_linear() => return Err(TurboError::NonlinearTransform),
            encoders => Precoder::new(&trellises[..encoders], wiring, &interleaver, &transform),
        };
        let dimensions = dimensions(wiring, precoder.positions.len() * wiring.symbol_bits)?;
        let (crc, differentiator) = (None, None);
        Ok(Self {
            blocks,
            interleaver,
            transform,
            termination,
            precoder,
            crc,
            differentiator,
            wiring,
            dimensions,
            regular_parities: [1; 2],
        })
    }

    /// Checks that `len` inputs suit `trellis`, before an interleaver is made for them.
    ///
    /// # Errors
    ///
    /// `len` is 0, or a decoder would need too much memory.
    pub fn check_len(trellis: &T, len: usize) -> Result<(), TurboError> {
        TurboCode::check_steps(trellis.alphabets().states.max(trellis.alphabets().inputs), len)
    }

    /// The same code with `crc` after its message, which is then as long as can be.
    ///
    /// # Errors
    ///
    /// The CRC leaves no message.
    pub fn with_crc(self, crc: Crc) -> Result<Self, TurboError> {
        let redundant_bits = self.precoder.positions.len() * self.wiring.symbol_bits;
        let dimensions = dimensions(self.wiring, redundant_bits + crc.bits())?;
        Ok(Self { crc: Some(crc), dimensions, ..self })
    }

    /// The same code with a shorter message. Zeros follow it and any CRC, and no layout of this
    /// code sends them.
    ///
    /// # Errors
    ///
    /// `message_bits` is 0, or more than the message has now.
    pub fn shortened(self, message_bits: usize) -> Result<Self, TurboError> {
        let (sizes, most) = (self.dimensions, self.dimensions.message_bits());
        if !(1..=most).contains(&message_bits) {
            return Err(TurboError::Shortening { message_bits, most });
        }
        let dimensions =
            Dimensions::new(sizes.symbol_bits(), message_bits, sizes.codeword_symbols())?;
        Ok(Self { dimensions, ..self })
    }

    /// The first encoder.
    pub fn trellis(&self) -> &T {
        self.blocks[0].trellis()
    }

    /// The second encoder, which a convolutional code lacks.
    pub fn second_trellis(&self) -> Option<&T> {
        self.blocks.get(1).map(Block::trellis)
    }

    /// Π.
    pub fn interleaver(&self) -> &Interleaver {
        &self.interleaver
    }

    /// Γ.
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    /// How the trellises end.
    pub fn termination(&self) -> TurboTermination {
        self.termination
    }

    /// The CRC, if there is one.
    pub fn crc(&self) -> Option<&Crc> {
        self.crc.as_ref()
    }

    /// Whether it is in the serial form of [`TurboCode::into_serial`].
    pub fn is_serial(&self) -> bool {
        self.differentiator.is_some()
    }

    /// The systematic symbols that serve the termination and carry no message, counted from 0 among
    /// the systematic symbols.
    pub fn redundant_symbols(&self) -> &[usize] {
        &self.precoder.positions
    }

    /// What each symbol of the codeword is.
    pub fn roles(&self) -> Vec<Role> {
        self.wiring.roles()
    }

    /// Whether symbol number `symbol` of the codeword is systematic: one that both encoders read,
    /// or in the serial form the second's parity. No symbol of a tail is.
    pub fn is_systematic(&self, symbol: usize) -> bool {
        let (per_step, first) = (self.wiring.per_step(), self.systematic_at(0));
        let is_among = (first..first + self.wiring.input_symbols).contains(&(symbol % per_step));
        symbol / per_step < self.wiring.len && is_among
    }

    /// Where the codeword has systematic symbol number `index`.
    fn systematic_at(&self, index: usize) -> usize {
        let (wiring, width) = (self.wiring, self.wiring.input_symbols);
        if self.is_serial() {
            wiring.parities_at(1, index)
        } else {
            wiring.inputs_at(0, index / width) + index % width
        }
    }
}

impl TurboCode {
    /// As [`TurboCode::check_len`], before there is a trellis: `metrics` is its states or inputs,
    /// whichever are more.
    ///
    /// # Errors
    ///
    /// `len` is 0, or a decoder would need too much memory.
    #[doc(hidden)]
    pub fn check_steps(metrics: usize, len: usize) -> Result<(), TurboError> {
        let most = Interleaver::MAX_LEN.min(MAX_METRICS / metrics);
        match len {
            0 => Err(TrellisError::Empty.into()),
            _ if len > most => Err(TurboError::TooLong { len, most }),
            _ => Ok(()),
        }
    }
}

/// The sizes of a code in which `reserved` of the input bits are not message.
fn dimensions(wiring: Wiring, reserved: usize) -> Result<Dimensions, TurboError> {
    let input_bits = wiring.len * wiring.input_symbols * wiring.symbol_bits;
    if reserved >= input_bits {
        return Err(TurboError::NoMessage { reserved, input_bits });
    }
    Ok(Dimensions::new(wiring.symbol_bits, input_bits - reserved, wiring.codeword_symbols())?)
}
