use std::path::PathBuf;

use nbtc_codec::Status;
use nbtc_formats::Content;
use nbtc_modem::Noise;
use nbtc_sim::Link;
use nbtc_stream::{DecodeOptions, Event, Finding, Polarity, Summary};

use crate::arguments::SnrArguments;
use crate::failure::Failure;
use crate::progress::note;
use crate::streams::{End, MessageArguments, StreamArguments, failure, warn};

const EXAMPLES: &str = "Examples:
  nbtc decode wilking-2023-c1 received.iq photo.jpg
  nbtc decode beidou-b2a soft.f32 - --from llr-f32 --llr-sign 1 --to bits
  nbtc decode beidou-b2b log.hex - --from hex --polarity either --to hex
  nbtc decode beidou-b2a rows.npy beliefs.npy --from npy-probabilities --to npy-probabilities
  nbtc decode klaimi-2018 capture.sigmf-meta - --to symbols --status frames.csv";

/// Decode samples, LLRs, symbol costs or hard bits, and report each frame's status
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    streams: StreamArguments,
    #[command(flatten)]
    messages: MessageArguments,
    /// Whether the input, of any kind, is inverted; either tries both signs on each frame
    #[arg(long, value_name = "SIGN", value_enum, default_value = "normal")]
    polarity: Sign,
    /// Write rows for the whole mother codeword, as npy-costs or npy-probabilities
    #[arg(long)]
    codeword: bool,
    /// Write each frame's status as CSV, instead of listing it on standard error
    #[arg(long, value_name = "FILE")]
    status: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Samples")]
    snr: SnrArguments,
    /// N0, the variance of I and Q together, against points of unit energy [default: estimated]
    #[arg(long, value_name = "N0", conflicts_with = "snr")]
    noise_variance: Option<f64>,
    /// The size of a point of unit energy; a negative one turns the samples over [default: 1, unless the samples say otherwise]
    #[arg(long, value_name = "X", value_parser = amplitude, allow_hyphen_values = true)]
    amplitude: Option<f64>,
    /// Read the fading of each sample, as iq-f32 or by the file's name
    #[arg(long, value_name = "FILE")]
    gains: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Sign {
    Normal,
    Inverted,
    Either,
}

fn amplitude(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it: &f64| (1e-12..=1e12).contains(&it.abs()))
        .ok_or("expected a number from 1e-12 to 1e12, of either sign")
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let ends = [End::Received, End::Messages(arguments.messages)];
    let (scheme, mut transfer) = arguments.streams.build(ends, arguments.gains.as_deref())?;
    transfer.statuses.clone_from(&arguments.status);
    transfer.writes_codewords = arguments.codeword;
    let by_snr = arguments.snr.on(&scheme)?.map(|snr| Noise::from_esn0_db(snr.esn0_db()));
    let noise = by_snr.or(arguments.noise_variance.map(Noise::new)).transpose();
    let mut options = DecodeOptions::default();
    options.noise = noise.map_err(|error| Failure::BadInput(error.to_string()))?;
    options.amplitude = arguments.amplitude;
    options.estimates_scale = arguments.streams.estimates_scale();
    options.polarity = match arguments.polarity {
        Sign::Normal => Polarity::Normal,
        Sign::Inverted => Polarity::Inverted,
        Sign::Either => Polarity::Either,
    };

    let mut printer = Printer {
        arguments: &arguments,
        link: scheme.link(),
        noise: options.noise,
        steps_per_nat: arguments.streams.steps_per_nat(),
        frames: 0,
        run: None,
        summary: Summary::default(),
        cause: None,
    };
    let outcome = nbtc_stream::decode(scheme.link(), &transfer, options, |it| printer.print(it))
        .map_err(|error| failure(error, "give it with --gains FILE, or decode LLRs"));
    let Some(failed) = printer.failure() else { return outcome.map(drop) };
    // The stream's own error decides the exit status, but the frames' is worth knowing too.
    outcome.inspect_err(|_| note(&failed))?;
    Err(Failure::Other(failed))
}

/// Puts the events of a decoding into words.
struct Printer<'a> {
    arguments: &'a Arguments,
    link: &'a Link,
    /// As the user gave it.
    noise: Option<Noise>,
    /// As given or estimated.
    steps_per_nat: f32,
    frames: u64,
    /// The first of the latest frames that share a status and a sign, and those.
    run: Option<(u64, (Status, bool))>,
    summary: Summary,
    /// Why frames failed, if that was found out.
    cause: Option<String>,
}

