//! The vectors of `nbtc trace`, against the arithmetic that `docs/decoders.md` specifies.

mod common;

use std::fs;

use common::Folder;
use nbtc_codec::Symbol;
use nbtc_scheme::Draft;
use nbtc_trellis::{Memory1, MultiInput, StateSpace, Trellis};
use nbtc_turbo::TurboCode;
use serde_json::Value;

fn words(folder: &Folder, name: &str) -> Vec<u32> {
    let text = folder.read(&format!("v/{name}.hex"));
    text.lines().skip(1).map(|line| u32::from_str_radix(line, 16).unwrap()).collect()
}

fn normalized(row: &[u32], ceiling: u32) -> Vec<u32> {
    let least = row.iter().min().unwrap();
    row.iter().map(|cost| (cost - least).min(ceiling)).collect()
}

/// Each step of each pass must follow from the rows before it, branch by branch.
fn check<T: Trellis + 'static>(preset: &str, settings: &[&str]) {
    let (folder, fixed) = (
        Folder::new(),
        [
            "decoder.arithmetic=fixed",
            "decoder.state_bits=7",
            "decoder.extrinsic_bits=6",
            "decoder.input_bits=6",
            "decoder.iterations=2",
        ],
    );
    let scheme = Draft::preset(preset)
        .unwrap()
        .set_all(settings)
        .unwrap()
        .set_all(&fixed)
        .unwrap()
        .build()
        .unwrap();
    folder.write("s.toml", &scheme.to_toml());
    folder.run("trace s.toml --ebn0 3 --out v");
    let (code, manifest) = (
        scheme.code::<TurboCode<T>>().unwrap(),
        serde_json::from_str::<Value>(&folder.read("v/manifest.json")).unwrap(),
    );
    for file in manifest["files"].as_array().unwrap() {
        let found = words(&folder, file["file"].as_str().unwrap().trim_end_matches(".hex"));
        assert!(
            found.len() == file["words"]
                && found.iter().all(|word| word >> file["bits"].as_u64().unwrap() == 0),
            "{file}"
        );
    }
    for half in 1..=manifest["half_iterations"].as_u64().unwrap() {
        let trellis = code.second_trellis().filter(|_| half % 2 == 0).unwrap_or(code.trellis());
        let sizes = trellis.alphabets();
        let [inputs, parities, alphas, betas, extrinsics] =
            ["inputs", "parities", "alpha", "beta", "extrinsics"]
                .map(|part| words(&folder, &format!("h{half:02}-{part}")));
        let (alphas, betas) = (
            Vec::from_iter(alphas.chunks(sizes.states)),
            Vec::from_iter(betas.chunks(sizes.states)),
        );
        for (step, (inputs, parities)) in inputs
            .chunks(sizes.inputs)
            .zip(parities.chunks(sizes.parity_count * sizes.parities))
            .enumerate()
        {
            let [mut alpha, mut beta, mut extrinsic] =
                [sizes.states, sizes.states, sizes.inputs].map(|len| vec![u32::MAX; len]);
            for (state, input) in (0..sizes.states)
                .flat_map(|state| (0..sizes.inputs).map(move |input| (state, input)))
            {
                let branch = trellis.branch_at(step, Symbol(state as u16), Symbol(input as u16));
                let parity: u32 = sizes
                    .split_parity(branch.parity)
                    .enumerate()
                    .map(|(j, value)| parities[j * sizes.parities + value])
                    .sum();
                let (next, before) = (branch.next.index(), alphas[step][state]);
                alpha[next] = alpha[next].min(before + inputs[input] + parity);
                beta[state] = beta[state].min(betas[step + 1][next] + inputs[input] + parity);
                extrinsic[input] = extrinsic[input].min(before + betas[step + 1][next] + parity);
            }
            let found =
                [alphas[step + 1], betas[step], &extrinsics[step * sizes.inputs..][..sizes.inputs]];
            assert_eq!(
                found,
                [normalized(&alpha, 127), normalized(&beta, 127), normalized(&extrinsic, 63)],
                "{preset}, half {half}, step {step}"
            );
        }
    }
}

