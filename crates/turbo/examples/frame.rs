//! Encodes one frame with the GF(64) turbo code of Klaimi 2018, sends it on 64-QAM, and decodes it.

#![expect(clippy::print_stdout, reason = "this is a program")]

use nbtc_decoder_mlm::{Arithmetic, MinLogMap};
use nbtc_interleaver::Interleaver;
use nbtc_modem::{
    Awgn, ChaCha8Rng, Channel, Constellation, Modem, Noise, Received, RngExt, SeedableRng,
};
use nbtc_trellis::Memory1;
use nbtc_turbo::{
    Decoder, Encoder, Field, Symbol, TurboCode, TurboDecoder, TurboOptions, TurboTermination,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let encoder = Memory1::new(&Field::new(64, 0x6d)?, [41, 2, 0].map(Symbol))?;
    let interleaver = Interleaver::arp(900, 137, &[0, 854, 396, 362])?;
    let code = TurboCode::new(encoder.clone(), interleaver, TurboTermination::TailBiting)?;
    let modem = Modem::new(Constellation::qam(64)?, code.layout());

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let message = Vec::from_iter((0..900).map(|_| Symbol(rng.random_range(0..64))));
    let (mut points, mut received) = (Vec::new(), Received::default());
    modem.modulate(&code.encode(&message)?, &mut points)?;
    Awgn.transmit(&points, Noise::from_esn0_db(6.5)?, &mut rng, &mut received);

    // The decoder says in which form it wants its soft values, and the demapper writes that form.
    let siso = MinLogMap::new(&encoder, Arithmetic::u8())?;
    let mut decoder = TurboDecoder::new(&code, siso, TurboOptions::default())?;
    let mut frames = decoder.soft_frames(1);
    modem.demapper(frames.format()).demap(&received, &mut frames, 0)?;
    let decoded = decoder.decode(&frames)?;

    let wrong = decoded.message.iter().zip(&message).filter(|(ours, sent)| ours != sent).count();
    println!(
        "{} after {} iterations, with {wrong} wrong symbols",
        decoded.status, decoded.iterations
    );
    Ok(())
}
