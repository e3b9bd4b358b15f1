//! Runs the shell commands of the manual's first pages, as a reader would type them.
#![cfg(unix)]

mod common;

use std::env;
use std::path::Path;
use std::process::Command;

use common::{Folder, succeeded};

/// Runs the page's `sh` blocks in one shell, and returns what they print.
fn follow(page: &str, folder: &Folder) -> String {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let programs = Path::new(env!("CARGO_BIN_EXE_nbtc")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-e", "-o", "pipefail", "-c", &String::from_iter(blocks)]);
    shell.env("PATH", format!("{}:{}", programs.display(), env::var("PATH").unwrap()));
    succeeded(shell.current_dir(folder.path()).output().unwrap())
}

#[test]
#[ignore = "takes a minute"]
fn the_tutorial_ends_with_a_figure_and_a_decoded_file() {
    let folder = Folder::new();
    follow(include_str!("../../../docs/tutorial.md"), &folder);
    assert!(folder.read("figure.pdf").starts_with("%PDF"));
    assert_eq!(folder.read("copy.txt"), folder.read("message.txt"));
}

#[test]
#[ignore = "takes a minute"]
fn the_recipes_run() {
    let printed = follow(include_str!("../../../docs/recipes.md"), &Folder::new());
    let symbols = Vec::from_iter((0..48).map(|symbol: u8| symbol.to_string()));
    assert!(printed.contains(&symbols.join(" ")), "{printed}");
}
