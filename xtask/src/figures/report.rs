//! The files of a run: each section's image and data, and the report that holds them all.

use std::path::Path;

use nbtc_files::write_atomically;
use nbtc_results::__private::csv_text;

use super::claim::Kind;
use super::profile::Profile;
use super::verdict::{Ruling, Verdict};

const STYLE: &str =
    "body { font: 16px/1.5 sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-size: 14px }
th, td { border-bottom: 1px solid #ccc; padding: .3em .6em; text-align: left; vertical-align: top }
svg { max-width: 100%; height: auto }";

const METHOD: &str = "Each verdict is computed from our own data. A claim with several values must hold at each of its SNRs.";

/// What the papers show but do not give enough to make again.
const NOT_REBUILT: [&str; 6] = [
    "The papers' own curves. We had their words but not their plots, so every curve here is our simulation.",
    "The ring code of Konishi 2014, the codes of Matsumine 2018 and the binary turbo code of Garzón-Bohórquez 2018, in Klaimi 2019. The slides give no parameters, so each is the result of our own search.",
    "The sizes, rates, Γ tables and bit puncturing of Klaimi 2019, and its LDPC codes of Feng 2018 and Lab-STICC. Ours stand in for them.",
    "The LDPC curves in Fig. 6 of Balta 2013, which come from seven other papers. We build codes of the kinds that its caption names, but cannot build protograph codes, or hybrid codes over several groups.",
    "The matrices and the interleaver of Mostari 2019, and the interleavers of the binary codes in Klaimi 2018. Ours stand in for them.",
    "Not judged: the sizes of the encoder families that Balta 2013 searched.",
];

pub(super) enum Body {
    /// Absent if the run gave no point for it.
    Plot(Option<String>),
    Table,
}

/// A figure or a table.
pub(super) struct Section {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) note: String,
    pub(super) body: Body,
    /// Its data, the headings first.
    pub(super) rows: Vec<Vec<String>>,
    pub(super) rulings: Vec<Ruling>,
}

impl Section {
    pub(super) fn saved(self, folder: &Path) -> anyhow::Result<Self> {
        let path = |extension| folder.join(&self.name).with_added_extension(extension);
        write_atomically(&path("csv"), csv_text(&self.rows).as_bytes())?;
        if let Body::Plot(Some(svg)) = &self.body {
            write_atomically(&path("svg"), svg.as_bytes())?;
        }
        Ok(self)
    }
}

/// The headings, and then a row for each claim of `kind`.
fn claims(sections: &[Section], kind: Kind) -> Vec<Vec<String>> {
    let row = |(name, ruling): (&String, &Ruling)| {
        let Ruling { claim, agrees, measured, verdict, reason, .. } = ruling;
        let verdict =
            if reason.is_empty() { verdict.to_string() } else { format!("{verdict}: {reason}") };
        vec![name.clone(), claim.clone(), agrees.clone(), measured.clone(), verdict]
    };
    let headings = ["figure", "claim", "agrees if", "measured (95 % interval)", "verdict"];
    [headings.map(str::to_owned).to_vec()]
        .into_iter()
        .chain(rulings(sections, kind).map(row))
        .collect()
}

fn rulings(sections: &[Section], kind: Kind) -> impl Iterator<Item = (&String, &Ruling)> {
    let all = sections.iter().flat_map(|it| it.rulings.iter().map(|ruling| (&it.name, ruling)));
    all.filter(move |(_, ruling)| ruling.kind == kind)
}

fn kinds(sections: &[Section]) -> impl Iterator<Item = Kind> {
    Kind::ALL.into_iter().filter(|&kind| rulings(sections, kind).next().is_some())
}

/// The headings, and then the number of each verdict for each kind of claim.
fn tally(sections: &[Section]) -> Vec<Vec<String>> {
    let verdicts = [Verdict::Reproduced, Verdict::Differs, Verdict::BeyondDepth];
    let row = |first: &str, cells: [String; 3]| [&[first.to_owned()], &cells[..]].concat();
    let counts = |kind: Kind| {
        let count = |verdict| rulings(sections, kind).filter(|it| it.1.verdict == verdict).count();
        row(kind.heading(), verdicts.map(|verdict| count(verdict).to_string()))
    };
    [row("", verdicts.map(|it| it.to_string()))]
        .into_iter()
        .chain(kinds(sections).map(counts))
        .collect()
}

/// The verdicts in a few lines, for the end of a run.
pub(super) fn summary(sections: &[Section]) -> String {
    let line =
        |row: &Vec<String>| format!("{:44} {:>10} {:>8} {:>24}\n", row[0], row[1], row[2], row[3]);
    tally(sections).iter().map(line).collect()
}

pub(super) fn markdown(sections: &[Section]) -> String {
    let table = |rows: Vec<Vec<String>>| {
        let line = |row: &Vec<String>| {
            let cells = row.iter().map(|cell| escaped(cell).replace('|', "\\|"));
            format!("| {} |\n", Vec::from_iter(cells).join(" | "))
        };
        let mut lines = Vec::from_iter(rows.iter().map(line));
        lines.insert(1, format!("{}|\n", "|---".repeat(rows[0].len())));
        lines.concat()
    };
    let part = |kind: Kind| format!("\n## {}\n\n{}", kind.heading(), table(claims(sections, kind)));
    let parts = String::from_iter(kinds(sections).map(part));
    format!("# Verdicts\n\n{METHOD}\n\n{}{parts}", table(tally(sections)))
}

pub(super) fn html(sections: &[Section], profile: Profile) -> String {
    let missing =
        String::from_iter(NOT_REBUILT.map(|text| format!("<li>{}</li>\n", escaped(text))));
    let contents = sections.iter().map(|it| {
        format!("<li><a href=\"#{}\">{}</a></li>\n", escaped(&it.name), escaped(&it.title))
    });
    let part =
        |kind: Kind| format!("<h3>{}</h3>\n{}\n", kind.heading(), table(&claims(sections, kind)));
    let section = |it: &Section| {
        let body = match &it.body {
            Body::Plot(Some(svg)) => svg.clone(),
            Body::Plot(None) => "<p>This run was too short to give a point.</p>".to_owned(),
            Body::Table => table(&it.rows),
        };
        format!(
            "<h3 id=\"{}\">{}</h3>\n<p>{}</p>\n{body}\n",
            escaped(&it.name),
            escaped(&it.title),
            escaped(&it.note)
        )
    };
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>nbtc: five papers, reproduced</title>\n\
         <style>{STYLE}</style>\n<h1>Five papers, reproduced</h1>\n<p>Made by nbtc {} with the profile {}.</p>\n\
         <h2>Verdicts</h2>\n<p>{METHOD}</p>\n{}\n{}\n<h2>What cannot be rebuilt</h2>\n<ul>\n{missing}</ul>\n\
         <h2>Figures and tables</h2>\n<ul>\n{}</ul>\n{}</html>\n",
        env!("CARGO_PKG_VERSION"),
        format!("{profile:?}").to_lowercase(),
        table(&tally(sections)),
        String::from_iter(kinds(sections).map(part)),
        String::from_iter(contents),
        String::from_iter(sections.iter().map(section)),
    )
}

fn table(rows: &[Vec<String>]) -> String {
    let row = |(at, cells): (usize, &Vec<String>)| {
        let tag = if at == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            String::from_iter(cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))))
        )
    };
    format!("<table>\n{}</table>", String::from_iter(rows.iter().enumerate().map(row)))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\n', " ")
}
