//! Text with subscripts, and its measures in the one font that figures use.
//!
//! No character is markup. Unicode's own subscripts and superscripts are set as such, and so are
//! the two terms that Unicode cannot write, Eb/N0 and Es/N0.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub(crate) static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the font is valid"));

const SUBSCRIPTS: [&str; 2] = ["₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜₓ", "0123456789+−aehijklmnoprstx"];
const SUPERSCRIPTS: [&str; 2] = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+−"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Script {
    Plain,
    Sub,
    Super,
}

impl Script {
    /// The size of its letters and the height of its baseline, as shares of the font's size.
    pub(crate) fn size_and_rise(self) -> (f64, f64) {
        match self {
            Self::Plain => (1.0, 0.0),
            Self::Sub => (0.72, -0.18),
            Self::Super => (0.72, 0.38),
        }
    }
}

/// `text` without the characters that would break a line or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// The stretches of `text` that are in one script.
pub(crate) fn runs(text: &str) -> Vec<(Script, String)> {
    let mut letters = Vec::from_iter(printable(text).chars().map(|c| {
        let plain = |[marked, plain]: [&str; 2]| {
            marked.chars().zip(plain.chars()).find(|it| it.0 == c).map(|it| it.1)
        };
        let lowered = plain(SUBSCRIPTS).map(|it| (Script::Sub, it));
        lowered.or(plain(SUPERSCRIPTS).map(|it| (Script::Super, it))).unwrap_or((Script::Plain, c))
    }));
    for at in 0..letters.len().saturating_sub(4) {
        if let [(_, 'E'), (index, 'b' | 's'), (_, '/'), (_, 'N'), (zero, '0'), ..] =
            &mut letters[at..]
        {
            (*index, *zero) = (Script::Sub, Script::Sub);
        }
    }
    let stretches = letters.chunk_by(|a, b| a.0 == b.0);
    stretches.map(|it| (it[0].0, it.iter().map(|(_, c)| c).collect())).collect()
}

pub(crate) fn power_of_ten(exponent: i32) -> String {
    let raise = |c: char| {
        let at = c.to_digit(10).map_or(11, |digit| digit as usize);
        SUPERSCRIPTS[0].chars().nth(at).unwrap_or(c)
    };
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// Glyph 0 is the box that stands for a missing one.
pub(crate) fn glyph(c: char) -> GlyphId {
    FONT.glyph_index(c).unwrap_or_default()
}

/// As a share of the font's size. A missing glyph gets the room of a Chinese character.
pub(crate) fn advance(glyph: GlyphId) -> f64 {
    let units = FONT.glyph_hor_advance(glyph).filter(|_| glyph.0 != 0);
    units.map_or(1.0, |units| f64::from(units) / f64::from(FONT.units_per_em()))
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    let of_run = |(script, run): &(Script, String)| {
        script.size_and_rise().0 * run.chars().map(|c| advance(glyph(c))).sum::<f64>()
    };
    size * runs(text).iter().map(of_run).sum::<f64>()
}

/// Lines no wider than `most`. They break at spaces, and within a word only if it is too wide.
pub(crate) fn wrapped(text: &str, size: f64, most: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    let mut used = 0.0;
    for word in printable(text).split_inclusive(' ') {
        let pieces = match width(word.trim_end(), size) > most {
            true => Vec::from_iter(word.chars().map(String::from)),
            false => vec![word.to_owned()],
        };
        for piece in pieces {
            if used > 0.0 && used + width(piece.trim_end(), size) > most {
                lines.push(String::new());
                used = 0.0;
            }
            used += width(&piece, size);
            lines.last_mut().expect("there is a first line").push_str(&piece);
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}
