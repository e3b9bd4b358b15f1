//! Simulates a BeiDou code on a channel of your own: here one that loses a share of the points.

#![expect(clippy::print_stdout, reason = "this is a program")]

use nbtc_modem::{
    Awgn, ChaCha8Rng, Channel, Complex32, Constellation, Modem, Noise, Received, RngExt,
};
use nbtc_nb_ldpc::{Beidou, Encoder, LdpcDecoder, LdpcOptions};
use nbtc_sim::{Budget, Link, Simulator};

struct Blanking {
    share: f64,
}

impl Channel for Blanking {
    fn transmit(
        &self,
        points: &[Complex32],
        noise: Noise,
        rng: &mut ChaCha8Rng,
        received: &mut Received,
    ) {
        Awgn.transmit(points, noise, rng, received);
        for sample in &mut received.samples {
            // A gain of zero tells the demapper that the point is lost.
            let gain = if rng.random_bool(self.share) { Complex32::ZERO } else { Complex32::ONE };
            *sample *= gain;
            received.gains.push(gain);
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for share in [0.0, 0.1, 0.2] {
        let code = Beidou::B1cSubframe3.code();
        let (modem, decoded) = (Modem::new(Constellation::bpsk(), code.layout()), code.clone());
        let decoder = move || Ok(LdpcDecoder::new(&decoded, LdpcOptions::default())?);
        let link = Link::new(code, decoder, modem, Blanking { share })?;
        let point =
            Simulator::new(&link, 1)?.run(link.snr_from_ebn0_db(2.0)?, Budget::new(50, 2000))?;
        let fer = point.fer();
        println!(
            "{share} lost: frame error rate {:.1e} ({:.1e} to {:.1e})",
            fer.value, fer.low, fer.high
        );
    }
    Ok(())
}
