//! Decoder speeds on one core, as multiples of a baseline that is measured in the same run.

mod baseline;
mod cases;
#[cfg(feature = "peers")]
mod ldpc_toolbox;
#[cfg(feature = "peers")]
mod pccc;

use std::time::{Duration, Instant};

use nbtc_codec::{Backend, Decoded, Decoder, SoftFrames};
use nbtc_modem::{ChaCha8Rng, Noise, Received, SeedableRng};
use nbtc_scheme::Draft;
use nbtc_sim::{Link, random_message};

use self::cases::{CASES, Case, FULL};

const SHORTEST_SAMPLE: Duration = Duration::from_millis(30);

/// Measure the decoders against the scalar baseline
#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Keep only the rows whose names contain this
    filter: Option<String>,
    /// Measure every vector back end of this processor, and not only the one in use
    #[arg(long)]
    all_backends: bool,
    /// The rounds. Each row runs once in a round, and its fastest round counts
    #[arg(long, default_value = "9", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

struct Row {
    name: String,
    backend: Backend,
    decoder: Box<dyn Decoder>,
    input: SoftFrames,
    output: Vec<Decoded>,
    best_mbps: f64,
}

impl Row {
    /// Prepares one batch of noisy frames.
    fn new(
        name: String,
        backend: Backend,
        decoder: Box<dyn Decoder>,
        link: &Link,
        ebn0_db: f64,
    ) -> anyhow::Result<Self> {
        let (sizes, frames) = (link.dimensions(), decoder.preferred_batch());
        let noise = Noise::from_esn0_db(link.snr_from_ebn0_db(ebn0_db)?.esn0_db())?;
        let (mut input, mut demapper) =
            (decoder.soft_frames(frames), link.modem().demapper(decoder.soft_format()));
        let (mut rng, mut points, mut received) =
            (ChaCha8Rng::seed_from_u64(1), Vec::new(), Received::default());
        for frame in 0..frames {
            let message = random_message(sizes, &mut rng);
            link.modem().modulate(&link.encoder().encode(&message)?, &mut points)?;
            link.channel().transmit(&points, noise, &mut rng, &mut received);
            demapper.demap(&received, &mut input, frame)?;
        }
        Ok(Self {
            name,
            backend,
            decoder,
            input,
            output: vec![Decoded::default(); frames],
            best_mbps: 0.0,
        })
    }

    fn sample(&mut self) -> anyhow::Result<()> {
        let (start, mut frames) = (Instant::now(), 0);
        while start.elapsed() < SHORTEST_SAMPLE {
            self.decoder.decode_batch(&self.input, &mut self.output, None)?;
            frames += self.output.len();
        }
        let bits = frames * self.decoder.dimensions().message_bits();
        self.best_mbps = self.best_mbps.max(bits as f64 / start.elapsed().as_secs_f64() / 1e6);
        Ok(())
    }
}

/// Other crates' decoders of the same work.
#[cfg(feature = "peers")]
fn peers(case: Case) -> anyhow::Result<Vec<Row>> {
    let link = || anyhow::Ok(Draft::preset(case.0)?.set_all(case.1)?.build()?.link().clone());
    let row =
        |name: &str, decoder| Row::new(name.to_owned(), Backend::SCALAR, decoder, &link()?, case.2);
    if case == cases::LTE {
        let decoder = pccc::decoder(link()?.dimensions().message_bits(), 6)?;
        return Ok(vec![row("the same by the pccc crate", decoder)?]);
    }
    // Its belief propagation, and the fastest of its other rules.
    let rules = ["HLTanhf32", "HLAminstari8"].into_iter().filter(|_| case == cases::NR_LDPC);
    let peer = |rule| {
        let decoder = ldpc_toolbox::decoder(link()?.modem().layout(), rule, 10)?;
        row(&format!("the same by the ldpc-toolbox crate, {rule}"), decoder)
    };
    rules.map(peer).collect()
}

#[cfg(not(feature = "peers"))]
fn peers(_: Case) -> anyhow::Result<Vec<Row>> {
    Ok(Vec::new())
}

pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let backends = match Backend::available().split_first() {
        Some((_scalar, vectors)) if arguments.all_backends => vectors.to_vec(),
        _ => vec![Backend::detect()?],
    };
    let klaimi = Draft::preset("klaimi-2018")?.build()?;
    let mut rows = vec![Row::new(
        "B, the baseline".to_owned(),
        Backend::SCALAR,
        baseline::decoder()?,
        klaimi.link(),
        3.2,
    )?];
    for &case @ (preset, settings, ebn0_db) in CASES {
        let shown = settings
            .iter()
            .filter(|&&setting| setting != FULL)
            .map(|it| it.trim_start_matches("decoder."));
        let name = Vec::from_iter([preset].into_iter().chain(shown)).join(" ");
        if !name.contains(arguments.filter.as_deref().unwrap_or_default()) {
            continue;
        }
        let draft = Draft::preset(preset)?.set_all(settings)?;
        for &backend in &backends {
            let link = draft.clone().build_on(backend)?.link().clone();
            rows.push(Row::new(name.clone(), backend, link.decoder(), &link, ebn0_db)?);
        }
        rows.extend(peers(case)?);
    }

    // Taking turns gives every row the same share of a busy machine's bad moments.
    for _ in 0..arguments.rounds {
        rows.iter_mut().try_for_each(Row::sample)?;
    }

    let unit = rows[0].best_mbps;
    let width = rows.iter().map(|row| row.name.len()).max().unwrap_or_default();
    println!(
        "| {:width$} | back end |  Mbit/s |      B |\n|-{:-<width$}-|----------|--------:|-------:|",
        "work", ""
    );
    for Row { name, backend, best_mbps, .. } in &rows {
        println!("| {name:width$} | {backend:8} | {best_mbps:7.3} | {:6.1} |", best_mbps / unit);
    }
    println!("\nThe baseline takes {:.2} ns a branch.", 1e3 / (unit * baseline::BRANCHES_PER_BIT));
    Ok(())
}
