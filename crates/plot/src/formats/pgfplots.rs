//! Panels as source for pgfplots, with their data, in the places that the page gave them.

use crate::LegendPlace;
use crate::axis::{Axis, Tick};
use crate::page::{Legend, Page, Placed, Strokes};
use crate::panel::{COLOURS, MARKERS, Panel, Point, Series};
use crate::text::{Script, runs};

/// The shapes of the page's markers, in the same order.
const MARKS: [(&str, i32); MARKERS] = [
    ("*", 0),
    ("square*", 0),
    ("triangle*", 0),
    ("diamond*", 0),
    ("triangle*", 180),
    ("pentagon*", 0),
    ("triangle*", 270),
    ("triangle*", 90),
];
const ARROW: &str = "only marks, mark=text, text mark={$\\overline{\\downarrow}$}, \
                     text mark style={anchor=north, inner sep=0pt}";
/// LaTeX sets these letters in its default encoding.
const LATIN: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŹźŻżŽž";
/// Characters of mathematics, each followed by its command.
const MATHEMATICS: &str = "Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega \
    α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta κ kappa λ lambda μ mu µ mu \
    ν nu ξ xi π pi ρ rho σ sigma τ tau φ varphi χ chi ψ psi ω omega × times · cdot ± pm ≤ leq \
    ≥ geq ≈ approx ∞ infty → rightarrow";

pub(super) fn write(panels: &[Panel], page: &Page) -> String {
    let colours = COLOURS.iter().enumerate().map(|(at, [red, green, blue])| {
        format!("\\definecolor{{nbtc{at}}}{{RGB}}{{{red},{green},{blue}}}\n")
    });
    let axes = panels.iter().zip(&page.placed).map(|(panel, placed)| axis(panel, placed, page));
    format!(
        "% Compile this file alone, or \\input it into a document that loads pgfplots.\n\
         \\ifdefined\\pgfplotsset\\else\n\\documentclass{{article}}\n\
         \\usepackage[papersize={{{:.0}bp,{:.0}bp}},margin=2bp]{{geometry}}\n\
         \\usepackage{{pgfplots}}\n\\pagestyle{{empty}}\n\\setlength{{\\parindent}}{{0pt}}\n\
         \\def\\nbtcend{{\\end{{document}}}}\n\\begin{{document}}\n\\fi\n\
         \\providecommand{{\\nbtcunicode}}[1]{{\\ifdefined\\Umathcode#1\\else?\\fi}}%\n\
         \\begin{{tikzpicture}}[font={}]\n\\pgfplotsset{{compat=1.16}}\n{}{}\\end{{tikzpicture}}%\n\
         \\ifdefined\\nbtcend\\expandafter\\nbtcend\\fi\n",
        page.width + 2.0 * page.text_size,
        page.height + 3.0 * page.text_size,
        font(page.text_size),
        String::from_iter(colours),
        String::from_iter(axes),
    )
}

fn font(size: f64) -> String {
    format!("\\fontsize{{{:.0}}}{{{:.0}}}\\selectfont", size, 1.2 * size)
}

fn axis(panel: &Panel, placed: &Placed, page: &Page) -> String {
    let frame = &placed.frame;
    let mut options = vec![
        format!("at={{({:.1}bp,{:.1}bp)}}, anchor=north west", frame.left, -frame.top),
        format!("scale only axis, width={:.1}bp, height={:.1}bp", frame.width, frame.height),
        format!("title={{{}}}, title style={{align=center, yshift=-4bp}}", lines(&placed.title)),
        format!("xlabel={{{}}}, ylabel={{{}}}", lines(&placed.x_label), lines(&placed.y_label)),
        "label style={align=center}, scaled ticks=false, unbounded coords=jump".to_owned(),
        "grid=both, major grid style={black!20}, minor grid style={black!7}".to_owned(),
        ticks('x', &panel.x, &placed.ticks[0]),
        ticks('y', &panel.y, &placed.ticks[1]),
    ];
    options.extend(placed.legend.as_ref().map(|it| legend_options(it, placed)));
    let mut body = String::from_iter(panel.series.iter().map(|it| plots(it, panel, page.strokes)));
    for (series, label) in placed.legend.iter().flat_map(|legend| &legend.entries) {
        let look = series.map_or(ARROW.to_owned(), |at| look(&panel.series[at], page.strokes));
        body += &format!("\\addlegendimage{{{look}}}\n\\addlegendentry{{{}}}\n", lines(label));
    }
    format!("\\begin{{axis}}[\n  {}]\n{body}\\end{{axis}}\n", options.join(",\n  "))
}

fn ticks(name: char, axis: &Axis, ticks: &[Tick]) -> String {
    let values = |is_major| {
        let chosen = ticks.iter().filter(|tick| tick.1.is_some() == is_major);
        Vec::from_iter(chosen.map(|tick| number(tick.0))).join(",")
    };
    let labels = ticks.iter().filter_map(|tick| Some(format!("{{{}}}", text(tick.1.as_ref()?))));
    format!(
        "{name}mode={}, {name}min={}, {name}max={},\n  {name}tick={{{}}}, minor {name}tick={{{}}},\n  \
         {name}ticklabels={{{}}}",
        if axis.is_logarithmic() { "log" } else { "normal" },
        number(axis.range[0]),
        number(axis.range[1]),
        values(true),
        values(false),
        Vec::from_iter(labels).join(","),
    )
}

