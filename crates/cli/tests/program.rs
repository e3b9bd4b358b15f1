//! The program as a script sees it: its output, its files and its exit status.

mod common;

use common::{Folder, column, succeeded};

#[test]
fn a_shown_preset_simulates_as_the_preset_does() {
    let folder = Folder::new();
    assert!(folder.run("list").contains("wilking-2023-c2"));
    let summary = folder.run("show klaimi-2018");
    assert!(
        ["900 symbols, 5400 bits", "spread 32", "5400/16200", "kernel"]
            .iter()
            .all(|fact| summary.contains(fact))
    );
    folder
        .write("mine.toml", &folder.run("show wilking-2023-c1 --set decoder.iterations=5 --toml"));
    let [mine, preset] = ["mine.toml", "wilking-2023-c1 --set decoder.iterations=5"]
        .map(|scheme| folder.json(&format!("sim {scheme} --ebn0 1.5 --errors 10")));
    assert_eq!(
        (&mine["scheme"], column(&mine, "bit_errors")),
        (&preset["scheme"], column(&preset, "bit_errors"))
    );
}

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let results = Folder::new().json("sim wilking-2023-c1 --ebn0 1 --errors 3 --seed 5");
    assert_eq!((&results["format_version"], &results["seed"]), (&1.into(), &5.into()));
    assert_eq!(results["scheme"]["decoder"]["stop"], "agreement");
    let fields = "ebn0_db esn0_db frames frame_errors bit_errors fer fer_low fer_high ber mean_iterations decode_mbps sim_mbps";
    for field in fields.split(' ') {
        assert!(column(&results, field)[0] > 0.0, "{field}");
    }
}

#[test]
fn ranges_include_their_stop_and_may_be_negative() {
    let folder = Folder::new();
    let snrs = |range| {
        column(&folder.json(&format!("sim uncoded.toml --errors 1 --ebn0 {range}")), "ebn0_db")
    };
    assert_eq!(snrs("0:0.1:0.3"), [0.0, 0.1, 0.2, 0.3]);
    assert_eq!(snrs("-1:0.5:1"), [-1.0, -0.5, 0.0, 0.5, 1.0]);
}

#[test]
fn an_esn0_repeats_the_ebn0_that_it_came_from() {
    let folder = Folder::new();
    let first = folder.json("sim wilking-2023-c1 --errors 10 --ebn0 1.5");
    let second = folder
        .json(&format!("sim wilking-2023-c1 --errors 10 --esn0 {}", column(&first, "esn0_db")[0]));
    assert_eq!(
        (column(&second, "ebn0_db"), column(&second, "bit_errors")),
        (vec![1.5], column(&first, "bit_errors"))
    );
}

#[test]
fn a_point_without_errors_ends_and_is_shown_as_a_bound() {
    let folder = Folder::new();
    let table = folder.run("sim uncoded.toml --ebn0 30 --errors 100 --max-frames 1e4");
    assert!(table.contains("< 3.7e-4"), "{table}");
    assert_eq!(
        column(&folder.json("sim wilking-2023-c1 --ebn0 30 --errors 100"), "frames"),
        [200_000.0]
    );
}

#[test]
fn a_scheme_without_a_range_is_swept_until_errors_run_out() {
    let errors =
        column(&Folder::new().json("sim uncoded.toml --errors 5 --max-frames 500"), "frame_errors");
    let (last, others) = errors.split_last().unwrap();
    assert!(
        *last < 5.0 && others.len() > 10 && others.iter().all(|&errors| errors == 5.0),
        "{errors:?}"
    );
}

