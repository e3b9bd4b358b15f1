use nbtc_gf::Symbol;
use proptest::prelude::*;

use super::*;
use crate::strategies::parity_check;

/// Over GF(8), as exponents: rows (0, 3, -, 1) and (-, 6, 4, -).
const ALIST: &str =
    "4 2 8\n2 3\n1 2 1 1\n3 2\n1 0 0 0\n1 3 2 6\n2 4 0 0\n1 1 0 0\n1 0 2 3 4 1\n2 6 3 4 0 0\n";
const PAIRS: &str = "4 2 8\n1 2 1 1\n3 2\n1 0 2 3 4 1\n2 6 3 4\n";
const SPLIT: &str = "4 2 8\n1 2 1 1\n3 2\n0 1 3\n1 2\n1 3 2\n5 6\n";

fn parse(text: &str, values: Option<Values>) -> Result<ParityCheck, String> {
    ParityCheck::parse(text, &ReadOptions { values, field: None })
        .map_err(|error| error.to_string())
}

fn dense(order: usize, polynomial: u32, rows: &[[u16; 4]]) -> Result<ParityCheck, String> {
    let rows: Vec<Vec<Symbol>> = rows.iter().map(|row| row.map(Symbol).to_vec()).collect();
    Ok(ParityCheck::from_dense(&Field::new(order, polynomial).unwrap(), &rows).unwrap())
}

fn example() -> Result<ParityCheck, String> {
    dense(8, 0xb, &[[1, 3, 0, 2], [0, 5, 6, 0]])
}

#[test]
fn every_layout_gives_the_same_matrix() {
    assert_eq!(parse(ALIST, None), example());
    assert_eq!(parse(PAIRS, None), example());
    assert_eq!(parse(SPLIT, Some(Values::Polynomial)), example());
    let plus_one = SPLIT.replace("1 3 2\n5 6", "1 4 2\n7 5");
    assert_eq!(parse(&plus_one, Some(Values::ExponentPlusOne)), example());
}

#[test]
fn a_file_is_read_however_it_was_saved() {
    let binary = "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n2 0\n1 0\n1 2 4\n2 3 0\n";
    let ones = dense(2, 3, &[[1, 1, 0, 1], [0, 1, 1, 0]]);
    for (text, padding, matrix) in [(ALIST, " 0 0\n", example()), (binary, " 0\n", ones)] {
        let variants = [
            text.to_owned(),
            text.replace(padding, "\n"),
            text.replace(' ', "\t"),
            text.replace(' ', ", "),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " # a remark 1 2\n\n"),
            text.replace('\n', "//3\n"),
            text.trim_end().to_owned(),
            format!("\u{feff}% made by hand\n{text}"),
        ];
        for variant in variants {
            assert_eq!(parse(&variant, None), matrix, "{variant:?}");
        }
    }
}

#[test]
fn values_that_could_be_several_things_are_not_guessed() {
    let error = parse(SPLIT, None).unwrap_err();
    assert!(error.ends_with(r#"set values to "exponent" or "exponent-plus-one" or "polynomial""#));
    // In GF(4) the last two are one reading.
    let gf4 = "4 2 4\n1 2 1 1\n3 2\n0 1 3\n1 2\n1 3 2\n3 2\n";
    assert_eq!(parse(gf4, None), dense(4, 7, &[[1, 3, 0, 2], [0, 3, 2, 0]]));
}

#[test]
fn a_fault_is_reported_with_its_line() {
    let faults = [
        (ALIST.replace("3 4 0 0", "3 5 0 0"), "line 10: the lists of row 2 and column 3 disagree"),
        (PAIRS.replace("2 6 3", "2 6 9"), "line 5: expected a column from 1 to 4, but found \"9\""),
        (PAIRS.replace("2 6 3", "2 6 2"), "line 5: column 2 is listed twice"),
        (PAIRS.replace("2 6 3", "2 6 4"), "line 5: column 4 has more entries than its weight"),
        (PAIRS.replace("3 4\n", "3 7\n"), "line 5: exponent values run from 0 to 6, but this is 7"),
        (PAIRS.replace("3 4\n", "3\n"), "line 5: the file ends before a coefficient"),
        (format!("{PAIRS}\n1"), "line 7: the matrix is complete, but the file goes on"),
        ("\n4000000000 2 64".to_owned(), "line 2: expected the number of columns from 1 to 131072"),
        ("4 2 48".to_owned(), "line 1: an LDPC code has no field of order 48"),
        ("1 0 1 1\n0 1 1 0".to_owned(), "line 1: the first line must be"),
        (String::new(), "line 1: the file ends before the number of columns"),
    ];
    for (text, expected) in faults {
        let error = parse(&text, None).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_given_field_must_suit_the_file() {
    let read = |text: &str, order, polynomial| {
        let options = ReadOptions { values: None, field: Field::new(order, polynomial).ok() };
        ParityCheck::parse(text, &options).map_err(|error| error.to_string())
    };
    assert_eq!(read(PAIRS, 8, 0xd), dense(8, 0xd, &[[1, 5, 0, 2], [0, 6, 7, 0]]));
    assert!(read(PAIRS, 16, 0x13).unwrap_err().contains("not GF(16, 0x13)"));
    assert!(read(&example().unwrap().to_alist(), 8, 0xd).unwrap_err().contains("over GF(8, 0xb)"));
}

#[test]
fn an_alist_is_written_as_others_write_it() {
    let expected =
        "4 2 8\n2 3\n1 2 1 1\n3 2\n1 1 0 0\n1 3 2 5\n2 6 0 0\n1 2 0 0\n1 1 2 3 4 2\n2 5 3 6 0 0\n";
    assert_eq!(example().unwrap().to_alist(), format!("{expected}{FOOTER}b\n"));
}

proptest! {
    #[test]
    fn what_is_written_is_read_without_options(matrix in parity_check(1..=10, 1..=12, 1..=8, 5)) {
        prop_assert_eq!(parse(&matrix.to_alist(), None), Ok(matrix));
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_cause(
        text in proptest::sample::select(vec![ALIST, PAIRS, SPLIT]),
        at in 0..30usize,
        damage in "[0-9 \n#é-]{0,3}",
    ) {
        if let Err(error) = parse(&format!("{}{damage}{}", &text[..at], &text[at + 1..]), None) {
            prop_assert!(error.starts_with("line ") || error.contains("set values"), "{}", error);
        }
    }
}
