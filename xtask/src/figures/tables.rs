//! The papers' tables, computed from the library. The papers' own numbers appear only as claims.

use anyhow::Context;
use nbtc_decoder_bubble::BubbleOptions;
use nbtc_design::{
    Effort, EncoderOptions, RankedEncoder, Reach, SpectrumOptions, SpectrumTerm, TransformScorer,
    TurboModel, search_encoders, spectrum,
};
use nbtc_gf::{Field, Symbol};
use nbtc_interleaver::Interleaver;
use nbtc_kernels::BubbleCheck;
use nbtc_mnbtc::__private::{Shape, Work};
use nbtc_mnbtc::{MultiInput, primitive_feedbacks};
use nbtc_modem::Constellation;
use nbtc_scheme::{Draft, Scheme};
use nbtc_trellis::Trellis;
use nbtc_turbo::TurboCode;

use super::claim::Kind;
use super::curve::Curve;
use super::description::Figure;
use super::report::{Body, Section};
use super::slide_counts;
use super::verdict::{Ruling, number};

pub(super) struct Table {
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    fill: fn(&mut Sheet) -> anyhow::Result<()>,
}

pub(super) const TABLES: &[Table] = &[
    Table {
        name: "balta-2013-table1",
        title: "Balta 2013, Table 1: the trellises of one block",
        fill: trellises,
    },
    Table {
        name: "balta-2013-table2",
        title: "Balta 2013, Table 2: the work of a Max-Log-MAP pass",
        fill: work,
    },
    Table {
        name: "klaimi-2018-fig2",
        title: "Klaimi 2018, Fig. 2: the bubble check of two lists",
        fill: bubbles,
    },
    Table {
        name: "klaimi-2018-table1",
        title: "Klaimi 2018, Table I: the interleaver",
        fill: interleaver,
    },
    Table {
        name: "klaimi-2018-table3",
        title: "Klaimi 2018, Table III: the most operations in a frame",
        fill: operations,
    },
    Table {
        name: "klaimi-2019-table-accumulator",
        title: "Klaimi 2019: the best accumulator and the best encoder",
        fill: accumulators,
    },
    Table {
        name: "klaimi-2019-table-arp",
        title: "Klaimi 2019: the cycles of ARP I and II, and what the masks send of them, at K = 30",
        fill: cycles,
    },
    Table {
        name: "klaimi-2019-table-codes",
        title: "Klaimi 2019: three GF(64) codes on 64-QAM",
        fill: codes,
    },
    Table {
        name: "klaimi-2019-table-mappings",
        title: "Klaimi 2019: the best GF(16) code for other labellings of 16-QAM",
        fill: mappings,
    },
    Table {
        name: "wilking-2023-table1",
        title: "Wilking 2023, Table I: the published transformations, and ours",
        fill: transforms,
    },
];

#[derive(Default)]
struct Sheet {
    rows: Vec<Vec<String>>,
    rulings: Vec<Ruling>,
    /// That of the claims that follow.
    kind: Kind,
}

macro_rules! row {
    ($sheet:expr, $($cell:expr),+) => { $sheet.rows.push(vec![$($cell.to_string()),+]) };
}

impl Sheet {
    fn claim(&mut self, text: &str, [paper, tolerance]: [f64; 2], ours: f64, reason: &str) {
        let agrees = [paper - tolerance, paper + tolerance];
        self.rulings.push(Ruling::new(text, self.kind, agrees, &[Some([ours; 3])], reason));
    }
}

impl Table {
    pub(super) fn section(&self) -> anyhow::Result<Section> {
        let mut sheet = Sheet::default();
        (self.fill)(&mut sheet)?;
        let (name, title, Sheet { rows, rulings, .. }) =
            (self.name.to_owned(), self.title.to_owned(), sheet);
        Ok(Section { name, title, note: String::new(), body: Body::Table, rows, rulings })
    }
}

fn build(preset: &str, settings: &[&str]) -> anyhow::Result<Scheme> {
    Ok(Draft::preset(preset)?.set_all(settings)?.build()?)
}

fn turbo<T: Trellis + 'static>(scheme: &Scheme) -> anyhow::Result<&TurboCode<T>> {
    scheme.code().context("that is another kind of code")
}

/// The two nearest terms of the first encoder.
fn nearest(scheme: &Scheme, max_length: Option<usize>) -> anyhow::Result<Vec<SpectrumTerm>> {
    let (code, mut options) = (turbo(scheme)?.trellis(), SpectrumOptions::default());
    (options.terms, options.max_length) = (2, max_length);
    Ok(spectrum(code, scheme.link().modem().constellation(), options, Effort::new(1))?.terms)
}

