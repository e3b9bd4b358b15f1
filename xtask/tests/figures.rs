//! A user's own figure, through `reproduce-figures`.

use std::fs;
use std::process::Command;

/// Uncoded BPSK has the bit error rate Q(√(2 Eb/N0)), which is 0.0786 at 0 dB.
const FIGURE: &str = r#"
title = "<b>mine</b> & yours"
shows = "ber"
set = ["code.kind=uncoded", "code.bits=1000", "modem.constellation=bpsk"]

[[curve]]
label = "=plain"
scheme = "beidou-b2a"
ebn0 = "0, 2"
share = 100

[[curve]]
label = "fading"
scheme = "beidou-b2a"
set = ["channel.kind=rayleigh"]
ebn0 = "0, 2"
share = 100

[[claim]]
text = "true"
measure = { rate = { of = "=plain", ebn0 = 0 } }
agrees = [0.07, 0.09]

[[claim]]
text = "false"
measure = { rate = { of = "fading", ebn0 = 0 } }
agrees = [0.07, 0.09]
reason = "it fades"

[[claim]]
text = "deep"
measure = { gap = { of = "fading", over = "=plain", at = 1e-9 } }
agrees = [0, inf]
"#;

#[test]
fn shards_and_then_a_whole_run_give_the_data_the_image_and_the_verdicts() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.toml"), FIGURE).unwrap();
    let run = |more: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        let output = command
            .args(["reproduce-figures", "mine.toml", "--out", "out"])
            .args(more)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let mut runs = Vec::from_iter(
            fs::read_dir(folder.path().join("out/runs"))
                .unwrap()
                .map(|it| fs::read(it.unwrap().path()).unwrap()),
        );
        runs.sort();
        runs
    };
    assert_eq!(run(&["--shard", "1/2"]).len(), 1);
    assert_eq!(run(&["--shard", "0/2"]), run(&[]), "the whole run has nothing left to simulate");

    let read = |name: &str| fs::read_to_string(folder.path().join("out").join(name)).unwrap();
    let claims = read("claims.md");
    let verdicts = Vec::from_iter(
        claims
            .lines()
            .filter(|line| line.starts_with("| mine"))
            .map(|line| line.rsplit('|').nth(1).unwrap().trim()),
    );
    assert_eq!(verdicts, ["reproduced", "differs: it fades", "beyond this run's depth"]);
    assert!(
        read("mine.csv").contains("\n'=plain,2,30,30,")
            && read("mine.svg").contains("Bit error rate")
    );
    assert!(read("report.html").contains("&lt;b&gt;mine") && !read("report.html").contains("<b>"));
}
