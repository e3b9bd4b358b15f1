use nbtc_codec::CodecError;

/// Why tables give no code.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages describe the variants")]
pub enum TableError {
    #[error("{what} cannot be {count}: use a power of two from 2 to 4096")]
    Alphabet { what: &'static str, count: usize },
    #[error("{what} may be {most} at most")]
    TooLarge { what: &'static str, most: usize },
    #[error(
        "both tables need a row for each state, with an entry for each input, and every branch \
         needs the same number of outputs"
    )]
    Shape,
    #[error("{what} {value} is out of range: it must be below {count}")]
    Entry { what: &'static str, value: usize, count: usize },
    #[error("a generator needs one list of coefficients for each output, all of one length")]
    Generator,
    #[error("no tail of up to {most} steps leads every state to 0: leave the trellis open")]
    NoTail { most: usize },
    #[error(transparent)]
    Codec(#[from] CodecError),
}
