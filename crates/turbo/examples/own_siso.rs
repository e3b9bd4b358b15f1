//! Puts a SISO of your own into the turbo decoder, and simulates it beside the library's on the same noise.
//!
//! This one is Min-Log-MAP that drops every state whose forward metric is far from the best.

#![expect(clippy::print_stdout, reason = "this is a program")]

use std::error::Error;

use nbtc_codec::CodecError;
use nbtc_decoder_mlm::{Arithmetic, MinLogMap};
use nbtc_interleaver::Interleaver;
use nbtc_modem::{Awgn, Constellation, Modem};
use nbtc_sim::{Budget, Link, Simulator};
use nbtc_trellis::{Alphabets, Memory1, Pass, Siso, Trellis};
use nbtc_turbo::{Encoder, Field, Symbol, TurboCode, TurboDecoder, TurboOptions, TurboTermination};

/// The cost of what no surviving path reaches, in nats.
const UNREACHED: f32 = 30.0;

#[derive(Clone)]
struct Pruning {
    trellis: Memory1,
    /// In nats.
    threshold: f32,
}

impl Pruning {
    /// The state, input, parity and next state of each branch that leaves a surviving state.
    fn branches(&self, alpha: &[f32]) -> impl Iterator<Item = [usize; 4]> {
        let survivors = (0..alpha.len()).filter(|&state| alpha[state] <= self.threshold);
        survivors.flat_map(move |state| {
            self.trellis.field().elements().map(move |input| {
                let branch = self.trellis.branch(Symbol(state as u16), input);
                [state, input.index(), branch.parity as usize, branch.next.index()]
            })
        })
    }
}

impl Siso for Pruning {
    type Cost = f32;

    fn alphabets(&self) -> Alphabets {
        self.trellis.alphabets()
    }

    fn run(&mut self, pass: Pass<'_, f32>) -> Result<(), CodecError> {
        let (steps, q) = (pass.steps(self.alphabets())?, self.alphabets().states);
        let rows = |step: usize| (&pass.inputs[step * q..], &pass.parities[step * q..]);

        let mut alphas = vec![normalized(pass.forward.to_vec())];
        for step in 0..steps {
            let ((inputs, parities), alpha) = (rows(step), &alphas[step]);
            let mut after = vec![f32::INFINITY; q];
            for [state, input, parity, next] in self.branches(alpha) {
                after[next] = after[next].min(alpha[state] + inputs[input] + parities[parity]);
            }
            alphas.push(normalized(after));
        }
        pass.forward.copy_from_slice(&alphas[steps]);

        for step in (0..steps).rev() {
            let ((inputs, parities), alpha) = (rows(step), &alphas[step]);
            let (mut before, mut extrinsics) = (vec![f32::INFINITY; q], vec![f32::INFINITY; q]);
            for [state, input, parity, next] in self.branches(alpha) {
                let onward = parities[parity] + pass.backward[next];
                before[state] = before[state].min(inputs[input] + onward);
                extrinsics[input] = extrinsics[input].min(alpha[state] + onward);
            }
            pass.backward.copy_from_slice(&normalized(before));
            pass.extrinsics[step * q..][..q].copy_from_slice(&normalized(extrinsics));
        }
        Ok(())
    }
}

fn normalized(costs: Vec<f32>) -> Vec<f32> {
    let least = costs.iter().copied().fold(f32::INFINITY, f32::min);
    costs.into_iter().map(|cost| (cost - least).min(UNREACHED)).collect()
}

fn simulate(
    name: &str,
    code: &TurboCode,
    siso: impl Siso + Clone + Sync + 'static,
) -> Result<(), Box<dyn Error>> {
    let (modem, decoded) = (Modem::new(Constellation::qam(16)?, code.layout()), code.clone());
    let decoder = move || Ok(TurboDecoder::new(&decoded, siso.clone(), TurboOptions::default())?);
    let link = Link::new(code.clone(), decoder, modem, Awgn)?;
    let point =
        Simulator::new(&link, 1)?.run(link.snr_from_ebn0_db(2.5)?, Budget::new(1000, 1000))?;
    println!("{name}: {} errors in {} frames", point.counts.frame_errors, point.counts.frames);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let trellis = Memory1::new(&Field::new(16, 0x19)?, [2, 5, 11].map(Symbol))?;
    let code = TurboCode::new(
        trellis.clone(),
        Interleaver::arp(32, 7, &[0])?,
        TurboTermination::TailBiting,
    )?;
    simulate("Min-Log-MAP", &code, MinLogMap::new(&trellis, Arithmetic::f32())?)?;
    for threshold in [UNREACHED, 12.0, 8.0] {
        let siso = Pruning { trellis: trellis.clone(), threshold };
        simulate(&format!("pruned at {threshold} nats"), &code, siso)?;
    }
    Ok(())
}
