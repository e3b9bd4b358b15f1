use std::time::Duration;

use nbtc_decoder_mlm::{Arithmetic, GeneralMinLogMap};
use nbtc_design::{
    ArpOptions, ConvergenceOptions, DesignError, PunctureOptions, exposure, search_arp,
    search_generators, search_masks,
};
use nbtc_mnbtc::{IntraWord, MultiInput, mnbtc, primitive_feedbacks};
use nbtc_modem::Awgn;
use nbtc_sim::Link;
use nbtc_turbo::{TurboDecoder, TurboOptions};

use super::*;

fn trials(trials: usize) -> ArpOptions {
    let mut options = ArpOptions::default();
    options.trials = trials;
    options
}

#[test]
fn the_arp_search_matches_klaimi_and_beats_wilking() {
    for (len, count, least_spread) in [(900, 3000, 32), (160, 5000, 9)] {
        let found = search_arp(len, trials(count), effort()).unwrap();
        let arp = Interleaver::arp(len, found.period, &found.shifts).unwrap();
        assert_eq!((arp.spread(), arp.correlation()), (found.spread, found.correlation));
        assert!(found.correlation.girth >= 8 && found.spread >= least_spread, "{found:?}");
    }
}

#[test]
fn a_search_depends_on_its_seed_and_not_on_its_threads() {
    let search = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| search_arp(120, trials(500), Effort::new(seed)).unwrap())
    };
    assert_eq!(search(1, 1), search(3, 1));
    assert_ne!(search(1, 1), search(1, 2));
}

#[test]
fn every_short_length_has_an_arp_and_no_time_has_none() {
    assert!((2..20).all(|len| search_arp(len, trials(200), effort()).is_ok()));
    let outcome = search_arp(900, trials(1000), effort().within(Duration::ZERO));
    assert!(matches!(outcome, Err(DesignError::OutOfTime)));
}

#[test]
fn the_masks_found_are_the_best_of_their_period() {
    let (code, reach) = (wilking(C1, &[]), reach(9, 6));
    let measure = |masks: &[Vec<bool>]| {
        let layout = code.punctured(masks).unwrap();
        assert_eq!(layout.rate(), 0.5);
        exposure(&TurboModel::new(&code, &Modem::new(qam(16), layout)).unwrap(), reach, effort())
            .unwrap()
    };
    let halves = || {
        (0..16u8)
            .filter(|bits| bits.count_ones() == 2)
            .map(|bits| (0..4).map(|at| bits >> at & 1 == 1).collect::<Vec<_>>())
    };
    let every =
        halves().flat_map(|first| halves().map(move |second| [vec![true], first.clone(), second]));
    let risks: Vec<f64> = every.map(|masks| measure(&masks).risk).collect();

    let mut options = PunctureOptions::default();
    (options.period, options.reach) = (Some(4), reach);
    let nbtc_design::MaskDesign { masks, exposure: found, .. } =
        search_masks(&model(&code), [1, 2], options, effort()).unwrap();
    assert!((measure(&masks).risk / found.risk - 1.0).abs() < 1e-9);
    assert!(
        risks.iter().all(|&risk| risk > 0.999_999 * found.risk)
            && risks.iter().any(|&risk| risk > 2.0 * found.risk)
    );
}

#[test]
fn without_puncturing_the_shortest_cycles_are_all_counted() {
    let code = wilking(C1, &[]);
    let whole = exposure(&model(&code), reach(8, 8), effort()).unwrap();
    // Eight edges and two symbols make ten parities.
    assert_eq!(whole.least_sent, 12);
    assert!(whole.cycles > 0 && whole.cycles <= code.interleaver().correlation().cycles);
}

#[test]
fn the_search_by_convergence_leaves_a_poor_encoder_behind() {
    // Both inputs act alike, so errors in both at one step never reach a parity.
    let binary = Field::new(2, 0x3).unwrap();
    let rows = [[1, 1, 1], [0, 0, 1], [1, 1, 1]].map(|row| row.map(Symbol).to_vec());
    let poor = MultiInput::new(&binary.clone(), rows.to_vec()).unwrap();
    let link_of = |encoder: &MultiInput| {
        let code = mnbtc(
            encoder.clone(),
            Interleaver::lte(64).ok()?,
            IntraWord::Identity,
            TurboTermination::TailBiting,
        )
        .ok()?;
        let siso = GeneralMinLogMap::new(encoder, Arithmetic::u8()).ok()?;
        let modem = Modem::new(Constellation::bpsk(), Layout::whole(code.dimensions()));
        let decoded = code.clone();
        let decoder =
            move || Ok(TurboDecoder::new(&decoded, siso.clone(), TurboOptions::default())?);
        Link::new(code, decoder, modem, Awgn).ok()
    };
    let mut options = ConvergenceOptions::default();
    (options.candidates, options.slope) = (8, 0.01);
    let results = search_generators(&poor, link_of, 3.5, options, effort()).unwrap();
    let given =
        results.iter().find(|result| result.encoder.generator() == poor.generator()).unwrap();
    assert!(
        results[0].mean_iterations < 0.7 * given.mean_iterations
            && results[0].frames > given.frames
    );
    let feedback: Vec<Symbol> = results[0].encoder.generator().iter().map(|row| row[2]).collect();
    assert!(primitive_feedbacks(&binary, 2).unwrap().contains(&feedback));
}