fn legend_options(legend: &Legend, placed: &Placed) -> String {
    let (at, anchor) = match legend.place {
        LegendPlace::LowerLeft => ("0.015,0.02", "south west".to_owned()),
        LegendPlace::UpperRight => ("0.985,0.98", "north east".to_owned()),
        LegendPlace::LowerRight => ("0.985,0.02", "south east".to_owned()),
        LegendPlace::UpperLeft => ("0.015,0.98", "north west".to_owned()),
        _ => ("1,0", format!("north east, yshift=-{:.0}bp", placed.foot + legend.text_size)),
    };
    format!(
        "legend columns={}, legend cell align=left,\n  legend style={{at={{({at})}}, anchor={anchor}, \
         draw=black!33, inner sep=1.5bp, nodes={{align=left, inner ysep=0.8bp}}, font={}}}",
        legend.columns,
        font(legend.text_size),
    )
}

fn look(series: &Series, strokes: Strokes) -> String {
    let width = series.weight * strokes.line;
    let mut options = vec![format!("nbtc{}, line width={width:.2}bp", series.colour)];
    if let pairs @ [_, ..] = series.dashes.as_chunks::<2>().0 {
        let pair = |[on, off]: &[f64; 2]| {
            format!(" on {:.1}bp off {:.1}bp", on * strokes.line, off * strokes.line)
        };
        options.push(format!("dash pattern={}", String::from_iter(pairs.iter().map(pair)).trim()));
    }
    options.extend((!series.has_line()).then(|| "only marks".to_owned()));
    options.push(series.marker.map_or("mark=none".to_owned(), |marker| {
        let (mark, turn) = MARKS[marker.shape];
        let size = strokes.radius * if marker.shape < 2 { 0.85 } else { 1.15 };
        let fill = if marker.is_hollow { ", fill=white" } else { "" };
        format!(
            "mark={mark}, mark size={size:.1}bp, mark options={{solid, thin, rotate={turn}{fill}}}"
        )
    }));
    options.join(", ")
}

/// The series' measured points, and then its upper bounds.
fn plots(series: &Series, panel: &Panel, strokes: Strokes) -> String {
    // TeX's arithmetic overflows far outside the axes.
    let is_near = |point: &&Point| {
        [panel.x.share(point.x), panel.y.share(point.y)].iter().all(|it| it.abs() < 20.0)
    };
    let coordinates = |point: &Point| {
        let bar = point.interval.map(|[low, high]| {
            let low = low.max(panel.y.range[0].min(point.y));
            format!(" += (0,{}) -= (0,{})", number(high - point.y), number(point.y - low))
        });
        format!("  ({},{}){}\n", number(point.x), number(point.y), bar.unwrap_or_default())
    };
    let lines = series
        .stretches()
        .filter(|stretch| !stretch[0].is_bound)
        .map(|stretch| String::from_iter(stretch.iter().filter(is_near).map(coordinates)));
    let measured = Vec::from_iter(lines.filter(|it| !it.is_empty())).join("  (nan,nan)\n");
    let bounds = series.points.iter().filter(|point| point.is_bound && panel.shows(point));
    let bars = "error bars/.cd, y dir=both, y explicit, error bar style={solid, thin}";
    let plots = [
        (format!("{}, {bars}", look(series, strokes)), measured),
        (format!("nbtc{}, {ARROW}", series.colour), bounds.map(coordinates).collect()),
    ];
    let plot = |(options, points): &(String, String)| {
        format!("\\addplot[forget plot, {options}] coordinates {{\n{points}}};\n")
    };
    plots.iter().filter(|(_, points)| !points.is_empty()).map(plot).collect()
}

fn number(value: f64) -> String {
    format!("{:?}", value as f32)
}

fn lines(lines: &[String]) -> String {
    // The braces keep a line that starts with [ or * from being read as an option of \\.
    Vec::from_iter(lines.iter().map(|line| text(line))).join("\\\\{}")
}

fn text(text: &str) -> String {
    let letter = |c| command(c).unwrap_or_else(|| format!("\\nbtcunicode{{{c}}}"));
    let run = |(script, run): (Script, String)| {
        let run = String::from_iter(run.chars().map(letter));
        match script {
            Script::Plain => run,
            Script::Sub => format!("\\textsubscript{{{run}}}"),
            Script::Super => format!("\\textsuperscript{{{run}}}"),
        }
    };
    runs(text).into_iter().map(run).collect()
}

/// What makes pdflatex print `c`, if it can.
pub(super) fn command(c: char) -> Option<String> {
    let words = Vec::from_iter(MATHEMATICS.split_whitespace());
    let symbol = words.as_chunks::<2>().0.iter().find(|[symbol, _]| symbol.starts_with(c));
    Some(match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\\char34}".to_owned(),
        // These would join their neighbours in ligatures.
        '-' | '`' | '\'' => format!("{c}{{}}"),
        '−' => "$-$".to_owned(),
        ' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' | '°' => c.to_string(),
        _ if LATIN.contains(c) => c.to_string(),
        _ => format!("$\\{}$", symbol?[1]),
    })
}
