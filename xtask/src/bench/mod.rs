//! Decoder speeds on one core, as multiples of a baseline that is measured in the same run.

mod baseline;

use std::time::{Duration, Instant};

use nbtc_codec::{Backend, Decoded, Decoder, SoftFrames};
use nbtc_modem::{ChaCha8Rng, Noise, Received, SeedableRng};
use nbtc_scheme::Draft;
use nbtc_sim::{Link, random_message};

const SHORTEST_SAMPLE: Duration = Duration::from_millis(30);

/// A preset, its overrides and the Eb/N0 of its frames. Iterations run in full unless it names a stop rule.
type Case = (&'static str, &'static [&'static str], f64);

const CASES: &[Case] = &[
    ("klaimi-2018", &["decoder.arithmetic=f32"], 3.2),
    ("klaimi-2018", &[], 3.2),
    ("klaimi-2018", &["code.coefficients=[31,5,18]"], 3.8),
    ("klaimi-2018", &["decoder.arithmetic=fixed"], 3.2),
    ("klaimi-2018", &["decoder.algorithm=map"], 3.2),
    ("klaimi-2018", &["decoder.algorithm=map", "decoder.form=dense"], 3.2),
    ("klaimi-2018-c1", &[], 3.4),
    ("klaimi-2018-c2", &[], 3.4),
    ("klaimi-2018-c2", &["decoder.outside=nothing"], 3.4),
    ("klaimi-2018-c3", &[], 3.4),
    ("wilking-2023-c1", &["decoder.arithmetic=f32"], 2.5),
    ("wilking-2023-c1", &[], 2.5),
    ("balta-2013", &["decoder.iterations=8", "decoder.arithmetic=f32"], 1.4),
    ("balta-2013", &["decoder.iterations=8"], 1.4),
    ("balta-2013", &["decoder.iterations=8", "decoder.algorithm=map"], 1.4),
    ("beidou-b1c-sf2", &["decoder.stop=syndrome"], 1.5),
    ("beidou-b1c-sf2", &["decoder.stop=syndrome", "decoder.algorithm=min-sum"], 1.5),
    ("beidou-b1c-sf2", &["decoder.stop=syndrome", "decoder.algorithm=min-max"], 1.5),
    ("beidou-b1c-sf2", &["decoder.stop=syndrome", "decoder.algorithm=ems"], 1.5),
    ("mostari-2019-serial", &[], 6.0),
    ("mostari-2019-single", &["decoder.iterations=8"], 6.0),
    ("mostari-2019-single", &["decoder.iterations=8", "decoder.algorithm=min-sum"], 6.0),
    (
        "mostari-2019-single",
        &["decoder.iterations=8", "code.matrix.columns=15360", "code.matrix.rows=10240"],
        6.0,
    ),
];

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
    for &(preset, settings, ebn0_db) in CASES {
        let name = [&[preset], settings].concat().join(" ");
        if !name.contains(arguments.filter.as_deref().unwrap_or_default()) {
            continue;
        }
        for &backend in &backends {
            let scheme = Draft::preset(preset)?
                .set("decoder.stop=none")?
                .set_all(settings)?
                .build_on(backend)?;
            rows.push(Row::new(
                name.clone(),
                backend,
                scheme.link().decoder(),
                scheme.link(),
                ebn0_db,
            )?);
        }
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
