use std::path::PathBuf;

use nbtc_codec::Layout;
use nbtc_files::{check_not_read, check_writable, format_of, is_standard_stream, write_atomically};

use crate::arguments::SchemeArguments;
use crate::failure::Failure;
use crate::progress::note;

const EXAMPLES: &str = "Examples:
  nbtc export beidou-b2a --out b2a.alist
  nbtc export nr-ldpc --set code.bits=512 --out nr.mtx";

/// Write an LDPC code's parity-check matrix for other programs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// A .alist or .mtx (Matrix Market) file, or - for an alist on standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(Clone, Copy)]
enum Format {
    Alist,
    MatrixMarket,
}

pub(crate) fn run(Arguments { scheme, out }: Arguments) -> Result<(), Failure> {
    let (arguments, scheme) = (&scheme, scheme.build_with_harq()?);
    check_not_read(&out, &arguments.files(&scheme))?;
    let format = match is_standard_stream(&out) {
        true => Format::Alist,
        false => format_of(&out, &[("alist", Format::Alist), ("mtx", Format::MatrixMarket)])?,
    };
    check_writable(&out)?;
    let matrix = scheme.parity_check()?;
    let text = match format {
        Format::Alist => matrix.to_alist(),
        Format::MatrixMarket => matrix.to_matrix_market(),
    };
    write_atomically(&out, text.as_bytes())?;

    let layout = scheme.link().modem().layout();
    let whole = Layout::whole(layout.dimensions());
    if !layout.sources().iter().flatten().eq(whole.sources().iter().flatten()) {
        note(&format!(
            "warning: the file has all {} columns, and cannot say that the scheme punctures, \
             shortens, repeats or reorders them: see `nbtc show`",
            matrix.columns()
        ));
    }
    Ok(())
}
