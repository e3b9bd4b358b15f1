//! `modem.shaping` in each command.

mod common;

use common::Folder;

fn folder(modem: &str) -> Folder {
    let folder = Folder::new();
    let code = "[code]\nkind = 'ldpc'\nbits = 600\ncoded_bits = 900\n";
    folder.write("s.toml", &format!("{code}[modem]\nconstellation = '64-qam'\n{modem}"));
    folder.write("in.txt", &String::from_iter((0..600).map(|it| format!("{} ", it * it))));
    folder.write("zeros.txt", &"\0".repeat(2000));
    folder
}

#[test]
fn files_go_through_samples_at_an_estimated_noise() {
    for modem in [
        "shaping = 'probabilistic'",
        "shaping = 'probabilistic'\nmatcher = 'constant-composition'\ncoded_level_bits = 2",
        "shaping = 'geometric'",
    ] {
        let folder = folder(modem);
        for name in ["in", "zeros"] {
            folder.run(&format!("encode s.toml {name}.txt {name}.iq"));
            folder.run(&format!("channel s.toml {name}.iq {name}-noisy.iq --ebn0 9.5"));
            folder.run(&format!("decode s.toml {name}-noisy.iq {name}.out"));
            assert_eq!(
                folder.read(&format!("{name}.out")),
                folder.read(&format!("{name}.txt")),
                "{modem}"
            );
        }
        folder.run("channel s.toml in.iq lost.iq --ebn0 3");
        assert_ne!(folder.outcome("decode s.toml lost.iq lost.out").0, 0, "{modem}");
    }
}

#[test]
fn with_every_bit_coded_a_file_goes_through_bits_and_llrs_too() {
    let folder = folder("shaping = 'probabilistic'");
    folder.run("encode s.toml in.txt bits.txt --to bits");
    folder.run("channel s.toml bits.txt soft.llr --from bits --to llr-f32 --ebn0 9");
    for (input, output) in [("bits.txt --from bits", "a"), ("soft.llr --from llr-f32", "b")] {
        folder.run(&format!("decode s.toml {input} {output}"));
        assert_eq!(folder.read(output), folder.read("in.txt"));
    }
}

#[test]
fn capacities_lie_in_order_from_shannons_limit_up() {
    let folder = folder("");
    let needed = |more: &str| {
        folder.json(&format!("bound s.toml {more}"))["threshold"]["ebn0_db"].as_f64().unwrap()
    };
    let shaped = |kind| needed(&format!("--kind capacity --set modem.shaping={kind}"));
    let found = [
        needed("--kind gaussian-capacity"),
        shaped("probabilistic"),
        shaped("geometric"),
        shaped("none"),
    ];
    assert!((found[0] - 10.0 * 3.75f64.log10()).abs() < 1e-4);
    assert!(found.is_sorted_by(|a, b| a + 0.05 < *b), "{found:?}");
}

#[test]
fn the_design_tool_writes_and_draws_points_that_have_its_gain() {
    let folder = folder("");
    let findings =
        folder.json("design constellation s.toml --iterations 200 --out free.toml --plot p.svg");
    let needed =
        folder.json("bound free.toml --kind capacity")["threshold"]["ebn0_db"].as_f64().unwrap();
    assert!((needed - findings["ebn0_db"].as_f64().unwrap()).abs() < 1e-3);
    assert!(findings["gain_db"].as_f64().unwrap() > 0.4, "{}", findings["gain_db"]);
    // The background is a polygon too.
    assert_eq!(folder.read("p.svg").matches("<polygon").count(), 64 + 1);
    for line in ["design constellation", "design union-bound --ebn0 9", "trace --ebn0 9 --out out"]
    {
        let refusal = folder.refusal(&format!("{line} nb-turbo --set modem.shaping=probabilistic"));
        assert!(refusal.contains("set modem.shaping=none"), "{line}: {refusal}");
    }
}