fn balta_shape() -> anyhow::Result<(Shape, MultiInput)> {
    let scheme = build("balta-2013", &[])?;
    let code = turbo::<MultiInput>(&scheme)?;
    Ok((Shape::of(code.trellis(), code.interleaver().len() as u32), code.trellis().clone()))
}

fn trellises(sheet: &mut Sheet) -> anyhow::Result<()> {
    let (shape, encoder) = balta_shape()?;
    row!(sheet, "encoder", "steps", "rate", "states", "branches a step", "branches");
    let shapes = [
        ("multi-binary", shape.multi_binary(encoder.memory() as u8)),
        ("non-binary", shape.non_binary()),
        ("multi-non-binary", shape),
    ];
    for (name, it) in shapes {
        row!(
            sheet,
            name,
            it.steps(),
            number(it.rate()),
            it.states(),
            it.branches_per_step(),
            it.branches()
        );
    }
    sheet.kind = Kind::Formula;
    let reason = "a step has 2^(Q (M + R)) branches, as the paper's Table 2 says";
    sheet.claim(
        "A step has (2^Q)^((R + 1) M) branches",
        [262_144.0, 0.0],
        shape.branches_per_step() as f64,
        reason,
    );
    sheet.kind = Kind::Paper;
    let feedbacks = primitive_feedbacks(encoder.field(), encoder.memory())?.len();
    sheet.claim("12 feedback polynomials are primitive", [12.0, 0.0], feedbacks as f64, "");
    Ok(())
}

fn work(sheet: &mut Sheet) -> anyhow::Result<()> {
    let (shape, encoder) = balta_shape()?;
    let cells = (encoder.memory() * encoder.field().symbol_bits()) as u8;
    row!(sheet, "decoder", "coefficient", "count", "products for each", "sums", "comparisons");
    for (name, it) in [
        ("single-binary", shape.single_binary(cells)),
        ("multi-binary", shape.multi_binary(cells)),
        ("multi-non-binary", shape),
    ] {
        for (what, work) in
            [("α or β", it.state_metrics()), ("γ", it.branch_metrics()), ("L", it.posteriors())]
        {
            let Work { count, products, sums, comparisons, .. } = work;
            row!(sheet, name, what, count, products, sums, comparisons);
        }
    }
    Ok(())
}

fn bubbles(sheet: &mut Sheet) -> anyhow::Result<()> {
    let (u, v) = ([0u8, 7, 15, 21, 25], [0, 6, 13, 17, 21]);
    let sums = Vec::from_iter(BubbleCheck::new(&u, &v, &mut Vec::new()).take(u.len()));
    row!(sheet, "output", "sum", "from U", "from V");
    (1..).zip(&sums).for_each(|(at, (sum, i, j))| row!(sheet, at, sum, i + 1, j + 1));
    sheet.kind = Kind::Formula;
    sheet.claim("The second output is U(1) + V(2) = 6", [6.0, 0.0], sums[1].0.into(), "");
    Ok(())
}

fn interleaver(sheet: &mut Sheet) -> anyhow::Result<()> {
    let scheme = build("klaimi-2018", &[])?;
    let arp = turbo::<nbtc_trellis::Memory1>(&scheme)?.interleaver();
    let (spread, cycles) = (arp.spread(), arp.correlation());
    row!(sheet, "symbols", "spread", "girth", "shortest cycles");
    row!(sheet, arp.len(), spread, cycles.girth, cycles.cycles);
    sheet.claim(
        "The least spread is 30",
        [30.0, 0.0],
        spread as f64,
        "30 may have been the goal of the search, which the result exceeds",
    );
    sheet.claim("The girth is 8", [8.0, 0.0], cycles.girth as f64, "");
    Ok(())
}

fn operations(sheet: &mut Sheet) -> anyhow::Result<()> {
    sheet.kind = Kind::Formula;
    let full = nbtc_decoder_mlm::acs_per_frame(64, 900, 8) as f64 / 1e6;
    row!(sheet, "decoder", "millions of operations", "saving (%)");
    row!(sheet, "Min-Log-MAP", number(full), 0);
    sheet.claim("Min-Log-MAP takes 176.9 million operations", [176.9, 0.05], full, "");
    for (n_m, millions, percent) in [(16, 88.4, 50.1), (8, 44.2, 75.1), (4, 22.1, 87.5)] {
        let most = BubbleOptions::new(1, n_m).acs_bound(64, 900, 8) as f64 / 1e6;
        let saving = 100.0 * (1.0 - most / full);
        row!(sheet, format!("bubble check, n_m {n_m}"), number(most), number(saving));
        sheet.claim(
            &format!("With n_m {n_m} the bound on operations is {millions} million"),
            [millions, 0.05],
            most,
            "the paper cuts off the digits, and does not round",
        );
        sheet.claim(
            &format!("That bound saves {percent} %"),
            [percent, 0.05],
            saving,
            "its own equations give exactly a half and three quarters",
        );
    }
    Ok(())
}