#[test]
fn stored_results_are_plotted_continued_and_never_lost() {
    let folder = Folder::new();
    for file in ["a.json", "a.csv", "a.txt"] {
        folder.run(&format!("sim uncoded.toml --ebn0 2,4 --errors 10 --out {file}"));
        let continued = folder.json(&format!("sim uncoded.toml --ebn0 4 --errors 30 --out {file}"));
        let unbroken = folder.json("sim uncoded.toml --ebn0 4 --errors 30");
        assert_eq!(column(&continued, "frame_errors"), [10.0, 30.0]);
        assert_eq!(column(&continued, "frames")[1], column(&unbroken, "frames")[0]);

        let before = folder.read(file);
        folder.run(&format!("sim uncoded.toml --ebn0 4 --max-frames 1 --out {file}"));
        folder.run(&format!("sim uncoded.toml --ebn0 4 --max-time 1ns --out {file}"));
        assert!(
            folder
                .refusal(&format!("sim uncoded.toml --seed 2 --out {file}"))
                .contains("another seed")
        );
        assert!(
            folder.refusal(&format!("sim klaimi-2018 --out {file}")).contains("another scheme")
        );
        assert_eq!(folder.read(file), before);
    }
    folder.run("plot a.json a.csv --label first --ber --out a.svg");
    assert!(
        ["first", "a.csv", "Bit error rate"].iter().all(|text| folder.read("a.svg").contains(text))
    );
    folder.run("sim uncoded.toml --ebn0 1 --plot a.png");
    assert!(folder.read("a.png").contains("PNG"));
}

const FOREIGN_TRACE: &str = "[metadata]
title=Their code

[trace]
# Es/N0 | Eb/N0 || FRA |  BE |  FE |      BER |      FER
  -2.01 |  1.00 || 400 | 900 | 100 | 2.25e-02 | 2.50e-01
";

#[test]
fn a_bound_takes_its_size_and_channel_from_the_scheme() {
    let folder = Folder::new();
    // 640 bits on 1920 points.
    let bpsk = "bound wilking-2023-c1 --set modem.constellation=bpsk";
    let capacity = folder.json(&format!("{bpsk} --kind capacity --ebn0 -1,0"));
    assert!((capacity["threshold"]["ebn0_db"].as_f64().unwrap() + 0.495).abs() < 1e-3);
    assert_eq!(column(&capacity, "fer"), [1.0, 0.0]);

    let needed =
        |line: &str| column(&folder.json(&format!("{line} --target-fer 1e-4")), "ebn0_db")[0];
    let [sphere, normal, rcu, faded] =
        ["--kind sphere-packing", "--kind normal", "--kind rcu", "--set channel.kind=rayleigh"]
            .map(|choice| needed(&format!("{bpsk} {choice}")));
    assert!(0.0 < sphere && sphere < rcu && (rcu - normal).abs() < 0.05 && normal + 1.0 < faded);
    let again = folder.json(&format!("{bpsk} --ebn0 {normal}"));
    assert!((column(&again, "fer")[0] / 1e-4 - 1.0).abs() < 1e-3);

    let rates = column(&folder.json("bound klaimi-2018"), "fer");
    assert!(rates.len() <= 26 && rates[0] >= 0.9 && rates[rates.len() - 1] <= 1e-8, "{rates:?}");
}

