//! A result file that one process alone may write.
//!
//! Each save replaces the file, so the lock is on another one beside it. The system drops a lock when
//! its process dies, so a lock file that is left behind blocks nothing.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::files::{replace, target_and_folder};
use crate::{ReportError, ResultFormat, Results, check_writable};

/// The right to write one result file.
#[derive(Debug)]
pub struct HeldFile {
    path: PathBuf,
    format: ResultFormat,
    target: PathBuf,
    _lock: File,
}

impl HeldFile {
    /// Takes `path`, unless another process holds it. The file need not exist.
    pub fn take(path: &Path) -> Result<Self, ReportError> {
        let format = ResultFormat::of(path)?;
        check_writable(path)?;
        let (target, _) = target_and_folder(path);
        let lock = lock(&beside(&target, "lock")).map_err(|error| {
            let reason = match error {
                TryLockError::WouldBlock => {
                    "it is in use by another run: wait for that one, or choose another file".into()
                }
                TryLockError::Error(error) => {
                    format!("it cannot be locked against other runs ({error})")
                }
            };
            ReportError::Destination { path: path.to_owned(), reason }
        })?;
        _ = fs::remove_file(beside(&target, "part"));
        Ok(Self { path: path.to_owned(), format, target, _lock: lock })
    }

    /// Replaces the file in one step, so that a crash or a full disk leaves the old one whole.
    pub fn save(&self, results: &Results) -> Result<(), ReportError> {
        // With one name for the draft, killed runs cannot pile drafts up.
        let (draft, text) = (beside(&self.target, "part"), results.to_text(self.format));
        let mut builder = tempfile::Builder::new();
        builder.prefix(draft.file_name().unwrap_or_default()).rand_bytes(0);
        replace(&self.target, &builder, text.as_bytes())
            .map_err(|cause| ReportError::Write { path: self.path.clone(), cause })
    }
}

impl Drop for HeldFile {
    fn drop(&mut self) {
        if cfg!(unix) {
            _ = fs::remove_file(beside(&self.target, "lock"));
        }
    }
}

fn beside(target: &Path, extension: &str) -> PathBuf {
    let name = target.file_name().unwrap_or_default();
    target.with_file_name(OsString::from_iter([
        ".".as_ref(),
        name,
        ".".as_ref(),
        extension.as_ref(),
    ]))
}

fn lock(path: &Path) -> Result<File, TryLockError> {
    // The last holder may remove the file between our opening and our locking it.
    for _ in 0..10 {
        let file = File::options().append(true).create(true).open(path);
        let file = file.map_err(TryLockError::Error)?;
        file.try_lock()?;
        if is_at(&file, path).unwrap_or(false) {
            return Ok(file);
        }
    }
    Err(TryLockError::WouldBlock)
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    Ok(file.metadata()?.ino() == path.metadata()?.ino())
}

/// Here the lock file is never removed.
#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> io::Result<bool> {
    Ok(true)
}
