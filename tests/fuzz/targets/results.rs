//! Results as JSON and CSV, and AFF3CT's traces.
#![no_main]

use nbtc_report::{Curve, ResultFormat, Stored};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(stored) = Stored::from_text(text) else { return };
    if let Stored::Results(results) = &stored {
        for format in [ResultFormat::Json, ResultFormat::Csv, ResultFormat::Trace] {
            _ = Stored::from_text(&results.to_text(format));
        }
    }
    _ = Curve::from(stored);
});
