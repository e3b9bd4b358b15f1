use nbtc_codec::{Decoded, Decoder, Encoder, MAX_COST, Status, Symbol};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{TableCode, TableDecoder, TableError, TableTrellis};

const STEPS: usize = 3;

/// Three states, with two outputs of two bits and an input of one to three bits.
fn any_code() -> impl Strategy<Value = TableCode> {
    let tables = (1..=3u32).prop_flat_map(|bits| {
        (vec(vec(0..3usize, 1usize << bits), 3), vec(vec(vec(0..4usize, 2), 1usize << bits), 3))
    });
    tables.prop_map(|(next_states, outputs)| {
        let trellis = TableTrellis::new(4, &next_states, &outputs).unwrap();
        TableCode::terminated(trellis.clone(), STEPS).or(TableCode::open(trellis, STEPS)).unwrap()
    })
}

proptest! {
    #[test]
    fn the_decoder_agrees_with_a_search_of_all_messages(
        code in any_code(),
        quarters in vec(-20..20i8, 4 * (STEPS + 64)),
    ) {
        let sizes = code.dimensions();
        let llrs = Vec::from_iter(quarters[..sizes.codeword_bits()].iter().map(|&it| f32::from(it) / 4.0));
        let words = Vec::from_iter((0..1u16 << sizes.message_bits()).map(|number| {
            let digits = (0..sizes.message_symbols()).rev();
            let message = Vec::from_iter(digits.map(|at| Symbol(number << sizes.spare_bits() >> (2 * at) & 3)));
            let codeword = code.encode(&message).unwrap();
            let bits = codeword.iter().flat_map(|it| [it.0 >> 1, it.0 & 1]);
            let cost: f32 = bits.zip(&llrs).map(|(bit, llr)| f32::from(bit) * llr).sum();
            (cost, message, codeword)
        }));
        let lowest = words.iter().map(|it| it.0).fold(f32::MAX, f32::min);
        let best = Vec::from_iter(words.iter().filter(|it| it.0 == lowest).map(|it| &it.1));

        let mut decoder = TableDecoder::new(&code);
        let mut input = decoder.soft_frames(1);
        input.set_llrs(0, &llrs).unwrap();
        let mut decoded = [Decoded::with_codeword_costs()];
        decoded[0].costs = Some(Vec::new());
        decoder.decode_batch(&input, &mut decoded, None).unwrap();
        let [decoded] = decoded;
        prop_assert!(best.contains(&&decoded.message));
        prop_assert_eq!(decoded.status == Status::Failed, best.len() > 1);
        for (at, &cost) in decoded.codeword_costs.unwrap().iter().enumerate() {
            let carrying = words.iter().filter(|it| it.2[at / 4].index() == at % 4);
            prop_assert_eq!(cost, carrying.map(|it| it.0 - lowest).fold(MAX_COST, f32::min));
        }
        for (row, symbol) in decoded.costs.unwrap().chunks(4).zip(&decoded.message) {
            prop_assert_eq!(row[symbol.index()], 0.0);
        }
    }
}

#[test]
fn over_z2_it_is_the_textbook_code_of_four_states() {
    let trellis = TableTrellis::over_ring(2, &[vec![1, 1, 1], vec![1, 0, 1]]).unwrap();
    let codeword = TableCode::terminated(trellis, 4).unwrap().encode(&[1, 0, 1, 1].map(Symbol));
    assert_eq!(codeword.unwrap(), [1, 1, 1, 0, 0, 0, 0, 1, 0, 1, 1, 1].map(Symbol));
}

#[test]
fn bad_tables_are_refused() {
    let new = |next: [[usize; 2]; 2], output| {
        TableTrellis::new(2, &next.map(Vec::from), &vec![vec![vec![output]; 2]; 2])
    };
    assert!(matches!(new([[0, 2], [0, 1]], 0), Err(TableError::Entry { value: 2, .. })));
    assert!(matches!(new([[0, 1], [0, 1]], 5), Err(TableError::Entry { value: 5, .. })));
    let trapped = TableCode::terminated(new([[0, 1], [1, 1]], 0).unwrap(), 4);
    assert!(matches!(trapped, Err(TableError::NoTail { .. })));
    assert_eq!(TableTrellis::new(2, &[], &[]), Err(TableError::Shape));
    assert!(matches!(TableTrellis::over_ring(6, &[vec![1]]), Err(TableError::Alphabet { .. })));
    assert!(matches!(
        TableTrellis::over_ring(64, &[vec![1; 40]]),
        Err(TableError::TooLarge { .. })
    ));
}
