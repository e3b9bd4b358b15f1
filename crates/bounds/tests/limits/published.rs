//! Other people's values, all for BPSK at rate 1/2.

use nbtc_bounds::BoundKind::{self, Normal, RandomCodingUnion, SpherePacking};

use crate::{bpsk, gap_db};

const MOST_DB: f64 = 0.02;

fn rows(name: &str) -> Vec<Vec<f64>> {
    let path = format!("{}/../../../shared/outside/bounds/{name}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<_> = text.lines().skip(1).map(row).collect();
    assert!(rows.len() > 10, "{path}");
    rows
}

fn ebn0_db(kind: BoundKind, uses: usize, fer: f64) -> f64 {
    bpsk(kind, uses, uses / 2).esn0_db_for(fer).unwrap() + gap_db(2, 1)
}

fn assert_close(differences_db: impl Iterator<Item = f64>) {
    let differences_db: Vec<f64> = differences_db.collect();
    assert!(differences_db.iter().all(|db| db.abs() < MOST_DB), "{differences_db:.4?}");
}

#[test]
#[ignore = "reads the published bounds"]
fn the_normal_approximation_is_spectres() {
    let rows = rows("spectre_biawgn_n1000_r0.5.csv");
    assert_close(rows.iter().map(|row| ebn0_db(Normal, 1000, row[0]) - row[1]));
}

#[test]
#[ignore = "reads the published bounds"]
fn the_random_coding_union_bound_is_yangs() {
    let rows = rows("biawgn_128_64_rcu_mc.csv");
    assert_close(rows.iter().map(|row| ebn0_db(RandomCodingUnion, 128, row[1]) - row[0]));
}

/// The formula takes lengths that are not whole, so ours is interpolated between even ones.
#[test]
#[ignore = "reads the published bounds"]
fn sphere_packing_follows_the_asymptotic_formula() {
    assert_close(rows("sp59_asymptotic_r0.5_fer1e-5.csv").iter().map(|row| {
        let even = 2 * (row[0] / 2.0) as usize;
        let [below, above] = [even, even + 2].map(|uses| ebn0_db(SpherePacking, uses, 1e-5));
        below + (above - below) * (row[0] - even as f64) / 2.0 - row[1]
    }));
}
