//! The words of a text of any length, as people and programs save it.

use std::io::{self, BufRead};

use crate::FormatError;

const MAX_WORD: usize = 100;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) struct Words<R> {
    input: R,
    /// From 1.
    line: u64,
    last: u8,
    word: Vec<u8>,
}

/// Brackets and quotes are how Python and spreadsheets print lists.
fn is_separator(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b",;[]\"".contains(&byte)
}

/// Whether `text` starts with a cell such as `#N/A`, which looks like a comment but is a missing value.
#[doc(hidden)]
pub fn is_spreadsheet_error(text: &[u8]) -> bool {
    ["#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

fn starts_comment(byte: u8) -> bool {
    b"#%/".contains(&byte)
}

impl<R: BufRead> Words<R> {
    pub(crate) fn new(input: R) -> Result<Self, FormatError> {
        let mut words = Self { input, line: 1, last: b'\n', word: Vec::new() };
        if matches!(words.peek()?, Some(0xfe | 0xff)) {
            return Err(words.error("this is UTF-16 or binary: save text as UTF-8"));
        }
        for (at, &byte) in BYTE_ORDER_MARK.iter().enumerate() {
            match words.peek()? {
                Some(found) if found == byte => words.input.consume(1),
                _ if at == 0 => break,
                _ => return Err(words.error("it does not start with a number")),
            }
        }
        Ok(words)
    }

    pub(crate) fn error(&self, reason: impl Into<String>) -> FormatError {
        FormatError::Line { line: self.line, reason: reason.into() }
    }

    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    pub(crate) fn peek(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                bytes => return Ok(bytes?.first().copied()),
            }
        }
    }

    fn take_if(&mut self, is_wanted: impl FnOnce(u8) -> bool) -> io::Result<Option<u8>> {
        let Some(byte) = self.peek()?.filter(|&byte| is_wanted(byte)) else { return Ok(None) };
        self.input.consume(1);
        self.line += u64::from(byte == b'\r' || byte == b'\n' && self.last != b'\r');
        self.last = byte;
        Ok(Some(byte))
    }

    /// Moves to the next word, and says whether there is one.
    pub(crate) fn seek_word(&mut self) -> Result<bool, FormatError> {
        loop {
            while self.take_if(is_separator)?.is_some() {}
            let Some(first) = self.take_if(starts_comment)? else {
                return Ok(self.peek()?.is_some());
            };
            let second =
                if first == b'/' { self.take_if(|it| b"/*".contains(&it))? } else { Some(first) };
            match second {
                None => return Err(self.error("a lone / is neither a number nor a comment")),
                Some(b'*') => self.skip_block_comment()?,
                Some(_) => self.skip_line_comment(first)?,
            }
        }
    }

    fn skip_line_comment(&mut self, first: u8) -> Result<(), FormatError> {
        let mut start = vec![first];
        while let Some(byte) = self.take_if(|it| !b"\r\n".contains(&it))? {
            start.extend((start.len() < 8).then_some(byte));
        }
        match is_spreadsheet_error(&start) {
            true => Err(self.error("a spreadsheet's error stands in the place of a value")),
            false => Ok(()),
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), FormatError> {
        let mut before = 0;
        while let Some(byte) = self.take_if(|_| true)? {
            if [before, byte] == *b"*/" {
                return Ok(());
            }
            before = byte;
        }
        Err(self.error("a comment that starts with /* never ends"))
    }

    /// The word that `seek_word` has found.
    pub(crate) fn word(&mut self) -> Result<&str, FormatError> {
        self.word.clear();
        while let Some(byte) = self.take_if(|it| !is_separator(it) && !starts_comment(it))? {
            self.word.push(byte);
            if self.word.len() > MAX_WORD {
                let reason =
                    format!("a number may have at most {MAX_WORD} characters: check the format");
                return Err(self.error(reason));
            }
        }
        std::str::from_utf8(&self.word)
            .map_err(|_| self.error("this is not text: check the format"))
    }

    pub(crate) fn bit(&mut self) -> Result<Option<bool>, FormatError> {
        if !self.seek_word()? {
            return Ok(None);
        }
        match self.take_if(|_| true)?.unwrap_or_default() {
            byte @ (b'0' | b'1') => Ok(Some(byte == b'1')),
            byte => {
                Err(self.error(format!("expected 0 or 1, but found '{}'", byte.escape_ascii())))
            }
        }
    }
}

/// Decimal numbers. Where they need not be whole, it watches for decimal commas.
pub(crate) struct Decimals<R> {
    words: Words<R>,
    are_whole: bool,
    /// The last word, if it could be what comes before a decimal comma.
    whole_part: Option<f32>,
    /// Whether a bare comma joins the last word to the next.
    is_joined: bool,
}

impl<R: BufRead> Decimals<R> {
    pub(crate) fn new(words: Words<R>, are_whole: bool) -> Self {
        Self { words, are_whole, whole_part: None, is_joined: false }
    }

    pub(crate) fn next(&mut self) -> Result<Option<f32>, FormatError> {
        if !self.words.seek_word()? {
            return Ok(None);
        }
        let word = self.words.word()?;
        let (is_bare, starts_with_digit) =
            (!word.contains('.'), word.starts_with(|it: char| it.is_ascii_digit()));
        let value = match word.parse::<f32>() {
            Ok(value) => value,
            Err(_) => {
                let reason = format!("cannot read {word:.24?} as a number: put # before a heading");
                return Err(self.words.error(reason));
            }
        };
        if self.are_whole {
            return Ok(Some(value));
        }
        let was_joined = self.is_joined;
        self.is_joined = self.words.take_if(|it| it == b',')?.is_some()
            && self.words.peek()?.is_some_and(|it| !is_separator(it));
        // Exactly two numbers without a point, and only a comma between them.
        if let Some(whole) =
            self.whole_part.filter(|_| is_bare && starts_with_digit && !self.is_joined)
        {
            return Err(self.words.error(format!(
                "the comma after {whole} could be a decimal comma or part two values: write a \
                 decimal point, or a space after the comma"
            )));
        }
        self.whole_part = (is_bare && self.is_joined && !was_joined).then_some(value);
        Ok(Some(value))
    }
}
