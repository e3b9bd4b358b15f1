use nbtc_codec::Operations;

/// What happened to frames 0 to `frames - 1`. Equal seeds give equal counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The frames.
    pub frames: u64,
    /// The frames whose message came back wrong.
    pub frame_errors: u64,
    /// Those among them that the decoder reported as a success.
    pub undetected_errors: u64,
    /// The wrong message bits.
    pub bit_errors: u64,
    /// The sum of the squares of each frame's wrong bits, which tells how bursty they are.
    pub squared_bit_errors: u64,
    /// Entry i is the number of frames that took i iterations.
    pub iteration_histogram: Vec<u64>,
    /// The soft values that were saturated when they reached the decoder.
    pub clipped_inputs: u64,
    /// The decoder's work, if it counts it.
    pub operations: Option<Operations>,
}

/// What happened to one frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) bit_errors: u64,
    pub(crate) is_success: bool,
    pub(crate) iterations: u32,
    pub(crate) clipped_inputs: u64,
    pub(crate) operations: Option<Operations>,
}

impl Counts {
    /// Frames that took more iterations share the histogram's last entry.
    const MAX_ITERATIONS: usize = 1 << 16;

    pub(crate) fn add(&mut self, outcome: &Outcome) {
        let is_wrong = outcome.bit_errors > 0;
        self.frames += 1;
        self.frame_errors += u64::from(is_wrong);
        self.undetected_errors += u64::from(is_wrong && outcome.is_success);
        self.bit_errors = self.bit_errors.saturating_add(outcome.bit_errors);
        self.squared_bit_errors = self.squared_bit_errors.saturating_add(outcome.bit_errors.pow(2));
        self.clipped_inputs = self.clipped_inputs.saturating_add(outcome.clipped_inputs);
        if let Some(operations) = outcome.operations {
            *self.operations.get_or_insert_default() += operations;
        }
        let iterations = (outcome.iterations as usize).min(Self::MAX_ITERATIONS);
        if self.iteration_histogram.len() <= iterations {
            self.iteration_histogram.resize(iterations + 1, 0);
        }
        self.iteration_histogram[iterations] += 1;
    }

    /// `total` for each frame, or 0 without frames.
    pub fn per_frame(&self, total: f64) -> f64 {
        total / self.frames.max(1) as f64
    }

    /// The mean number of iterations.
    pub fn mean_iterations(&self) -> f64 {
        let histogram = self.iteration_histogram.iter().enumerate();
        self.per_frame(
            histogram.map(|(iterations, &frames)| iterations as f64 * frames as f64).sum(),
        )
    }
}