fn accumulators(sheet: &mut Sheet) -> anyhow::Result<()> {
    let (field, mut options) = (Field::new(4, 0x7)?, EncoderOptions::default());
    options.keep = 1000;
    let codes = search_encoders(&field, &Constellation::qam(4)?, options, Effort::new(1))?.encoders;
    let accumulator = codes
        .iter()
        .find(|it| it.encoder.coefficients()[2] == Symbol::ZERO)
        .context("no accumulator")?;
    row!(sheet, "on GF(4) and 4-QAM", "coefficients", "squared distance");
    for (name, RankedEncoder { encoder: code, nearest: term, .. }) in
        [("accumulator", accumulator), ("any encoder", &codes[0])]
    {
        row!(sheet, name, symbols(&code.coefficients()), number(term.squared_distance));
    }
    let gain =
        100.0 * (codes[0].nearest.squared_distance / accumulator.nearest.squared_distance - 1.0);
    let reason = "the slides may take the gain as a share of the larger distance";
    sheet.claim(
        "The encoder's distance is 25 % above the accumulator's, for q = 4",
        [25.0, 0.5],
        gain,
        reason,
    );
    Ok(())
}

fn symbols(symbols: &[Symbol]) -> String {
    Vec::from_iter(symbols.iter().map(Symbol::to_string)).join(" ")
}

/// The slides give no length. Their counts come out at 30.
fn cycles(sheet: &mut Sheet) -> anyhow::Result<()> {
    const LENGTH: usize = 30;
    const MASKS: [(&str, [&str; 3], f64); 2] = [
        ("I", ["1", "0010001000", "0100010100"], 2.0),
        ("II", ["1", "0100001100", "0011000000"], 0.0),
    ];
    sheet.kind = Kind::Reading;
    row!(
        sheet,
        "ARP",
        "spread",
        "girth",
        "shortest cycles",
        "n(g)",
        "T_g",
        "most through one pair"
    );
    for (name, period, shifts, count, shared) in
        [("I", 19, &[0, 25, 14][..], 2.0, 1.0), ("II", 7, &[0, 17, 3, 22, 28], 4.0, 2.0)]
    {
        let arp = Interleaver::arp(LENGTH, period, shifts)?;
        let found = arp.correlation();
        let cycles = slide_counts::cycles(&arp, found.girth);
        // The symbols of one period of the ARP are on so many shortest cycles.
        let in_a_period = (cycles.len() * found.girth * shifts.len()) as f64 / LENGTH as f64;
        let exchanges = cycles.iter().map(slide_counts::exchanges).min().unwrap_or(0);
        let most = found.most_shared;
        row!(sheet, name, arp.spread(), found.girth, found.cycles, in_a_period, exchanges, most);
        sheet.claim(&format!("ARP {name} has n(g) = {count}"), [count, 0.0], in_a_period, "");
        sheet.claim(&format!("ARP {name} has T_g = 4"), [4.0, 0.0], exchanges as f64, "");
        let reason = "no pair of symbols lies on two shortest cycles, and the slides give no rule";
        sheet.claim(&format!("ARP {name} has m = {shared}"), [shared, 0.0], most as f64, reason);
        for (mask, masks, parities) in MASKS.into_iter().filter(|_| name == "I") {
            for (at, (count, paper)) in [("np_s", 4.0), ("np_p", parities)].into_iter().enumerate()
            {
                let least = cycles.iter().map(|it| slide_counts::sent(it, &arp, masks)[at]).min();
                let text = format!("With ARP I, mask {mask} has {count} = {paper}");
                sheet.claim(&text, [paper, 0.0], least.unwrap_or(0) as f64, "");
            }
        }
    }
    Ok(())
}

