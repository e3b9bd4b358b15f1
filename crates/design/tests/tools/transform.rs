use nbtc_design::{
    CycleEvent, SatOptions, TransformFamily, TransformScorer, UnionOptions,
    search_transform_by_neighbours, search_transform_by_sat, separation, union_bound,
};

use super::*;

fn scorer(code: &TurboCode, reach: Reach) -> TransformScorer {
    TransformScorer::new(&model(code), reach, effort()).unwrap()
}

fn score(scorer: &TransformScorer, transform: &Transform) -> f64 {
    scorer
        .score(transform, nbtc_design::Effort::new(1))
        .unwrap()
        .first()
        .map_or(f64::INFINITY, |event| event.squared_distance)
}

fn search(family: TransformFamily, rounds: usize) -> SatOptions {
    let mut options = SatOptions::default();
    (options.family, options.rounds) = (Some(family), rounds);
    options
}

/// The exact distances come from a separate dynamic programme over the states.
#[test]
fn the_published_tables_have_their_scores_on_the_reversed_5_7_cycle() {
    let on_5_7 = |events: Vec<CycleEvent>| {
        events.iter().find(|event| event.lengths == [5, 7]).map(|event| event.squared_distance)
    };
    for (coefficients, table, by_sets, exact) in
        [(C1, GAMMA_1, 17.6, 18.0), (C2, GAMMA_2, 13.6, 20.4)]
    {
        let scorer = scorer(&wilking(coefficients, &[]), reach(10, 2));
        assert_eq!(on_5_7(scorer.score_by_sets(&gamma(table), effort()).unwrap()), Some(by_sets));
        assert_eq!(
            on_5_7(scorer.score(&gamma(table), nbtc_design::Effort::new(1)).unwrap()),
            Some(exact)
        );
    }
}

/// The two are worked out apart: along cycles, and over general patterns.
#[test]
fn the_score_is_the_least_distance_on_the_union_bounds_cycles() {
    let nonlinear = [3, 14, 7, 0, 9, 12, 1, 15, 4, 2, 11, 8, 13, 6, 10, 5];
    let masks = [vec![true, true, true, false], vec![true, false], vec![true]];
    for (table, is_punctured) in [(GAMMA_2, false), (&nonlinear[..], false), (&nonlinear[..], true)]
    {
        let code = wilking(C2, table);
        let layout = if is_punctured {
            code.punctured(&masks).unwrap()
        } else {
            Layout::whole(code.dimensions())
        };
        let model = TurboModel::new(&code, &Modem::new(qam(16), layout)).unwrap();
        let mut options = UnionOptions::default();
        (options.reach, options.channel) = (reach(10, 6), ChannelKind::Awgn);
        let bound = union_bound(&model, &[], options, effort()).unwrap();
        assert!(bound.patterns.iter().all(|patterns| patterns.loops == 1));
        let scorer = TransformScorer::new(&model, options.reach, effort()).unwrap();
        assert_eq!(score(&scorer, code.transform()), bound.terms[0].squared_distance);
    }
}

#[test]
fn the_search_finds_the_best_of_all_tables() {
    let code = turbo(encoder(8, [3, 5, 1]), Interleaver::arp(20, 7, &[0, 6]).unwrap(), &[]);
    let modem = Modem::new(Constellation::pam(8).unwrap(), Layout::whole(code.dimensions()));
    let scorer =
        TransformScorer::new(&TurboModel::new(&code, &modem).unwrap(), reach(6, 4), effort())
            .unwrap();
    // Adding a constant to every image changes no score, so Γ(0) = 0.
    let tables = (1..8).fold(vec![vec![0]], |shorter: Vec<Vec<u16>>, symbol| {
        let insert = |table: &Vec<u16>, at| [&table[..at], &[symbol], &table[at..]].concat();
        shorter
            .iter()
            .flat_map(|table| (1..=table.len()).map(move |at| insert(table, at)))
            .collect()
    });
    let is_linear = |table: &Vec<u16>| {
        (0..64).all(|at| table[(at / 8) ^ (at % 8)] == table[at / 8] ^ table[at % 8])
    };
    for family in [TransformFamily::Linear, TransformFamily::Any] {
        let members =
            tables.iter().filter(|table| family == TransformFamily::Any || is_linear(table));
        let best = members.map(|table| score(&scorer, &gamma(table))).fold(0.0, f64::max);
        let design = search_transform_by_sat(&scorer, search(family, 100_000), effort()).unwrap();
        assert!(best.is_finite());
        assert_eq!(
            (score(&scorer, design.transform()), design.optimal_among()),
            (best, Some(family))
        );
    }
}

#[test]
fn ours_score_at_least_as_well_as_the_published_tables() {
    for (coefficients, table) in [(C1, GAMMA_1), (C2, GAMMA_2)] {
        let scorer = scorer(&wilking(coefficients, &[]), reach(12, 6));
        let design =
            search_transform_by_sat(&scorer, search(TransformFamily::Linear, 3000), effort())
                .unwrap();
        assert!(score(&scorer, design.transform()) >= score(&scorer, &gamma(table)));
    }
}

#[test]
fn the_exported_formula_accepts_the_table_found_and_not_the_identity() {
    use rustsat::instances::SatInstance;
    use rustsat::solvers::{Solve, SolveIncremental, SolverResult};
    use rustsat::types::Lit;

    let design = search_transform_by_sat(
        &scorer(&wilking(C2, &[]), reach(10, 6)),
        search(TransformFamily::Linear, 3000),
        effort(),
    )
    .unwrap();
    let instance: SatInstance =
        SatInstance::from_dimacs(&mut design.to_dimacs().as_bytes()).unwrap();
    let mut solver = rustsat_batsat::BasicSolver::default();
    solver.add_cnf(instance.into_cnf().0).unwrap();
    let mut accepts = |table: Vec<Symbol>| {
        let images: Vec<Lit> =
            (0..).zip(table).map(|(x, y)| Lit::positive(16 * x + u32::from(y.0))).collect();
        solver.solve_assumps(&images).unwrap() == SolverResult::Sat
    };
    assert!(accepts(design.transform().tables()[0].clone()));
    assert!(!accepts(field(16).elements().collect()));
}

#[test]
fn neighbours_are_parted_and_corners_go_inside() {
    let (field, constellation) = (field(16), qam(16));
    let transform = search_transform_by_neighbours(&field, &constellation, effort()).unwrap();
    let table = &transform.tables()[0];
    let apart = |x: Symbol, y: Symbol| distance(&constellation, 16, x, y);
    let pairs = words(16, 2).filter(|pair| pair[0] != pair[1]);
    let least = pairs
        .map(|p| apart(p[0], p[1]) + apart(table[p[0].index()], table[p[1].index()]))
        .fold(f64::MAX, f64::min);
    let measured = separation(&field, &constellation, &transform).unwrap().squared_distance;
    assert!((measured - least).abs() < 1e-4 && least > 1.9, "{least}");
    let energy = |x: Symbol| constellation.points()[x.index()].norm_sqr();
    assert!(field.elements().all(|x| (energy(x) + energy(table[x.index()]) - 2.0).abs() < 1e-4));
}
