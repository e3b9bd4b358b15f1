//! The whole numbers of a text, each with its line.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::LdpcError;

const COMMENT_STARTS: [char; 2] = ['#', '%'];

#[derive(Clone)]
pub(super) struct Numbers<'a> {
    rest: &'a str,
    /// The line of the last number read, from 1.
    line: usize,
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || [',', ';'].contains(&character)
}

impl<'a> Numbers<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub(super) fn line(&self) -> usize {
        self.line
    }

    /// How much is left to read.
    pub(super) fn remaining(&self) -> usize {
        self.rest.len()
    }

    fn word(&mut self) -> Option<&'a str> {
        let (mut rest, mut line) = (self.rest, self.line);
        loop {
            let first = rest.chars().next()?;
            if COMMENT_STARTS.contains(&first) || rest.starts_with("//") {
                rest = rest.trim_start_matches(|it| it != '\n' && it != '\r');
            } else if is_separator(first) {
                rest = &rest[first.len_utf8()..];
                line += usize::from(first == '\n' || (first == '\r' && !rest.starts_with('\n')));
            } else {
                let end = rest.find(|it| is_separator(it) || COMMENT_STARTS.contains(&it));
                let end = end.unwrap_or(rest.len());
                let (word, rest) = rest.split_at(rest[..end].find("//").unwrap_or(end));
                *self = Self { rest, line };
                return Some(word);
            }
        }
    }

    /// The next number, which is `what` and must be in `range`.
    pub(super) fn next(
        &mut self,
        what: &str,
        range: RangeInclusive<usize>,
    ) -> Result<usize, LdpcError> {
        let word = self.word().ok_or_else(|| self.error(format!("the file ends before {what}")))?;
        word.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            let (word, (least, most)) =
                (word.chars().take(20).collect::<String>(), range.into_inner());
            self.error(format!("expected {what} from {least} to {most}, but found {word:?}"))
        })
    }

    pub(super) fn skip_word(&mut self) {
        self.word();
    }

    /// Skips up to `most` zeros.
    pub(super) fn skip_padding(&mut self, most: usize) {
        for _ in 0..most {
            let mut ahead = self.clone();
            if ahead.next("", 0..=0).is_err() {
                return;
            }
            *self = ahead;
        }
    }

    /// How many numbers share the next one's line, up to `most`.
    pub(super) fn on_next_line(&self, most: usize) -> usize {
        let mut ahead = self.clone();
        let lines = Vec::from_iter((0..most).map_while(|_| ahead.word().map(|_| ahead.line)));
        lines.iter().take_while(|&&line| line == lines[0]).count()
    }

    pub(super) fn expect_end(&mut self) -> Result<(), LdpcError> {
        match self.word() {
            Some(_) => Err(self.error("the matrix is complete, but the file goes on")),
            None => Ok(()),
        }
    }

    pub(super) fn error(&self, reason: impl Display) -> LdpcError {
        LdpcError::File { line: self.line, reason: reason.to_string() }
    }
}
