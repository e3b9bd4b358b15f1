//! Several schemes and varied keys in one command, and the figures of such a study.

mod common;

use std::process::Stdio;

use common::{Folder, counts, wait_until};
use nbtc_results::Study;
use serde_json::{Value, json};

const STUDY: &str = "sim uncoded.toml --vary code.bits=10,40 --vary channel.kind=awgn,rayleigh";
const POINTS: &str = "--ebn0 4,6 --max-frames 3000";

fn runs(folder: &Folder, name: &str) -> Vec<Value> {
    let study = Study::load(folder.path().join(name));
    study.map_or(Vec::new(), |study| study.runs.iter().map(|run| json!(run)).collect())
}

fn all_counts(runs: &[Value]) -> Vec<Value> {
    runs.iter().map(counts).collect()
}

#[test]
fn each_run_has_the_counts_of_the_same_run_alone() {
    let folder = Folder::new();
    let study = folder.json(&format!("{STUDY} {POINTS} --out s.csv"));
    let printed = study["runs"].as_array().unwrap();
    assert_eq!(printed[1]["varied"], json!({ "code.bits": 10, "channel.kind": "rayleigh" }));
    for (run, (bits, kind)) in
        printed.iter().zip([(10, "awgn"), (10, "rayleigh"), (40, "awgn"), (40, "rayleigh")])
    {
        let alone = format!("sim uncoded.toml --set code.bits={bits} --set channel.kind={kind}");
        assert_eq!(counts(run), counts(&folder.json(&format!("{alone} {POINTS}"))));
    }
    assert_eq!(all_counts(&runs(&folder, "s.csv")), all_counts(printed));
    let table = folder.read("s.csv");
    assert!(
        table.starts_with("code.bits,channel.kind,ebn0_db,") && table.contains("\n40,awgn,6.0,")
    );
    let lines = folder.run(&format!("{STUDY} {POINTS} --out s.csv"));
    assert!(lines.starts_with("code.bits  channel.kind ") && lines.lines().count() == 9);
    assert_eq!(folder.read("s.csv"), table);
}

#[test]
fn a_killed_study_ends_with_the_counts_of_an_unbroken_one() {
    let folder = Folder::new();
    let line = format!("{STUDY} --ebn0 6 --errors 1e9 --max-frames 3e5");
    let mut command = folder.command(&format!("{line} --out s.json"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| runs(&folder, "s.json").get(1).is_some_and(|run| run["points"][0].is_object()));
    child.kill().unwrap();
    child.wait().unwrap();
    folder.run(&format!("{line} --out s.json"));
    let unbroken = folder.json(&line);
    assert_eq!(
        all_counts(&runs(&folder, "s.json")),
        all_counts(unbroken["runs"].as_array().unwrap())
    );
}

#[test]
fn shards_of_a_study_merge_into_the_whole() {
    let folder = Folder::new();
    folder.run(&format!("{STUDY} {POINTS} --shard 0/2 --out 0.csv"));
    folder.run(&format!("{STUDY} {POINTS} --shard 1/2 --out 1.json"));
    assert!(folder.refusal("merge 0.csv --out all.json").contains("missing shard 1 of 2"));
    folder.run("merge 0.csv 1.json --out all.json");
    folder.run(&format!("{STUDY} {POINTS} --errors 1e9 --out whole.json"));
    assert_eq!(all_counts(&runs(&folder, "all.json")), all_counts(&runs(&folder, "whole.json")));
}

#[test]
fn a_study_grows_and_keeps_its_other_runs() {
    let folder = Folder::new();
    folder.run(&format!("sim uncoded.toml --vary code.bits=10,20 {POINTS} --out s.json"));
    folder.run(&format!("sim uncoded.toml --vary code.bits=20,30 {POINTS} --out s.json"));
    let stored = runs(&folder, "s.json");
    assert_eq!(Vec::from_iter(stored.iter().map(|run| &run["varied"]["code.bits"])), [10, 20, 30]);
    for (line, cause) in [
        ("sim uncoded.toml --out s.json", "holds a study"),
        ("sim uncoded.toml --vary code.bits=10 --seed 2 --out s.json", "another seed"),
        ("sim uncoded.toml --vary code.bits=10 --out s.txt", "a trace holds one run"),
        ("sim uncoded.toml --vary code.bits=10,10", "two runs have the name"),
        ("sim uncoded.toml --vary code.bits=10,x", "code.bits=x: "),
        ("sim uncoded.toml --vary code.bits=10 --set code.bits=5", "given twice"),
        ("sim uncoded.toml --out s.csv --plot s.csv", "the same file"),
        ("sim uncoded.toml --size one-column", "--plot"),
        ("replay s.json", "3  uncoded code.bits=30"),
    ] {
        assert!(folder.refusal(line).contains(cause), "{line}");
    }
    assert_eq!(runs(&folder, "s.json"), stored);
    assert!(folder.run("replay s.json --run 2").contains("wrong"));
}

#[test]
fn a_plot_names_what_differs_and_finds_the_snr_of_a_rate() {
    let folder = Folder::new();
    folder.run("sim uncoded.toml --set modem.constellation=bpsk --vary code.bits=10,40 --ebn0 3:0.5:7 --errors 2000 --out s.json");
    folder.run("plot s.json --out curves.svg");
    let svg = folder.read("curves.svg");
    assert!(svg.contains(">bits = 40<") && svg.contains(">uncoded, constellation = bpsk<"));
    folder.run("plot s.json --against code.bits --target-fer 0.1 --out snr.csv");
    // 1 − (1 − Q(√(2 Eb/N0)))^bits is 0.1 at these SNRs.
    for (line, exact) in folder.read("snr.csv").lines().skip(1).zip([4.257, 5.906]) {
        let found: f64 = line.split(',').nth(2).unwrap().parse().unwrap();
        assert!((found - exact).abs() < 0.06, "{line}");
    }
    assert!(
        folder
            .refusal("plot s.json --against code.x --target-fer 0.1 --out x.svg")
            .contains("no key")
    );
    assert!(folder.refusal("plot s.json --y-range 0:1 --out x.svg").contains("above 0"));
}

#[test]
fn no_snr_is_read_across_a_wide_gap_or_from_two_seeds() {
    let folder = Folder::new();
    let run = "sim wilking-2023-c1 --vary decoder.iterations=4 --errors 10";
    let against = "--against decoder.iterations --target-fer 0.1 --out snr.csv";
    folder.run(&format!("{run} --ebn0 1,2.7 --out a.json"));
    assert!(folder.refusal(&format!("plot a.json {against}")).contains("close points"));
    folder.run(&format!("{run} --ebn0 2,2.4 --out a.json"));
    folder.run(&format!("plot a.json {against}"));
    folder.run(&format!("{run} --ebn0 2,2.4 --seed 2 --out b.json"));
    assert!(folder.refusal(&format!("plot a.json b.json {against}")).contains("seeds"));
}
