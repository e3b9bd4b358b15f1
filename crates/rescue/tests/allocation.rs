//! A program of its own, since the allocator counts for every thread.

use std::alloc::System;

use nbtc_codec::{Decoded, Decoder, Encoder};
use nbtc_modem::{ChaCha8Rng, RngExt, SeedableRng};
use nbtc_nb_ldpc::{Construction, Field, LdpcCode, LdpcDecoder, LdpcOptions};
use nbtc_rescue::{Rescue, RescueLevel, RescueOptions};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn nothing_is_allocated_after_a_first_frame_that_needed_no_rescue() {
    let field = Field::new(16, 0x13).unwrap();
    let matrix = Construction::regular(64, 32, 2).unwrap().build(&field, 1).unwrap();
    let code = LdpcCode::new(matrix).unwrap();
    let plain = LdpcDecoder::new(&code, LdpcOptions::default()).unwrap();
    let rescue =
        Rescue::new(code.clone(), &code.layout(), RescueOptions::new(RescueLevel::Deep)).unwrap();
    let mut decoder = rescue.wrap(plain).unwrap();

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut noisy = || {
        let mut input = decoder.soft_frames(1);
        let llr = |_| 2.0 + (0..3).map(|_| rng.random_range(-1.8..1.8)).sum::<f32>();
        input.set_llrs(0, &Vec::from_iter((0..256).map(llr))).unwrap();
        input
    };
    let inputs = Vec::from_iter((0..40).map(|_| noisy()));
    let mut clean = decoder.soft_frames(1);
    clean.set_llrs(0, &[9.0; 256]).unwrap();
    let mut output = [Decoded::with_costs()];
    decoder.decode_batch(&clean, &mut output, None).unwrap();

    let region = Region::new(HEAP);
    let mut rescued = 0;
    for input in &inputs {
        decoder.decode_batch(input, &mut output, None).unwrap();
        rescued += usize::from(output[0].is_rescued);
    }
    let change = region.change();
    assert_eq!((change.allocations, change.reallocations), (0, 0));
    assert!(rescued >= 5, "{rescued}");
}
