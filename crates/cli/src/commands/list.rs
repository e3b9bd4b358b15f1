use std::io::{self, Write};

use nbtc_scheme::Preset;

use crate::failure::Failure;

pub(crate) fn run() -> Result<(), Failure> {
    let width = Preset::all().iter().map(|preset| preset.name().len()).max().unwrap_or_default();
    for preset in Preset::all() {
        writeln!(io::stdout(), "{:width$}  {}", preset.name(), preset.summary())?;
    }
    Ok(())
}
