//! Inputs that have broken other coding tools. Those that concern one crate are among its own tests.

use nbtc_codec::Layout;
use nbtc_modem::{Awgn, ChaCha8Rng, Channel, Complex32, Modem, Noise, Received};
use nbtc_sim::{Budget, Link};

use crate::{link, simulate};

const DECODERS: &[&str] = &["decoder.arithmetic=u8", "decoder.arithmetic=f32"];

#[test]
fn huge_snrs_give_no_errors() {
    for (&decoder, ebn0_db) in
        DECODERS.iter().flat_map(|decoder| [60.0, 400.0, 1000.0].map(|db| (decoder, db)))
    {
        let settings = [decoder, "decoder.stop=none", "decoder.scale=1", "decoder.iterations=20"];
        let point = simulate(&link("klaimi-2018", &settings), ebn0_db, Budget::new(1, 2));
        assert_eq!(
            (point.counts.frames, point.counts.frame_errors),
            (2, 0),
            "{decoder} at {ebn0_db} dB"
        );
    }
}

#[test]
fn erased_frames_are_errors_and_none_is_called_a_success() {
    struct Silence;
    impl Channel for Silence {
        fn transmit(
            &self,
            points: &[Complex32],
            noise: Noise,
            _: &mut ChaCha8Rng,
            received: &mut Received,
        ) {
            received.samples = vec![Complex32::ZERO; points.len()];
            received.gains = received.samples.clone();
            received.noise = noise;
        }
    }
    for &decoder in DECODERS {
        let base = link("wilking-2023-c1", &[decoder]);
        let (encoder, modem) = (base.encoder().clone(), base.modem().clone());
        let silent = Link::new(encoder, move || base.decoder(), modem, Silence);
        let counts = simulate(&silent.unwrap(), 10.0, Budget::new(u64::MAX, 50)).counts;
        assert_eq!((counts.frame_errors, counts.undetected_errors), (50, 0), "{decoder}");
    }
}

#[test]
fn alternate_parities_punctured_send_two_symbols_a_step() {
    let base =
        link("wilking-2023-c1", &["code.symbols=16", "code.interleaver={kind='qpp', f1=1, f2=4}"]);
    let sent: Vec<usize> = (0..16).flat_map(|step| [3 * step, 3 * step + 1 + step % 2]).collect();
    let layout = Layout::from_symbols(base.dimensions(), &sent).unwrap();
    let modem = Modem::new(base.modem().constellation().clone(), layout);
    assert_eq!((modem.points(), modem.spectral_efficiency()), (32, 2.0));
    let punctured = Link::new(base.encoder().clone(), move || base.decoder(), modem, Awgn).unwrap();
    assert_eq!(simulate(&punctured, 12.0, Budget::new(1, 200)).counts.frame_errors, 0);
}
