//! What the tests of both codes share.

use nbtc_codec::{Encoder, Layout, SoftFormat, SoftFrames, Symbol};
use nbtc_modem::{Awgn, ChaCha8Rng, Channel, Constellation, Modem, Noise, Received, SeedableRng};
use nbtc_sim::random_message;

/// A random message, and the LLRs of its mother codeword after BPSK on AWGN.
pub(super) fn noisy_frame(
    code: &dyn Encoder,
    layout: &Layout,
    ebn0_db: f64,
    seed: u64,
) -> (Vec<Symbol>, Vec<f32>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let message = random_message(code.dimensions(), &mut rng);
    let modem = Modem::new(Constellation::bpsk(), layout.clone());
    let noise = Noise::from_esn0_db(ebn0_db + 10.0 * layout.rate().log10()).unwrap();
    let (mut points, mut received) = (Vec::new(), Received::default());
    modem.modulate(&code.encode(&message).unwrap(), &mut points).unwrap();
    Awgn.transmit(&points, noise, &mut rng, &mut received);
    let mut frames = SoftFrames::new(code.dimensions(), SoftFormat::Llrs, 1);
    modem.demapper(SoftFormat::Llrs).demap(&received, &mut frames, 0).unwrap();
    (message, frames.llrs(0).unwrap().to_vec())
}

/// The LLRs of the mother codeword if every bit sent arrives with this magnitude.
pub(super) fn clean_llrs(layout: &Layout, codeword: &[Symbol], magnitude: f32) -> Vec<f32> {
    let llr = |bit| if bit { -magnitude } else { magnitude };
    let sent: Vec<f32> = layout.send(codeword).unwrap().map(llr).collect();
    let mut llrs = vec![0.0; codeword.len()];
    layout.accumulate_llrs(&sent, &mut llrs).unwrap();
    llrs
}
