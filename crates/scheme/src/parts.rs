//! Keys that several code families share.

use std::ops::RangeInclusive;

use nbtc_codec::Crc;
use nbtc_gf::Field;
use nbtc_interleaver::Interleaver;
use nbtc_modem::BitPlacement;
use toml::Value;

use crate::SchemeError;
use crate::recipe::Facts;
use crate::section::Section;

/// For GF(2) to GF(256). They are the turbo papers' where those have one.
pub(crate) const TURBO_POLYNOMIALS: [u32; 8] = [0x3, 0x7, 0xb, 0x19, 0x25, 0x6d, 0x89, 0x11d];

/// The default polynomial is the one of that degree among `polynomials`.
pub(crate) fn read_field(
    code: &mut Section,
    orders: RangeInclusive<usize>,
    polynomials: &[u32],
) -> Result<Field, SchemeError> {
    code.table("field", "order", |section| {
        let order = section.required("order")?;
        if !orders.contains(&order) {
            return Err(section.invalid(
                "order",
                format_args!(
                    "this kind of code has no field of order {order}: use {} to {}",
                    orders.start(),
                    orders.end()
                ),
            ));
        }
        // An order that is no power of two has no polynomial, and the field says so.
        let usual = polynomials.iter().find(|it| 1 << it.ilog2() == order).unwrap_or(&0);
        Field::new(order, section.or("polynomial", *usual)?).map_err(|error| section.refuse(error))
    })
}

pub(crate) fn describe_field(field: &Field) -> String {
    format!("GF({}), polynomial {:#x}", field.order(), field.polynomial())
}

/// One of the CRCs of 3GPP by name, or a polynomial.
pub(crate) fn read_crc(code: &mut Section) -> Result<Option<Crc>, SchemeError> {
    let named = [
        ("none", None),
        ("crc-8", Some(0x19b)),
        ("crc-16", Some(0x1_1021)),
        ("crc-24a", Some(0x186_4cfb)),
        ("crc-24b", Some(0x180_0063)),
    ];
    let polynomial = if code.peek("crc").is_some_and(Value::is_integer) {
        code.optional("crc")?
    } else {
        code.choice("crc", &named)?
    };
    // Catalogues leave the leading term out. Read with it, these would quietly be shorter CRCs.
    let abbreviated = [
        (0x07, 8),
        (0x9b, 8),
        (0x1021, 16),
        (0x8005, 16),
        (0x86_4cfb, 24),
        (0x80_0063, 24),
        (0x04c1_1db7, 32),
        (0x1edc_6f41, 32),
    ];
    if let Some((short, bits)) =
        abbreviated.into_iter().find(|&(short, _)| Some(short) == polynomial)
    {
        return Err(code.invalid(
            "crc",
            format_args!("{short:#x} lacks its leading term: write {:#x}", short | 1 << bits),
        ));
    }
    polynomial.map(Crc::new).transpose().map_err(|error| code.invalid("crc", error))
}

pub(crate) fn describe_crc(crc: &Crc) -> (&'static str, String) {
    ("CRC", format!("{} bits, polynomial {:#x}", crc.bits(), crc.polynomial()))
}

/// Reads `placement`, whose default is `default`, and tells `facts` of it.
pub(crate) fn read_placement(
    code: &mut Section,
    default: BitPlacement,
    facts: &mut Facts,
) -> Result<BitPlacement, SchemeError> {
    use BitPlacement::*;
    let mut placements = [
        ("in-order", (InOrder, "")),
        (
            "systematic-first",
            (SystematicFirst, "systematic bits on a label's most reliable bits, if it has any"),
        ),
        ("by-step", (ByStep, "systematic bits on the most reliable bits, and none interleaved")),
        ("interleaved", (Interleaved, "all bits interleaved alike")),
        ("by-axis", (ByAxis, "the I axes of all points and then the Q axes, if there are two")),
    ];
    placements.sort_by_key(|(_, (other, _))| *other != default);
    let (placement, description) = code.choice("placement", &placements)?;
    facts.extend((placement != InOrder).then(|| ("placement", description.to_owned())));
    Ok(placement)
}

/// The square QAM with one point for each symbol, or BPSK where there is none.
pub(crate) fn matching_constellation(symbol_bits: usize) -> String {
    if symbol_bits.is_multiple_of(2) {
        format!("{}-qam", 1 << symbol_bits)
    } else {
        "bpsk".to_owned()
    }
}

#[derive(Clone, Copy)]
enum InterleaverKind {
    Arp,
    Qpp,
    Lte,
    SRandom,
    Spread,
    Random,
    Table,
    Merged,
}

/// The interleaver of `len` positions, and a description of it.
pub(crate) fn read_interleaver(
    code: &mut Section,
    len: usize,
) -> Result<(Interleaver, String), SchemeError> {
    read_interleaver_with(code, len, None)
}

/// The same for a family that has the kind "merged", which `merged` makes from a seed.
pub(crate) fn read_interleaver_with(
    code: &mut Section,
    len: usize,
    merged: Option<&dyn Fn(u64) -> Interleaver>,
) -> Result<(Interleaver, String), SchemeError> {
    use InterleaverKind::*;
    let mut kinds = vec![
        ("arp", Arp),
        ("qpp", Qpp),
        ("lte", Lte),
        ("s-random", SRandom),
        ("spread", Spread),
        ("random", Random),
        ("table", Table),
    ];
    kinds.extend(merged.map(|_| ("merged", Merged)));
    code.table("interleaver", "kind", |section| {
        let (interleaver, name) = match section.required_choice("kind", &kinds)? {
            Arp => (
                Interleaver::arp(
                    len,
                    section.required("period")?,
                    &section.required::<Vec<_>>("shifts")?,
                ),
                "ARP",
            ),
            Qpp => (Interleaver::qpp(len, section.required("f1")?, section.required("f2")?), "QPP"),
            Lte => (Interleaver::lte(len), "LTE's QPP"),
            SRandom => {
                let s = section.or("s", (len / 2).isqrt().saturating_sub(1))?;
                (Interleaver::s_random(len, s, section.or("seed", 1)?), "S-random")
            }
            Spread => (Interleaver::spread_random(len, section.or("seed", 1)?), "spread random"),
            Random => (Interleaver::random(len, section.or("seed", 1)?), "random"),
            Table => (Interleaver::from_table(&section.required::<Vec<_>>("positions")?), "table"),
            Merged => {
                let merged = merged.expect("the kind was on offer");
                (Ok(merged(section.or("seed", 1)?)), "designed on the merged checks")
            }
        };
        let interleaver = interleaver.map_err(|error| section.refuse(error))?;
        if interleaver.len() != len {
            return Err(section.invalid(
                "positions",
                format_args!("there are {}, but the code needs {len}", interleaver.len()),
            ));
        }
        let description = format!("{name}, spread {}", interleaver.spread());
        Ok((interleaver, description))
    })
}