#[test]
fn bounds_and_foreign_traces_join_any_plot() {
    let folder = Folder::new();
    // A label may be wrapped, with an element for each line.
    let count = |text: &str| {
        let svg = folder.read("a.svg");
        let lines =
            svg.lines().filter_map(|it| Some(it.strip_suffix("</text>")?.split_once('>')?.1));
        Vec::from_iter(lines).join(" ").matches(text).count()
    };
    let normal = "normal approximation: 640 bits on 480 points of 16-QAM, AWGN";
    folder.run("sim wilking-2023-c1 --ebn0 1 --errors 3 --out a.txt --plot a.svg --bound normal");
    assert_eq!([count("normal approximation"), count(normal)], [1, 0]);

    folder.run("sim wilking-2023-c2 --ebn0 1 --errors 3 --out b.csv");
    folder.write("theirs.dat", FOREIGN_TRACE);
    folder.run("plot a.txt b.csv theirs.dat --bound normal --bound capacity --out a.svg");
    assert_eq!([normal, "capacity: 1.3333 bits a point", "Their code"].map(count), [1, 1, 1]);

    folder.run("plot theirs.dat --bound rcu --scheme balta-2013 --out a.svg");
    assert_eq!(count("RCU bound"), 1);
    folder.run("bound klaimi-2018 --kind bicm-capacity --plot a.svg");
    assert_eq!(count("BICM capacity: 2 bits a point of 64-QAM"), 1);
    assert!(
        folder.refusal("plot a.txt --ber --bound normal --out a.svg").contains("only a capacity")
    );
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let folder = Folder::new();
    folder.write("notes.json", "my notes");
    folder.write("theirs.txt", FOREIGN_TRACE);
    let mistakes = [
        ("bound klaimi-2018 --kind rcu", "for BPSK and 4-QAM"),
        ("bound uncoded.toml --kind capacity", "below 1"),
        ("bound klaimi-2018 --target-fer 2", "cannot be 2"),
        ("bound klaimi-2018 --ebn0 5000", "5000 dB"),
        ("sim klaimi-2018 --bound normal", "--plot"),
        ("sim klaimi-2018 --plot a.svg --bound rcu", "for BPSK and 4-QAM"),
        ("sim klaimi-2018 --out theirs.txt", "left alone"),
        ("plot theirs.txt --bound normal --out a.svg", "--scheme"),
        ("sim klaimi-2018 --set decoder.iteration=4", "did you mean iterations?"),
        ("sim klaimi-2018 --out nowhere/a.json", "the folder nowhere does not exist"),
        ("sim klaimi-2018 --plot nowhere/a.svg", "the folder nowhere does not exist"),
        ("sim klaimi-2018 --out a.json/", "not a regular file"),
        ("sim klaimi-2018 --plot a.gif", ".tex or .csv"),
        ("sim klaimi-2018 --out notes.json", "left alone"),
        ("sim klaimi-2018 --ebn0 3,5000", "5000 dB"),
        ("sim klaimi-2018 --ebn0 0:3:0.5", "start:step:stop"),
        ("sim klaimi-2018 --set code.crc=0x07", "write 0x107"),
        ("design code klaimi-2018 --out notes.json", "end it in .toml"),
        ("sim klaimi-2018 --errors 0", "positive"),
        ("sim klaimi-2018 --threads 0", "0 threads"),
        ("show missing.toml", "cannot read missing.toml"),
        ("plot notes.json --out a.svg", "not a result file"),
    ];
    for (line, expected) in mistakes {
        let message = folder.refusal(line);
        assert!(message.contains(expected), "{line}: {message}");
    }
}

#[test]
fn the_environment_forces_a_back_end() {
    let folder = Folder::new();
    let show =
        |backend| folder.command("show klaimi-2018").env("NBTC_SIMD", backend).output().unwrap();
    assert!(succeeded(show("scalar")).contains("scalar"));
    assert_eq!(show("mmx").status.code(), Some(2));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_was_counted() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    let mut command = folder.command("sim uncoded.toml --ebn0 0,30 --max-frames 1e15 --out a.json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.nth(1).unwrap().unwrap().contains("errors"));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        column(&serde_json::from_str(&folder.read("a.json")).unwrap(), "frame_errors")[0],
        100.0
    );
}

/// The commands that a help text lists.
fn commands(help: &str) -> Vec<&str> {
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).collect()
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let folder = Folder::new();
    let (top, design) = (folder.run("--help"), folder.run("design --help"));
    let tools = commands(&design).into_iter().map(|tool| format!("design {tool}"));
    let all = Vec::from_iter(commands(&top).into_iter().map(str::to_owned).chain(tools));
    assert!(all.len() > 20, "{all:?}");
    let script = folder.run("completions fish");
    for command in all {
        let help = folder.run(&format!("{command} --help"));
        let examples = help.split_once("Options:").unwrap().1;
        assert!(examples.contains(&format!("nbtc {command}")), "{command}");
        assert!(script.contains(command.rsplit(' ').next().unwrap()), "{command}");
    }
}

#[test]
fn the_log_goes_to_standard_error_when_asked_for() {
    let (folder, line) = (Folder::new(), "sim wilking-2023-c1 --ebn0 3 --max-frames 1");
    assert!(folder.outcome(&format!("{line} -v")).1.contains("built a turbo decoder"));
    assert!(!folder.outcome(line).1.contains("DEBUG"));
}

#[test]
fn two_spellings_of_a_scheme_share_a_file_and_another_scheme_is_named() {
    let folder = Folder::new();
    let line =
        |settings| format!("sim wilking-2023-c1 --ebn0 3 --max-frames 1 --out a.json {settings}");
    folder.run(&line("--set modem.constellation=qpsk --set code.termination=zero"));
    folder.run(&line("--set modem.constellation=4-qam --set code.termination=uninterleaved"));
    let refusal = folder.refusal(&line("--set modem.constellation=4-qam"));
    assert!(refusal.contains("differs in code.termination"), "{refusal}");
}
