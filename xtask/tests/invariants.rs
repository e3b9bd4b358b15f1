//! The rules of `docs/architecture.md` that a program can check.

#[path = "invariants/imports.rs"]
mod imports;
#[path = "invariants/links.rs"]
mod links;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use toml::Table;

const LAYERS: &[&[&str]] = &[
    &["gf", "interleaver", "kernels", "text"],
    &["codec"],
    &["ldpc-core"],
    &["trellis", "table-trellis", "modem", "nb-ldpc", "beidou", "formats", "rescue"],
    &["decoder-mlm", "decoder-bubble", "decoder-map", "nb-ldpc-serial", "sim", "bounds"],
    &["turbo", "shaping"],
    &["mnbtc", "baselines"],
    &["files"],
    &["design", "floor", "scheme", "results"],
    &["experiment", "plot", "stream", "vectors", "auto-design"],
    &["cli", "c", "python"],
];
/// The layers below this do no input or output.
const FIRST_LAYER_WITH_FILES: usize = 7;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
}

fn layer(name: &str) -> usize {
    LAYERS
        .iter()
        .position(|layer| layer.contains(&name))
        .unwrap_or_else(|| panic!("{name} has no layer"))
}

fn manifest(folder: &Path) -> Table {
    fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap()
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    entries(folder)
        .flat_map(|(_, path)| if path.is_dir() { sources(&path) } else { vec![path] })
        .collect()
}

#[test]
fn a_crate_depends_on_lower_layers_only() {
    for (name, folder) in entries(&root().join("crates")) {
        let manifest = manifest(&folder);
        let dependencies = manifest["dependencies"].as_table().unwrap().keys();
        for dependency in dependencies.filter_map(|package| package.strip_prefix("nbtc-")) {
            assert!(layer(dependency) < layer(&name), "{name} depends on {dependency}");
        }
    }
}

#[test]
fn every_crate_takes_the_lints_that_forbid_unsafe_code_and_printing() {
    assert_eq!(
        manifest(root())["workspace"]["lints"]["rust"]["unsafe_code"].as_str(),
        Some("forbid")
    );
    // A C interface cannot do without unsafe code.
    for (name, folder) in entries(&root().join("crates")).filter(|(name, _)| name != "c") {
        assert_eq!(manifest(&folder)["lints"]["workspace"].as_bool(), Some(true), "{name}");
    }
}

#[test]
fn the_lower_layers_open_no_files_and_seed_nothing_themselves() {
    let forbidden =
        ["std::fs", "stdout", "stderr", "stdin", "rand::rng(", "from_os_rng", "make_rng"];
    for (_, folder) in
        entries(&root().join("crates")).filter(|(name, _)| layer(name) < FIRST_LAYER_WITH_FILES)
    {
        for path in sources(&folder.join("src")) {
            let text = fs::read_to_string(&path).unwrap();
            assert_eq!(
                forbidden.iter().find(|word| text.contains(*word)),
                None,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn a_turbo_decoder_pulls_in_nothing_heavy() {
    let arguments = "tree --offline --edges normal --prefix none -p nbtc-turbo -p nbtc-decoder-mlm";
    let output = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir(root())
        .output()
        .unwrap();
    let tree = String::from_utf8(output.stdout).unwrap();
    assert!(tree.contains("fearless_simd"), "{}", String::from_utf8_lossy(&output.stderr));
    for heavy in ["clap", "tiny-skia", "rayon", "rustsat", "proptest"] {
        assert!(!tree.contains(heavy), "{heavy} is in\n{tree}");
    }
}

#[test]
fn no_files_of_a_crate_import_each_other() {
    let crates = entries(&root().join("crates")).map(|(_, folder)| folder);
    let circles =
        crates.chain([root().join("xtask")]).flat_map(|it| imports::circles(&it.join("src")));
    let circles = Vec::from_iter(circles);
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn few_items_are_hidden_and_the_example_uses_none() {
    let count = |folder: &str, word: &str| {
        let files = sources(&root().join(folder)).into_iter();
        let rust = files.filter(|path| path.extension().is_some_and(|it| it == "rs"));
        rust.map(|path| fs::read_to_string(path).unwrap().matches(word).count()).sum::<usize>()
    };
    assert!(count("crates", "doc(hidden)") <= 25);
    assert_eq!(count("tests/extension/src", "__private"), 0);
}
