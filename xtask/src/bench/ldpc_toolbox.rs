//! The `ldpc-toolbox` crate's decoder, behind our trait.

use anyhow::anyhow;
use ldpc_toolbox::decoder::LdpcDecoder;
use ldpc_toolbox::decoder::factory::{DecoderFactory, DecoderImplementation};
use ldpc_toolbox::sparse::SparseMatrix;
use nbtc_baselines::{NrBaseGraph, NrLdpcCode};
use nbtc_codec::{
    CodecError, Decoded, Decoder, Dimensions, Layout, Observer, SoftFormat, SoftFrames, Status,
    Symbol,
};

struct Peer {
    decoder: Box<dyn LdpcDecoder>,
    dimensions: Dimensions,
    iterations: usize,
    llrs: Vec<f64>,
}

/// The peer's `implementation`, such as `HLTanhf32`, for the layout of a 5G LDPC code.
///
/// Like ours, it gets only the rows whose parity is sent. It always stops on the syndrome.
pub(super) fn decoder(
    layout: &Layout,
    implementation: &str,
    iterations: usize,
) -> anyhow::Result<Box<dyn Decoder>> {
    let dimensions = layout.dimensions();
    let code = [NrBaseGraph::One, NrBaseGraph::Two]
        .into_iter()
        .filter_map(|graph| NrLdpcCode::new(dimensions.message_bits(), graph).ok())
        .find(|code| code.dimensions() == dimensions)
        .ok_or_else(|| anyhow!("the layout is not that of a 5G LDPC code"))?;
    let implementation: DecoderImplementation =
        implementation.parse().map_err(|error| anyhow!("{implementation}: {error}"))?;

    let (z, systematic) = (code.lifting_size(), code.fillers().end);
    let last_sent = layout.sources().iter().flatten().max().copied().unwrap_or_default();
    let columns = (last_sent + 1).next_multiple_of(z).max(systematic + 4 * z);
    let mut matrix = SparseMatrix::new(columns - systematic, columns);
    for (row, bits) in code.checks().take(columns - systematic).enumerate() {
        matrix.insert_row(row, bits.iter());
    }
    let decoder = implementation.build_decoder(matrix);
    Ok(Box::new(Peer { decoder, dimensions, iterations, llrs: vec![0.0; columns] }))
}

impl Decoder for Peer {
    fn dimensions(&self) -> Dimensions {
        self.dimensions
    }

    fn soft_format(&self) -> SoftFormat {
        SoftFormat::Llrs
    }

    fn decode_batch(
        &mut self,
        input: &SoftFrames,
        output: &mut [Decoded],
        _: Option<&mut dyn Observer>,
    ) -> Result<(), CodecError> {
        input.check(self.dimensions, SoftFormat::Llrs, output.len())?;
        for (frame, decoded) in output.iter_mut().enumerate() {
            self.llrs.iter_mut().zip(input.llrs(frame)?).for_each(|(to, &llr)| *to = llr.into());
            let result = self.decoder.decode(&self.llrs, self.iterations);
            decoded.status = if result.is_ok() { Status::Verified } else { Status::Failed };
            let (Ok(word) | Err(word)) = result;
            let message = &word.codeword[..self.dimensions.message_bits()];
            decoded.message.clear();
            decoded.message.extend(message.iter().map(|&bit| Symbol(bit.into())));
            decoded.iterations = word.iterations as u32;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use nbtc_modem::Awgn;
    use nbtc_scheme::Draft;
    use nbtc_sim::{Budget, Counts, Link, Simulator};

    use super::*;

    fn ours() -> Link {
        let settings = ["code.bits=500", "decoder.algorithm=belief-propagation"];
        Draft::preset("nr-ldpc")
            .unwrap()
            .set_all(&settings)
            .unwrap()
            .build()
            .unwrap()
            .link()
            .clone()
    }

    fn peer(implementation: &'static str) -> Link {
        let ours = ours();
        let layout = ours.modem().layout().clone();
        let make = move || Ok(decoder(&layout, implementation, 20)?);
        Link::new(ours.encoder().clone(), make, ours.modem().clone(), Awgn).unwrap()
    }

    fn counts(link: &Link, ebn0_db: f64) -> Counts {
        let (simulator, snr) = (Simulator::new(link, 1).unwrap(), link.snr_from_ebn0_db(ebn0_db));
        simulator.run(snr.unwrap(), Budget::new(100, 100)).unwrap().counts
    }

    #[test]
    fn on_the_same_noise_its_belief_propagation_does_as_ours_does() {
        let (ours, peer) = (counts(&ours(), 1.0), counts(&peer("HLTanhf32"), 1.0));
        assert!((10..60).contains(&ours.frame_errors), "{ours:?}");
        assert_eq!(ours.frame_errors, peer.frame_errors);
        assert!((ours.mean_iterations() - peer.mean_iterations()).abs() < 0.5, "{ours:?} {peer:?}");
    }

    #[test]
    fn its_other_layered_rules_decode_our_frames() {
        for implementation in ["HLPhif32", "HLAminstari8", "HLMinstarapproxi8"] {
            assert_eq!(counts(&peer(implementation), 3.0).frame_errors, 0, "{implementation}");
        }
    }
}
