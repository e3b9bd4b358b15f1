//! The links between the pages of the manual.

use std::fs;
use std::path::Path;

use super::{root, sources};

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("\n```").step_by(2).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

fn exists(page: &Path, target: &str) -> bool {
    let (file, heading) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    let is_heading = |line: &str| line.starts_with('#') && anchor(line) == heading;
    file.exists() && (heading.is_empty() || prose(&file).lines().any(is_heading))
}

#[test]
fn every_link_of_the_manual_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    let files = sources(&root().join("docs")).into_iter();
    let pages = files.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    for page in pages.chain([root().join("README.md")]) {
        let text = prose(&page);
        for (start, end) in [("](", ')'), ("src=\"", '"')] {
            let targets = text.split(start).skip(1).filter_map(|rest| rest.split(end).next());
            let local = targets.filter(|target| !target.starts_with("http"));
            let missing = local.filter(|target| !exists(&page, target));
            broken.extend(missing.map(|target| format!("{}: {target}", page.display())));
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
