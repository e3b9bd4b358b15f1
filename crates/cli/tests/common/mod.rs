//! Runs the program in a folder of its own.
#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nbtc_results::Results;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("uncoded.toml", "[code]\nkind = 'uncoded'\nbits = 20\n");
        folder
    }

    /// A copy of a folder in `tests/cases`.
    pub(crate) fn of_case(name: &str) -> Self {
        Self::copy_of(&format!("cases/{name}"))
    }

    /// A copy of a folder in `tests`.
    pub(crate) fn copy_of(path: &str) -> Self {
        let folder = Self::new();
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(path);
        for file in fs::read_dir(source).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nbtc"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command
    }

    pub(crate) fn run(&self, line: &str) -> String {
        succeeded(self.command(line).output().unwrap())
    }

    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// The message of a command that is refused before it prints anything.
    pub(crate) fn refusal(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{line}");
        String::from_utf8(output.stderr).unwrap()
    }

    /// The exit status, and what was printed on standard error.
    pub(crate) fn outcome(&self, line: &str) -> (i32, String) {
        let output = self.command(line).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.path().join(name)).unwrap()).into_owned()
    }

    /// A result file of any format, once it exists.
    pub(crate) fn stored(&self, name: &str) -> Option<Value> {
        let path = self.path().join(name);
        path.exists().then(|| serde_json::to_value(Results::load(&path).unwrap()).unwrap())
    }

    /// The frames of all the points in a result file.
    pub(crate) fn frames(&self, name: &str) -> f64 {
        self.stored(name).map_or(0.0, |results| column(&results, "frames").iter().sum())
    }

    /// Waits until a running simulation has saved more than `frames` frames.
    pub(crate) fn await_more_than(&self, frames: f64, name: &str) {
        wait_until(|| self.frames(name) > frames);
    }

    /// The names in the folder, in order.
    pub(crate) fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path()).unwrap().map(Result::unwrap);
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub(crate) fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub(crate) fn column(results: &Value, field: &str) -> Vec<f64> {
    results["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point[field].as_f64().unwrap())
        .collect()
}

/// The points without their times and speeds, which no two runs share.
pub(crate) fn counts(results: &Value) -> Value {
    let mut points = results["points"].clone();
    for point in points.as_array_mut().unwrap() {
        let is_timed = |key: &str| key.ends_with("_seconds") || key.ends_with("_mbps");
        point.as_object_mut().unwrap().retain(|key, _| !is_timed(key));
    }
    points
}

/// The deadline only keeps a broken build from hanging the tests.
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "nothing happened");
        thread::sleep(Duration::from_millis(5));
    }
}

pub(crate) fn signal(name: &str, process: u32) {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap();
}

/// An endless run, which a failing test must not leave behind.
pub(crate) struct Running(pub(crate) Child);

impl Running {
    pub(crate) fn start(mut command: Command) -> Self {
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