fn codes(sheet: &mut Sheet) -> anyhow::Result<()> {
    let published = [
        ([41, 2, 0], [(0.38, 238_422), (0.57, 230_886)]),
        ([41, 1, 24], [(1.14, 1_542_390), (1.23, 4_111_444)]),
        ([31, 5, 18], [(1.52, 652_698), (1.61, 1_084_014)]),
    ];
    row!(
        sheet,
        "coefficients",
        "first squared distance",
        "true pairs",
        "n(d) by the slides' rule",
        "second",
        "true pairs",
        "n(d) by the slides' rule",
        "least at any length"
    );
    for (code, terms) in published {
        let scheme = build("klaimi-2018", &[&format!("code.coefficients={code:?}")])?;
        let (found, least) =
            (nearest(&scheme, Some(3))?, nearest(&scheme, None)?[0].squared_distance);
        let counts = slide_counts::pairs_of_paths(
            turbo(&scheme)?.trellis(),
            scheme.link().modem().constellation(),
            [0, 1].map(|at| found[at].squared_distance),
        );
        let [first, second] = [0, 1].map(|at| number(found[at].squared_distance));
        row!(
            sheet,
            format!("{code:?}"),
            first,
            found[0].pairs,
            counts[0],
            second,
            found[1].pairs,
            counts[1],
            number(least)
        );
        for (at, ((distance, count), term)) in (1..).zip(terms.into_iter().zip(&found)) {
            sheet.claim(
                &format!("{code:?} has d{at}² = {distance} within three steps"),
                [distance, 0.01],
                term.squared_distance,
                "",
            );
            sheet.kind = Kind::Reading;
            sheet.claim(
                &format!("{code:?} has n(d{at}) = {count}, to 0.1 %"),
                [count.into(), (f64::from(count) / 1000.0).round()],
                counts[at - 1] as f64,
                "the slides do not state their rule",
            );
            sheet.kind = Kind::Paper;
        }
        sheet.claim(
            &format!("{} is the least squared distance of {code:?}", terms[0].0),
            [terms[0].0, 0.01],
            least,
            "pairs of four steps are nearer",
        );
    }
    Ok(())
}

fn mappings(sheet: &mut Sheet) -> anyhow::Result<()> {
    const RANDOM: u64 = 8;
    let (field, gray, mut distances) = (Field::new(16, 0x19)?, Constellation::qam(16)?, Vec::new());
    let mut labellings = vec![
        ("Gray".to_owned(), gray.clone()),
        ("natural".to_owned(), Constellation::natural_qam(16)?),
    ];
    for seed in 1..=RANDOM {
        labellings.push((
            format!("random, seed {seed}"),
            gray.relabelled(Interleaver::random(16, seed)?.positions())?,
        ));
    }
    row!(sheet, "labelling", "best coefficients", "squared distance");
    for (name, constellation) in labellings {
        let RankedEncoder { encoder: code, nearest: term, .. } =
            search_encoders(&field, &constellation, EncoderOptions::default(), Effort::new(1))?
                .encoders
                .swap_remove(0);
        row!(sheet, name, symbols(&code.coefficients()), number(term.squared_distance));
        distances.push(term.squared_distance);
    }
    let gains = || distances[1..].iter().map(|distance| distance - distances[0]);
    let (text, best) = (
        "Mappings need no search: none of those tried beats Gray's",
        gains().fold(f64::MIN, f64::max),
    );
    sheet.rulings.push(Ruling::new(
        text,
        Kind::Reading,
        [f64::NEG_INFINITY, 0.01],
        &[Some([best; 3])],
        "",
    ));
    sheet.kind = Kind::Reading;
    let reason = "the other labellings lose distance, so the one that is fixed must be a good one";
    sheet.claim(
        "Every mapping allows the same distance",
        [0.0, 0.01],
        gains().fold(0.0, f64::min),
        reason,
    );
    Ok(())
}

/// The tables are those of the figure's curves.
fn transforms(sheet: &mut Sheet) -> anyhow::Result<()> {
    let figure = Figure::all()?
        .into_iter()
        .find(|it| it.name == "wilking-2023-fig3")
        .context("its figure is missing")?;
    row!(sheet, "code", "Γ(0) to Γ(15)", "least squared distance on a cycle");
    for Curve { source, scheme, .. } in Curve::all_of(&figure)? {
        let model = TurboModel::new(turbo(&scheme)?, scheme.link().modem())?;
        let events = TransformScorer::new(&model, Reach::default(), Effort::new(1))?
            .score(model.transform(), Effort::new(1))?;
        row!(
            sheet,
            source.label,
            symbols(&model.transform().tables()[0]),
            events.first().map_or("none".to_owned(), |it| number(it.squared_distance))
        );
    }
    for (name, distance) in [("c1", 4.0), ("c2", 1.6)] {
        let least =
            nearest(&build(&format!("wilking-2023-{name}"), &[])?, None)?[0].squared_distance;
        sheet.claim(
            &format!("{} has the least squared distance {distance:.1}", name.to_uppercase()),
            [distance, 0.01],
            least,
            "",
        );
    }
    Ok(())
}
