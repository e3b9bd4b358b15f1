//! Uses the workspace as others would get it: from its packages and from git, outside the checkout.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::ensure;

use crate::commands::output;
use crate::repository;

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// What the example of a turbo decoder imports, and what that must not bring with it.
const DECODER_CRATES: [&str; 5] = ["decoder-mlm", "interleaver", "modem", "trellis", "turbo"];
const UNWANTED: [&str; 5] = ["clap", "tiny-skia", "rayon", "rustsat", "batsat"];

/// Package every crate, install the program from the packages and from git, and build a decoder alone
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Optimise the programs and run the README's whole simulation, which takes several times as long
    #[arg(long)]
    release: bool,
}

struct Check<'a> {
    scratch: &'a Path,
    release: bool,
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let scratch = tempfile::tempdir()?;
    let check = Check { scratch: scratch.path(), release: arguments.release };
    let patches = check.package()?;
    check.install("packages", |cargo| {
        cargo
            .arg("--path")
            .arg(check.unpacked("nbtc"))
            .arg("--config")
            .arg(&patches)
            .arg("--offline");
    })?;
    let url = format!("file://{}", check.commit_working_tree()?.display());
    check.install("git", |cargo| _ = cargo.args(["--locked", "--git", &url, "nbtc"]))?;
    check.build_decoder_alone(&patches)?;
    println!("The packages are in order.");
    Ok(())
}

impl Check<'_> {
    /// It starts in the repository, for its toolchain. All builds share their dependencies.
    fn cargo(&self, command: &str) -> Command {
        let mut cargo = Command::new("cargo");
        cargo.arg(command).current_dir(repository());
        cargo.env("CARGO_TARGET_DIR", self.scratch.join("target")).env("CARGO_INCREMENTAL", "0");
        cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo
    }

    fn unpacked(&self, package: &str) -> PathBuf {
        self.scratch.join(format!("{package}-{VERSION}"))
    }

    /// Unpacks the packages, and returns a configuration that puts them in the registry's place.
    fn package(&self) -> anyhow::Result<PathBuf> {
        let mut cargo = self.cargo("package");
        // The installation below builds every package, so cargo's own build of each is only for a release.
        cargo.args(["--workspace", "--locked", "--allow-dirty"]);
        // It stands for a user's crate, and names ours by their paths alone.
        cargo.args(["--exclude", "nbtc-extension"]);
        // These are built from a checkout, by make and by pip.
        cargo.args(["--exclude", "nbtc-c", "--exclude", "nbtc-python"]);
        output(cargo.args((!self.release).then_some("--no-verify")))?;
        let mut patches = String::from("[patch.crates-io]\n");
        for entry in fs::read_dir(self.scratch.join("target/package"))? {
            let (path, suffix) = (entry?.path(), format!("-{VERSION}.crate"));
            let name = path.file_name().and_then(|name| name.to_str()?.strip_suffix(&suffix));
            let Some(package) = name else { continue };
            output(Command::new("tar").arg("-xzf").arg(&path).current_dir(self.scratch))?;
            if package.starts_with("nbtc-") && package != "nbtc-tests" {
                writeln!(patches, "{package}.path = {:?}", self.unpacked(package))?;
            }
        }
        let path = self.scratch.join("patches.toml");
        fs::write(&path, patches)?;
        Ok(path)
    }

    /// A repository of the files as they are now, so that the check can come before a commit.
    fn commit_working_tree(&self) -> anyhow::Result<PathBuf> {
        let path = self.scratch.join("nbtc.git");
        output(Command::new("git").args(["init", "--quiet", "--bare"]).arg(&path))?;
        for arguments in [&["add", "--all"][..], &["commit", "--quiet", "--message=Snapshot"]] {
            let mut git = Command::new("git");
            git.args(["-c", "user.name=nbtc", "-c", "user.email=", "-c", "commit.gpgsign=false"]);
            git.arg("--git-dir").arg(&path).arg("--work-tree=.").current_dir(repository());
            output(git.args(arguments))?;
        }
        Ok(path)
    }

    fn install(&self, source: &str, name_it: impl Fn(&mut Command)) -> anyhow::Result<()> {
        let (root, mut cargo) = (self.scratch.join(source), self.cargo("install"));
        name_it(cargo.arg("--root").arg(&root).args((!self.release).then_some("--debug")));
        output(&mut cargo)?;
        let mut program = Command::new(root.join("bin/nbtc"));
        program.args(["sim", "klaimi-2018", "--json", "--plot", "fer.png"]).current_dir(&root);
        if !self.release {
            program.args(["--ebn0", "6", "--max-frames", "1"]);
        }
        let results =
            nbtc_results::Results::from_text(&output(&mut program)?).map_err(anyhow::Error::msg)?;
        let decodes = results.points.last().is_some_and(|point| point.fer < 0.1);
        ensure!(
            decodes && root.join("fer.png").exists(),
            "the program from {source} does not work"
        );
        Ok(())
    }

    fn build_decoder_alone(&self, patches: &Path) -> anyhow::Result<()> {
        let (folder, mut manifest) = (self.scratch.join("receiver"), String::new());
        fs::create_dir_all(folder.join("src"))?;
        fs::copy(
            self.unpacked("nbtc-turbo").join("examples/frame.rs"),
            folder.join("src/main.rs"),
        )?;
        writeln!(manifest, "[package]\nname = 'receiver'\nedition = '2024'\n[dependencies]")?;
        for name in DECODER_CRATES {
            writeln!(manifest, "nbtc-{name} = '{VERSION}'")?;
        }
        fs::write(folder.join("Cargo.toml"), manifest)?;
        let cargo = |command| {
            let mut cargo = self.cargo(command);
            cargo.arg("--manifest-path").arg(folder.join("Cargo.toml")).arg("--offline");
            output(cargo.arg("--config").arg(patches))
        };
        ensure!(cargo("run")?.contains("with 0 wrong symbols"), "the decoder alone does not work");
        let tree = cargo("tree")?;
        UNWANTED.iter().try_for_each(|name| {
            ensure!(
                !tree.contains(&format!(" {name}")),
                "a turbo decoder depends on {name}:\n{tree}"
            );
            Ok(())
        })
    }
}