#[test]
fn the_metrics_of_every_kind_of_trellis_follow_the_specification() {
    check::<Memory1>("wilking-2023-c1", &[]);
    check::<Memory1>(
        "wilking-2023-c2",
        &[
            "decoder.algorithm=bubble",
            "decoder.n_m=16",
            "decoder.radius=16",
            "code.termination=zero",
        ],
    );
    check::<Memory1>("nb-turbo", &["code.bits=100", "code.coded_bits=450"]);
    check::<MultiInput>("balta-2013", &["code.words=40"]);
    check::<StateSpace>("lte-turbo", &["code.bits=40"]);
}

#[test]
fn the_second_inputs_are_the_channel_and_the_scaled_extrinsics_interleaved_and_transformed() {
    let folder = Folder::new();
    folder.run("trace wilking-2023-c1 --set decoder.arithmetic=fixed --set code.puncture=['1','10','01'] --ebn0 6 --frame 7 --out v");
    let [channel, extrinsics, inputs, positions, transform] =
        ["channel", "h01-extrinsics", "h02-inputs", "interleaver", "transform"]
            .map(|name| words(&folder, name));
    for (inputs, position) in inputs.chunks(16).zip(positions) {
        let (systematic, extrinsic) =
            (&channel[position as usize * 48..], &extrinsics[position as usize * 16..]);
        let sums =
            Vec::from_iter((0..16).map(|x| systematic[x] + (192 * extrinsic[x] + 128) / 256));
        assert_eq!(
            Vec::from_iter(transform.iter().map(|&image| inputs[image as usize])),
            normalized(&sums, u32::MAX)
        );
    }
    let roles = folder.read("v/positions.csv");
    assert_eq!(
        Vec::from_iter(roles.lines().skip(4).take(3)),
        ["3,input,1,1,0,false,ssss", "4,parity,1,1,0,false,pppp", "5,parity,2,1,0,false,ssss"]
    );
}

#[test]
fn a_dump_is_compared_in_the_order_of_computation() {
    let (folder, trace) = (Folder::new(), "trace wilking-2023-c1 --set decoder.stop=none");
    folder.run(&format!("{trace} --out v"));
    assert!(folder.run(&format!("{trace} --compare v")).starts_with("files that agree: 101,"));
    let spoil = |name: &str, address: usize, word: &str| {
        let (path, text) = (format!("v/{name}.hex"), folder.read(&format!("v/{name}.hex")));
        let mut lines = Vec::from_iter(text.lines());
        lines[address + 1] = word;
        folder.write(&path, &lines.join("\r\n"));
        let output = folder.command(&format!("{trace} --compare v")).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(spoil("h03-alpha", 160 * 16 + 15, "").contains("step 160, state 15): the model has"));
    assert!(
        spoil("h02-beta", 35, "xx")
            .contains("h02-beta.hex, address 35 (the backward metrics, step 2, state 3)")
    );
    assert!(spoil("h02-beta", 99, "1ff").contains("line 101 has 0x1ff"));

    folder.run(&format!("{trace} --set decoder.iterations=1 --out v"));
    assert_eq!(fs::read_dir(folder.path().join("v")).unwrap().count(), 5 + 2 * 6 + 2);
    let before = folder.outcome(&format!("{trace} --set decoder.iterations=1 --compare v"));
    folder.write("v/h03-alpha.hex", "0");
    assert_eq!(
        (before.0, folder.outcome(&format!("{trace} --set decoder.iterations=1 --compare v")).0),
        (0, 1)
    );
    for (line, cause) in [
        (&*format!("{trace} --out v"), "h03-alpha.hex is not part of a trace"),
        (&*format!("{trace} --compare ."), "no file with the name"),
        ("trace klaimi-2018 --set decoder.algorithm=map --out w", "not bit-true"),
        ("trace beidou-b2a --out w", "no trellis"),
        ("trace klaimi-2018 --out no/folder", "cannot write"),
    ] {
        assert!(folder.refusal(line).contains(cause), "{line}");
    }
}
