//! Schemes, their overrides and their lists of SNRs. A line that starts with `!` is an override.
#![no_main]

use nbtc_scheme::Draft;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split("\n!");
    let draft = Draft::from_toml("fuzz", parts.next().unwrap_or_default());
    // A matrix may be a path, and this target stays out of other folders.
    if text.contains(['/', '\\']) && text.to_lowercase().contains("ldpc") {
        return;
    }
    if let Ok(scheme) = draft.and_then(|draft| draft.set_all(&Vec::from_iter(parts))?.build()) {
        Draft::from_toml("again", &scheme.to_toml()).unwrap();
    }
});
