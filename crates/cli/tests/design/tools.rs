//! `nbtc design` as a script sees it.

use std::fs;

use crate::common::Folder;
use serde_json::{Value, json};

fn found(folder: &Folder, line: &str) -> Value {
    folder.json(&format!("design {line}"))
}

#[test]
fn a_spectrum_lists_its_terms_nearest_first() {
    let folder = Folder::new();
    let terms = &found(&folder, "spectrum wilking-2023-c1 --max-length 3")["terms"];
    assert_eq!([&terms[0]["squared_distance"], &terms[0]["pairs"]], [&json!(4.0), &json!(23040)]);
    assert_eq!([&terms[1]["squared_distance"], &terms[1]["pairs"]], [&json!(4.4), &json!(28416)]);
    let table = folder.run("design spectrum wilking-2023-c1 --max-length 3");
    assert!(
        table.lines().any(|line| line.split_whitespace().take(2).eq(["4.400", "28416"])),
        "{table}"
    );
}

#[test]
fn each_tool_writes_the_scheme_that_the_next_one_reads() {
    let folder = Folder::new();
    let code = found(&folder, "code wilking-2023-c2 --set code.transform=identity --out a.toml");
    let arp = found(&folder, "interleaver a.toml --trials 300 --out b.toml");
    let masks = found(&folder, "puncture b.toml --rate 2/5 --max-span 9 --out c.toml");
    let gamma = found(
        &folder,
        "transform c.toml --tables linear --max-span 10 --dimacs c.cnf --out d.toml",
    );

    let after = found(&folder, "union-bound d.toml --ebn0 5,6 --max-span 10");
    let written = &after["scheme"]["code"];
    assert_eq!(written["coefficients"], code["codes"][0]["coefficients"]);
    assert_eq!(written["interleaver"]["shifts"], arp["shifts"]);
    assert_eq!([&written["puncture"], &written["transform"]], [&masks["masks"], &gamma["table"]]);
    let scored = found(&folder, "transform d.toml --score --max-span 10");
    assert_eq!(scored["scores"][0]["squared_distance"], gamma["scores"][1]["squared_distance"]);

    let before = found(&folder, "union-bound c.toml --ebn0 5,6 --max-span 10");
    let fer = |bound: &Value| bound["points"][1]["fer"].as_f64().unwrap();
    assert!(after["points"][1]["ebn0_db"] == 6.0 && fer(&after) < fer(&before));
    assert!(fs::read_to_string(folder.path().join("c.cnf")).unwrap().contains("\np cnf "));
}

#[test]
fn a_scheme_on_standard_output_stands_alone() {
    let text = Folder::new().run("design interleaver balta-2013 --trials 50 --out -");
    assert!(text.starts_with("version = 1") && text.contains("kind = \"arp\""), "{text}");
}

#[test]
fn further_parities_lengthen_the_coefficients() {
    let findings = found(&Folder::new(), "code wilking-2023-c1 --parities 2");
    let coefficients = findings["codes"][0]["coefficients"].as_array().unwrap();
    assert_eq!((&coefficients[..3], coefficients.len()), (&[2, 5, 11].map(Value::from)[..], 5));
}

#[test]
fn an_mnbtc_is_searched_by_convergence() {
    let line = "code balta-2013 --set code.words=40 --ebn0 3 --candidates 3 --iteration-slope 0.05";
    let findings = found(&Folder::new(), line);
    let iterations = |at: usize| findings["codes"][at]["mean_iterations"].as_f64().unwrap();
    assert!(
        1.0 <= iterations(0) && iterations(0) <= iterations(1) && iterations(1) <= iterations(2)
    );
}

#[test]
fn an_exit_chart_is_drawn_and_its_title_stays_text() {
    let folder = Folder::new();
    fs::write(folder.path().join("a&b.toml"), folder.run("show wilking-2023-c1 --toml")).unwrap();
    let chart =
        |ebn0| found(&folder, &format!("exit a&b.toml --ebn0 {ebn0} --steps 500 --plot chart.svg"));
    assert_eq!([&chart(0)["open"], &chart(3)["open"]], [false, true]);
    assert!(
        fs::read_to_string(folder.path().join("chart.svg"))
            .unwrap()
            .contains("a&amp;b, Eb/N0 3.00 dB")
    );
}