impl Printer<'_> {
    fn print(&mut self, event: Event) {
        self.arguments.streams.report(self.arguments.messages, &event);
        match event {
            Event::Levels { amplitude, noise, .. } => {
                let n0 = noise.n0();
                let ebn0_db = -10.0 * (n0 * self.link.modem().spectral_efficiency()).log10();
                note(&format!(
                    "samples: amplitude {amplitude:.3e}, noise variance {n0:.3e}, Eb/N0 {ebn0_db:.2} dB"
                ));
            }
            Event::Scale(factor) => {
                self.steps_per_nat = factor.recip();
                note(&format!("estimated: {} steps a nat", rounded(factor.recip().into())));
            }
            Event::Frame(report) => {
                let is_turned = report.has_other_sign && report.status.is_success();
                let kind = (report.status, is_turned);
                if self.arguments.status.is_none() && self.run.is_none_or(|run| run.1 != kind) {
                    self.end_run();
                    self.run = Some((self.frames, kind));
                }
                self.frames += 1;
            }
            Event::Finished(summary) => self.finish(summary),
            Event::Finding(finding) => self.explain(finding),
            _ => {}
        }
    }

    fn end_run(&mut self) {
        let Some((first, (status, is_turned))) = self.run.take() else { return };
        let sign = if is_turned { ", inverted" } else { "" };
        match self.frames - 1 {
            last if last == first => note(&format!("frame {first}: {status}{sign}")),
            last => note(&format!("frames {first} to {last}: {status}{sign}")),
        }
    }

    fn finish(&mut self, summary: Summary) {
        self.end_run();
        self.summary = summary;
        let Summary { frames, verified, converged, rescued, failed, .. } = summary;
        let rescued = if rescued > 0 { format!("{rescued} rescued, ") } else { String::new() };
        if frames > 0 {
            note(&format!(
                "{frames} in all: {verified} verified, {converged} converged, {rescued}{failed} \
                 failed; {:.1} % of the soft values clipped",
                100.0 * summary.clipped_share
            ));
        }
    }

    fn explain(&mut self, finding: Finding) {
        match finding {
            Finding::OtherSign(frame) => self.cause = Some(self.other_sign(frame)),
            Finding::OtherBitOrder => {
                let cause = "the first frames fit the code with the other order of bits, so \
                             change --bit-order";
                self.cause = Some(cause.to_owned());
            }
            Finding::OtherKind(kind) => self.cause = Some(format!("check --from, since {kind}")),
            Finding::Rescaled { frames, factor, .. } => self.rescaled(frames, factor.into()),
            Finding::OneSided => {
                warn("the first values all have one sign, so they may be a constant and no signal");
            }
            Finding::OnlyZeros => warn(
                "every good frame is all zeros, which a constant or misread input gives too: unless \
                 zeros were sent, check --from",
            ),
            Finding::BlindToPolarity => warn(
                "this code cannot tell inverted input, which would pass with wrong bits: make sure \
                 of the sign, or set code.crc if the code has that key",
            ),
            Finding::BlindToConjugation => warn(
                "this code cannot tell an inverted spectrum, which would pass with wrong bits: make \
                 sure of the sign of Q, or set code.crc if the code has that key",
            ),
            Finding::ShortCheck { passes, trials, .. } => warn(&format!(
                "this code's check is short: it verifies {:.1} % of frames of pure noise ({passes} \
                 of {trials} tried), so a verified frame may be wrong",
                100.0 * passes as f64 / trials as f64
            )),
            Finding::SpareGains => warn("--gains has more values than there are samples"),
            _ => {}
        }
    }

    fn other_sign(&self, frame: u64) -> String {
        let Summary { frames, failed, content, .. } = self.summary;
        if failed < frames {
            return format!(
                "frame {frame} is inverted: it fits the code far better with the other sign. \
                 --polarity either tries both signs on each frame"
            );
        }
        let remedy = match content {
            _ if self.arguments.polarity == Sign::Inverted => "leave out --polarity inverted",
            Some(Content::Llrs) => "change --llr-sign, or give --polarity inverted",
            _ => "give --polarity inverted",
        };
        format!(
            "the input is inverted: it fits the code far better with the other sign, so {remedy}"
        )
    }

    /// Hard bits have no scale that could be given, and estimated noise is not the user's to mend.
    fn rescaled(&self, frames: u64, factor: f64) {
        let advice = match (self.summary.content, self.noise) {
            (Some(Content::Llrs), _) => format!(
                "give --steps-per-nat {}, or --steps-per-nat auto",
                rounded(f64::from(self.steps_per_nat) / factor)
            ),
            (Some(Content::Costs), _) => "give --steps-per-nat auto".to_owned(),
            (_, Some(_)) => "leave out the noise level, to have it estimated".to_owned(),
            _ => return,
        };
        let (times, way) = if factor < 1.0 { (factor.recip(), "large") } else { (factor, "small") };
        warn(&format!(
            "the soft values seem {} times too {way}, so {frames} of {} frames were decoded again \
             at another scale: {advice}",
            rounded(times),
            self.summary.frames
        ));
    }

    fn failure(&self) -> Option<String> {
        let Summary { frames, failed, content, .. } = self.summary;
        let count = match failed {
            0 => return None,
            _ if failed == frames => "every frame".to_owned(),
            _ => format!("{failed} of {frames} frames"),
        };
        let suspects = match content {
            Some(Content::Llrs) => {
                "the format (--from), that the LLRs start at a frame, and their sign (--llr-sign), \
                 scale (--steps-per-nat) and order (--bit-order)"
            }
            Some(Content::Costs) => {
                "that the rows are costs, -ln P, for npy-costs and probabilities for npy-probabilities, \
                 and that a symbol's first bit is its highest"
            }
            Some(Content::Samples) => {
                "that the input is samples (--from), one for each point from a frame's start, and \
                 their gain and phase (--amplitude)"
            }
            _ => "the scheme, the format (--from), and that the input starts at a frame",
        };
        let advice = match &self.cause {
            Some(cause) => format!("; {cause}"),
            None if failed > frames / 10 => {
                format!(". If the signal is strong enough, check {suspects}")
            }
            None => String::new(),
        };
        Some(format!("{count} failed, and the decisions were written as they stood{advice}"))
    }
}

/// Two significant digits, which is all that an estimate has.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}
