//! `nbtc compare`.

mod common;

use common::Folder;

const RUN: &str = "compare --bits 40 --rate 1/3 --constellation 4-qam --target-fer 0.2 --errors 10";

#[test]
fn each_row_is_what_its_written_scheme_gives_alone() {
    let folder = Folder::new();
    let found = folder.json(&format!("{RUN} --out kept --with uncoded.toml --plot all.svg"));
    assert_eq!(found["left_out"][0]["name"], "dvb-rcs2");
    let stems = ["nb-tuned", "nr-ldpc", "nr-polar", "lte-turbo", "with-1"];
    assert_eq!(found["codes"].as_array().unwrap().len(), stems.len());
    for (index, stem) in stems.into_iter().enumerate() {
        let (row, run) = (&found["codes"][index], &found["runs"][index]);
        for point in run["points"].as_array().unwrap() {
            let (db, frames) = (&point["ebn0_db"], &point["frames"]);
            let line =
                format!("sim kept/{stem}.toml --ebn0={db} --errors 1e9 --max-frames {frames}");
            assert_eq!(
                folder.json(&line)["points"][0]["bit_errors"],
                point["bit_errors"],
                "{line}"
            );
        }
        assert_eq!(run["target"]["ebn0_db"], row["ebn0_db"]);
        assert!(folder.read("all.svg").contains(row["name"].as_str().unwrap()));
    }
    let [snr, gap] = ["ebn0_db", "gap_db"].map(|key| found["codes"][0][key].as_f64().unwrap());
    assert!((snr - gap - found["normal_approximation_db"].as_f64().unwrap()).abs() < 1e-9);

    // The stored runs are whole, so even their times come back.
    assert_eq!(folder.json(&format!("{RUN} --out kept --with uncoded.toml")), found);
    assert!(folder.refusal(&format!("{RUN} --out kept --seed 2")).contains("seed"));
}

#[test]
fn bad_arguments_are_refused() {
    let folder = Folder::new();
    for (line, cause) in [
        ("compare --bits 40 --rate 3/2 --constellation bpsk".to_owned(), "rate"),
        ("compare --bits 40 --rate 1/2 --constellation 5-qam".to_owned(), "constellation"),
        (format!("{RUN} --with absent.toml"), "absent.toml"),
        (format!("{RUN} --plot all.gif"), "svg"),
    ] {
        let message = folder.refusal(&line);
        assert!(message.contains(cause), "{line}: {message}");
    }
}

#[test]
fn a_code_that_never_reaches_the_rate_leaves_the_others_their_rows() {
    let line = "compare --bits 64 --rate 15/16 --constellation bpsk --target-fer 0.1 --errors 10";
    let found = Folder::new().json(line);
    assert_eq!(found["codes"][0]["name"], "nb-tuned");
    let mut left_out = found["left_out"].as_array().unwrap().iter();
    assert!(
        left_out.any(|it| it["name"] == "nr-ldpc" && it["reason"] == "it does not reach FER 1e-1")
    );
}