#[test]
fn what_a_tool_cannot_do_is_refused_before_any_output() {
    let folder = Folder::new();
    fs::write(folder.path().join("uncoded.toml"), "[code]\nkind = 'uncoded'\nbits = 20\n").unwrap();
    for (line, cause) in [
        ("spectrum balta-2013", "code.kind is \"turbo\""),
        ("exit uncoded.toml", "\"mnbtc\" or one of the LDPC kinds"),
        ("spectrum klaimi-2018 --set modem.constellation=16-qam", "do not fill whole points"),
        ("spectrum klaimi-2018 --max-length 1", "cannot be 1"),
        ("code klaimi-2018 --out missing/a.toml", "does not exist"),
        ("code klaimi-2018 --out - --json", "only one result"),
        ("code klaimi-2018 --candidates 5", "mnbtc"),
        ("code balta-2013 --iteration-slope 0", "positive slope"),
        ("interleaver klaimi-2018 --shift-count 7", "do not divide"),
        ("puncture klaimi-2018 --rate 1/4 --max-span 8", "between 1/3 and 1"),
        ("transform klaimi-2018 --max-span 7", "no cycle"),
        ("transform klaimi-2018 --method neighbours --dimacs a.cnf", "need --method sat"),
        ("union-bound klaimi-2018 --set code.termination=zero --ebn0 4", "use tail-biting"),
        ("union-bound klaimi-2018 --max-span 99", "use 2 to 24"),
        ("exit klaimi-2018 --plot a.gif", ".svg or .png"),
    ] {
        let output = folder.command(&format!("design {line}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{line}: {message}");
        assert!(message.contains(cause), "{line}: {message}");
    }
}

#[test]
fn no_time_at_all_is_a_failure_that_names_the_option() {
    let output = Folder::new().command("design code klaimi-2018 --max-time 0s").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--max-time"));
}

#[test]
#[ignore = "takes half a minute"]
fn the_automatic_design_has_its_size_and_loses_to_no_finalist() {
    let folder = Folder::new();
    let line = "design auto --bits 20 --rate 1/2 --constellation 4-qam --set code.field.order=4 --set decoder.iterations=4";
    let findings = folder.json(&format!("{line} --out auto.toml"));
    let finalists = findings["finalists"].as_array().unwrap();
    let rate = |at: usize, end: &str| finalists[at][end].as_f64().unwrap();
    assert!(
        finalists.len() > 1
            && (0..finalists.len()).all(|at| rate(0, "fer_low") <= rate(at, "fer_high"))
    );
    assert!(folder.run("show auto.toml").contains("20/40"));
    assert!(folder.refusal(&line.replace("1/2", "3/2")).contains("between 0 and 1"));
}

#[test]
fn the_written_scheme_gets_a_decoder_that_fits_its_code() {
    let folder = Folder::new();
    folder.write("acc-map.toml", include_str!("../cases/design-out/acc-map.toml"));
    let findings = found(&folder, "code acc-map.toml --out o.toml");
    assert_eq!(findings["decoder_setting"], "decoder.form=dense");
    let written = &found(&folder, "spectrum o.toml --terms 1")["scheme"];
    assert_eq!(written["code"]["coefficients"], findings["codes"][0]["coefficients"]);
    assert_eq!([&written["decoder"]["algorithm"], &written["decoder"]["form"]], ["map", "dense"]);
}

#[test]
fn the_serial_form_is_searched_among_accumulators() {
    let folder = Folder::new();
    let scheme = "nb-turbo --set code.bits=64 --set code.coded_bits=128 --set code.field.order=16 \
                  --set code.concatenation=serial --set code.coefficients=[2,1,0]";
    let findings = found(&folder, &format!("code {scheme} --out o.toml"));
    assert!(findings["codes"].as_array().unwrap().iter().all(|it| it["coefficients"][2] == 0));
    assert_eq!([&findings["covered"], &findings["candidates"]], [14 * 15; 2]);
    assert!(folder.read("o.toml").contains("\"serial\""));
}

#[test]
fn a_search_too_large_for_its_time_gives_its_best_so_far() {
    let folder = Folder::new();
    folder.write("gf256-b.toml", include_str!("../cases/design-out/gf256-b.toml"));
    let findings = found(&folder, "code gf256-b.toml --parities 2 --max-time 1s --out o.toml");
    assert_eq!(findings["cut_short"], findings["covered"] != findings["candidates"]);
    assert_eq!(findings["codes"][0]["coefficients"].as_array().unwrap().len(), 5);
    assert!(folder.read("o.toml").contains("coefficients = [245, 101, 0, "));
}

#[test]
fn an_automatic_design_without_time_names_what_it_lacks() {
    let folder = Folder::new();
    let line =
        "design auto --bits 5400 --rate 1/3 --constellation 64-qam --max-time 0s --out a.toml";
    let findings = folder.json(line);
    assert_eq!([&findings["cut_short"], &findings["few_errors"]], [true, true]);
    assert_eq!(findings["unfinished"].as_array().unwrap().last().unwrap(), "trial");
    assert!(findings["finalists"][0]["fer"].is_null());
    let (status, notes) = folder.outcome(line);
    assert!(
        status == 0 && notes.contains("cut short (snr") && notes.contains("few errors"),
        "{notes}"
    );
    assert!(folder.run("show a.toml").contains("5400/16200"));
}

#[test]
fn only_a_scheme_may_replace_the_scheme() {
    let folder = Folder::new();
    let scheme = folder.run("show wilking-2023-c1 --toml");
    folder.write("s.toml", &scheme);
    folder.write("s.svg", &scheme);
    for line in ["transform s.toml --dimacs ./s.toml", "exit s.svg --plot s.svg"] {
        assert!(folder.refusal(&format!("design {line}")).contains("destroy the input"), "{line}");
    }
    assert!(folder.refusal("design transform s.toml --out a --dimacs ./a").contains("one file"));
    assert_eq!([folder.read("s.toml"), folder.read("s.svg")], [&*scheme, &*scheme]);

    folder.write("s.toml", &format!("# mine\n{}", scheme.replace("[modem]", "[modem] # Gray")));
    let arp = found(&folder, "interleaver s.toml --trials 20 --out s.toml");
    assert!(folder.read("s.toml").starts_with("# mine\n# Gray\nversion = 1"));
    assert!(folder.read("s.toml").contains(&format!("period = {},", arp["period"])));
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_so_far_and_spares_the_schemes_own_file() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = Folder::new();
    let scheme = folder.run("show wilking-2023-c1 --toml");
    folder.write("s.toml", &scheme);
    let start = |out| {
        let line =
            format!("design interleaver s.toml --trials 1e9 --max-time 2m --json --out {out}");
        let mut command = folder.command(&line);
        command.env("RAYON_NUM_THREADS", "1").stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    };
    let [findings, _] = ["new.toml", "s.toml"].map(start).map(|mut child| {
        // A line of progress shows that it has found something.
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        crate::common::signal("INT", child.id());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    });
    assert_eq!(
        [&findings["interrupted"], &findings["unfinished"]],
        [&json!(true), &json!(["search"])]
    );
    assert!(folder.read("new.toml").contains(&format!("period = {},", findings["period"])));
    assert_eq!(folder.read("s.toml"), scheme);
}

#[test]
fn a_joint_search_writes_a_scheme_that_has_its_floor() {
    let folder = Folder::new();
    let given = "wilking-2023-c2 --set code.transform=identity";
    let line = format!("joint {given} --parts interleaver,transform --candidates 2 --ebn0 6");
    let joint = found(&folder, &format!("{line} --out new.toml"));
    let fer = joint["fer"].as_f64().unwrap();
    assert!(fer < joint["given_fer"].as_f64().unwrap());
    let again = found(&folder, "joint new.toml --parts interleaver --candidates 1 --ebn0 6");
    assert_eq!(again["given_fer"], fer);
}

#[test]
fn the_exit_method_takes_the_least_bound_that_converges() {
    let line = "code wilking-2023-c1 --method exit --candidates 10";
    let findings = found(&Folder::new(), &format!("{line} --ebn0 2.5"));
    let codes = findings["codes"].as_array().unwrap();
    assert_eq!(codes[0]["open"], true);
    let bound = |code: &Value| code["bound"].as_f64().unwrap();
    assert!(codes[1..].iter().all(|code| code["open"] == false && bound(code) <= bound(&codes[0])));
}

#[test]
fn a_searched_ring_code_beats_repetition() {
    let folder = Folder::new();
    let code = "kind = 'ring'\norder = 4\ngenerator = [[1, 0], [1, 0]]\nsteps = 50";
    folder.write("ring.toml", &format!("[code]\n{code}\n[modem]\nconstellation = '4-qam'\n"));
    found(&folder, "code ring.toml --ebn0 5 --candidates 500 --out new.toml");
    let point = |name| folder.json(&format!("sim {name} --ebn0 5"))["points"][0].clone();
    assert!(point("new.toml")["fer_high"].as_f64() < point("ring.toml")["fer_low"].as_f64());
}
