use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf, is_separator};

use tempfile::NamedTempFile;

use crate::ReportError;

const MAX_MIB: u64 = 256;

fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Picks among `formats` by the extension of `path`. Standard output takes the first.
pub(crate) fn format_of<F: Copy>(path: &Path, formats: &[(&str, F)]) -> Result<F, ReportError> {
    let extension = path.extension().unwrap_or_default();
    let named = formats
        .iter()
        .find(|(name, _)| extension.eq_ignore_ascii_case(name) || is_standard_stream(path));
    let reason = || {
        let endings: Vec<String> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
        format!("end its name in {}", endings.join(" or "))
    };
    named
        .map(|(_, format)| *format)
        .ok_or_else(|| ReportError::Destination { path: path.to_owned(), reason: reason() })
}

/// Parses the file at `path`, or standard input for `-`.
pub(crate) fn read_with<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<T, ReportError> {
    let read = || -> io::Result<String> {
        let source: Box<dyn Read> = if is_standard_stream(path) {
            Box::new(io::stdin())
        } else {
            Box::new(fs::File::open(path)?)
        };
        nbtc_scheme::read_text(source, MAX_MIB)
    };
    let parsed = read().map_err(|error| error.to_string()).and_then(|text| parse(&text));
    parsed.map_err(|reason| ReportError::Read { path: path.to_owned(), reason })
}

/// Finds out now, before any work is done, whether a file can be put at `path`.
pub fn check_writable(path: &Path) -> Result<(), ReportError> {
    let refuse = |reason| Err(ReportError::Destination { path: path.to_owned(), reason });
    let (target, folder) = target_and_folder(path);
    if is_standard_stream(path) {
        Ok(())
    } else if !folder.is_dir() {
        refuse(format!("the folder {} does not exist", folder.display()))
    } else if target.exists() && !target.is_file() || path.to_string_lossy().ends_with(is_separator)
    {
        refuse("it is not a regular file".to_owned())
    } else if target.metadata().is_ok_and(|file| file.permissions().readonly()) {
        refuse("it is read-only".to_owned())
    } else {
        NamedTempFile::new_in(folder).map(drop).or_else(|error| refuse(error.kind().to_string()))
    }
}

/// Replaces the file at `path` in one step, so that a crash or a full disk leaves the old one whole.
/// `-` is standard output.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), ReportError> {
    let write = || {
        if is_standard_stream(path) {
            return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        }
        replace(path, tempfile::Builder::new().prefix(".nbtc-"), bytes)
    };
    write().map_err(|cause| ReportError::Write { path: path.to_owned(), cause })
}

/// Writes a draft, which `draft` names, and moves it to `path`.
pub(crate) fn replace(path: &Path, draft: &tempfile::Builder, bytes: &[u8]) -> io::Result<()> {
    let (target, folder) = target_and_folder(path);
    // Unlike a temporary file's, these permissions are those of any new file.
    let mut file = draft.make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(old) = target.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(target).map(drop).map_err(|error| error.error)
}

/// Follows a link, so that the file is replaced and not the link.
pub(crate) fn target_and_folder(path: &Path) -> (PathBuf, PathBuf) {
    let dangling = || fs::read_link(path).map(|target| path.parent().unwrap_or(path).join(target));
    let target = fs::canonicalize(path).or_else(|_| dangling()).unwrap_or_else(|_| path.to_owned());
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
        .to_owned();
    (target, folder)
}
