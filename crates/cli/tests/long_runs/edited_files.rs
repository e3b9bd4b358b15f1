//! Results that people and their tools have changed, and curves from elsewhere.

use nbtc_results::{Curve, Stored};

use crate::common::{Folder, column, counts};

#[test]
fn a_users_column_title_and_comment_outlast_a_longer_run() {
    let folder = Folder::of_case("users-additions");
    let unbroken = counts(&folder.json("sim s.toml --errors 8"));
    let table = folder.read("notes.csv");
    let notes = table.lines().skip(2).filter_map(|row| row.rsplit_once("}\",")).map(|it| it.1);
    let of_table =
        Vec::from_iter(notes.chain(["\"Measured for the thesis, ch. 4\"\n", ",my notes"]));
    assert_eq!(of_table.len(), 5);
    let of_trace = vec!["\ntitle=My thesis curve\n", "\n# my note: run on cluster\n"];
    for (file, additions) in [("notes.csv", of_table), ("notes.txt", of_trace)] {
        folder.run(&format!("sim s.toml --errors 7 --out {file}"));
        let mut continued = counts(&folder.json(&format!("sim s.toml --errors 8 --out {file}")));
        for point in continued.as_array_mut().unwrap() {
            point.as_object_mut().unwrap().remove("my notes");
        }
        assert_eq!(continued, unbroken, "{file}");
        let text = folder.read(file);
        assert!(additions.iter().all(|it| text.contains(it)), "{additions:?} in {text}");
    }
    assert_eq!(folder.read("notes.txt").matches("title=").count(), 1);
}

#[test]
fn rounded_numbers_are_plotted_but_not_continued() {
    let folder = Folder::of_case("users-additions");
    let before = folder.read("rounded.csv");
    assert!(folder.refusal("sim s.toml --errors 8 --out rounded.csv").contains("rounded SNRs"));
    assert!(folder.refusal("merge notes.txt --out rounded.csv").contains("rounded SNRs"));
    assert_eq!(folder.read("rounded.csv"), before);
    folder.run("plot rounded.csv --out a.svg");

    let folder = Folder::of_case("unclear-refusals");
    let refusal = folder.refusal("sim sci.csv --errors 8 --ebn0 1 --out sci.csv");
    assert!(refusal.contains("line 2 gives acs as 2.48832E+06"), "{refusal}");
}

#[test]
fn curves_are_read_as_other_tools_leave_them() {
    let ours = [5.0 / 7.0, 5.0 / 11.0, 5.0 / 22.0];
    let of_trace = [0.25, 0.02, 100.0 / 90_000.0];
    for (case, file, rates) in [
        ("plot-plain-table", "t.csv", [0.31, 0.052, 0.0031]),
        ("trace-short-row", "t.txt", of_trace),
        ("trace-cr-lines", "t.txt", of_trace),
        ("unclear-refusals", "floats.json", ours),
        ("unclear-refusals", "sci.csv", ours),
        ("unclear-refusals", "colour.txt", ours),
    ] {
        let folder = Folder::of_case(case);
        let curve = Curve::from(Stored::load(folder.path().join(file)).unwrap());
        assert_eq!(Vec::from_iter(curve.points.iter().map(|it| it.fer.unwrap().value)), rates);
        folder.run(&format!("plot {file} --out a.svg"));
        // One mark is in the legend.
        assert_eq!(folder.read("a.svg").matches("fill=\"#0072b2\"").count(), 4, "{case}/{file}");
    }
}

#[test]
fn a_result_whose_integers_became_floats_continues() {
    let folder = Folder::of_case("unclear-refusals");
    let continued = folder.json("sim floats.json --ebn0 1:0.5:2 --errors 8 --out floats.json");
    assert_eq!(column(&continued, "frame_errors"), [8.0; 3]);
}

#[test]
fn a_climb_stops_where_frames_fail_even_without_noise() {
    let folder = Folder::of_case("unclear-refusals");
    let (status, message) = folder.outcome("sim rv2.toml --errors 10 --out a.json");
    assert!(status == 1 && message.contains("fail even without noise"), "{message}");
    assert_eq!(column(&folder.stored("a.json").unwrap(), "fer"), [1.0; 20]);
    // Long uncoded frames fail for as long, but only for their noise.
    folder.run("sim uncoded.toml --set code.bits=2000 --errors 10 --max-frames 50");
}

#[test]
fn no_output_may_be_a_file_that_is_read() {
    let folder = Folder::new();
    folder.write("scheme.svg", &folder.read("uncoded.toml"));
    folder.write("table.svg", "ebn0,fer\n1,0.1");
    for line in [
        "sim scheme.svg --plot scheme.svg",
        "bound scheme.svg --plot ./scheme.svg",
        "plot table.svg --out table.svg",
        "plot table.svg --bound normal --scheme scheme.svg --out scheme.svg",
    ] {
        assert!(folder.refusal(line).contains("would destroy the input"), "{line}");
    }
}

/// Each uncoded bit is decided by its likelihood, so every error is one of maximum likelihood.
#[test]
fn the_errors_of_a_maximum_likelihood_decoder_are_all_counted_as_such() {
    let folder = Folder::new();
    let results =
        folder.json("sim uncoded.toml --set channel.kind=rayleigh --ebn0 5,15 --out a.json");
    assert_eq!(column(&results, "ml_errors"), [100.0; 2]);
    folder.run("plot a.json --ml-bound --out a.svg");
    assert!(folder.read("a.svg").contains("ML lower bound: uncoded"));
}
