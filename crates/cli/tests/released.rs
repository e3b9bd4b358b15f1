//! Files that a release wrote, in `released/`. They must open for ever: add to them, and never edit them.

mod common;

use common::{Folder, counts};
use serde_json::Value;

/// What wrote the results.
const RUN: &str = "sim scheme.toml --ebn0 1,1.5 --seed 7 --errors 1000";

/// A copy of a folder in `released`.
fn stored(name: &str) -> Folder {
    Folder::copy_of(&format!("released/{name}"))
}

#[test]
fn a_result_opens_in_each_form_and_is_what_its_scheme_still_gives() {
    let folder = stored("1");
    let mut fresh = counts(&folder.json(&format!("{RUN} --max-frames 40")));
    // The first release did not count these, so its files leave them unknown.
    for point in fresh.as_array_mut().unwrap() {
        point.as_object_mut().unwrap().remove("ml_errors").unwrap();
    }
    for name in ["result.json", "result.csv", "result.txt"] {
        assert_eq!(counts(&folder.stored(name).unwrap()), fresh, "{name}");
        assert_eq!(
            folder.run(&format!("show {name} --toml")),
            folder.run("show scheme.toml --toml")
        );
    }
    assert_eq!(counts(&folder.json("merge shard-0.json shard-1.json --out both.json")), fresh);
}

#[test]
fn a_checkpoint_of_a_killed_run_continues_and_keeps_a_users_field() {
    let folder = stored("1");
    let stored = folder.frames("checkpoint.json");
    let line =
        format!("sim scheme.toml --ebn0 3.5 --seed 7 --errors 1e9 --max-frames {}", stored + 20.0);
    let continued = folder.json(&format!("{line} --out checkpoint.json"));
    assert_eq!(counts(&continued), counts(&folder.json(&line)));
    assert_eq!(folder.stored("checkpoint.json").unwrap()["remark"], "added by its user");
}

#[test]
fn an_encoded_file_decodes() {
    let folder = stored("1");
    folder.run("decode scheme.toml encoded.txt copy.toml --from symbols");
    assert_eq!(folder.read("copy.toml"), folder.read("scheme.toml"));
}

/// A user may have stored data under a preset's name, or under a scheme that leaves keys to their defaults.
#[test]
fn each_preset_keeps_its_code() {
    check_codes(&stored("1"));
    check_codes(&stored("2"));
}

fn check_codes(folder: &Folder) {
    for line in folder.read("presets.txt").lines() {
        let (preset, checksum) = line.rsplit_once(' ').unwrap();
        folder.run(&format!("encode {preset} scheme.toml sent.txt --to bits"));
        let digits = folder.read("sent.txt").into_bytes().into_iter().filter(u8::is_ascii_digit);
        let found = digits.fold(0u32, |sum, digit| sum.wrapping_mul(31).wrapping_add(digit.into()));
        assert_eq!(found.to_string(), checksum, "{preset}");
    }
}

#[test]
fn a_floor_is_drawn_and_continues() {
    let folder = stored("floor-1");
    folder.run("plot floor.json --out floor.svg");
    let line = "floor scheme.toml --ebn0 9 --max-rounds 16 --max-frames 600 --waterfall-frames 100 --out floor.json";
    let continued = folder.json(line);
    assert_eq!(
        (&continued["spectrum"][0]["weight"], &continued["points"][0]["frames"]),
        (&10.into(), &600.into())
    );
}

#[test]
fn later_results_are_what_their_schemes_still_give() {
    let folder = stored("2");
    let runs = |results: Value| match results.get("runs") {
        Some(runs) => Vec::from_iter(runs.as_array().unwrap().iter().map(counts)),
        None => vec![counts(&results)],
    };
    for line in folder.read("commands.txt").lines() {
        let (command, file) = line.split_once(" --out ").unwrap();
        assert!(folder.path().join(file).exists(), "{file}");
        // The stored run is complete, so continuing it prints its own counts.
        assert_eq!(runs(folder.json(line)), runs(folder.json(command)), "{line}");
    }
}

#[test]
fn a_shaped_file_decodes() {
    let folder = stored("2");
    folder.run("decode shaped.toml shaped.iq copy.toml");
    assert_eq!(folder.read("copy.toml"), folder.read("scheme.toml"));
}
