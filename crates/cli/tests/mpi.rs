//! `--mpi` under Open MPI on Linux, on one machine.

mod common;

use std::fs;
use std::process::Command;

use common::{Folder, Running, column, counts, signal, succeeded, wait_until};
use serde_json::Value;

/// Shared memory and loopback only, with any number of cores, and as any user.
const LAUNCH: &str = "--allow-run-as-root --oversubscribe --bind-to none --mca plm isolated \
    --mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none \
    --mca oob_tcp_if_include lo";

fn on_ranks(folder: &Folder, ranks: u32, line: &str) -> Command {
    let mut command = Command::new("mpirun");
    command.args(LAUNCH.split(' ')).args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_nbtc")]);
    command.args(line.split(' ')).arg("--mpi").current_dir(folder.path());
    // What a killed job leaves behind goes with the folder.
    command.env("TMPDIR", folder.path()).env("OMPI_MCA_btl_vader_backing_directory", folder.path());
    command
}

fn json(folder: &Folder, ranks: u32, line: &str) -> Value {
    let output = on_ranks(folder, ranks, &format!("{line} --json")).output().unwrap();
    serde_json::from_str(&succeeded(output)).unwrap()
}

fn ranks_of(launcher: &Running) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{}/task", launcher.0.id())).unwrap();
    let children = |thread: fs::DirEntry| fs::read_to_string(thread.path().join("children")).ok();
    let ids: String = threads.flatten().filter_map(children).collect();
    ids.split_whitespace().map(|id| id.parse().unwrap()).collect()
}

#[test]
fn three_ranks_count_what_one_process_counts() {
    let folder = Folder::new();
    for (ranks, line) in [
        (3, "sim wilking-2023-c1 --ebn0 0,2,2.5 --errors 40 --max-frames 2001 --threads 2"),
        (3, "sim uncoded.toml --ebn0 0,6,9,30,31 --errors 2500 --max-frames 4e5 --threads 1"),
        (2, "sim uncoded.toml --target-fer 0.01 --seed 3"),
        (1, "sim uncoded.toml --ebn0 5 --max-frames 1"),
    ] {
        let (shared, alone) = (json(&folder, ranks, line), folder.json(line));
        assert_eq!(
            (counts(&shared), &shared["target"]),
            (counts(&alone), &alone["target"]),
            "{line}"
        );
    }
}

#[test]
fn a_killed_job_resumes() {
    let folder = Folder::new();
    let sweep = "sim uncoded.toml --ebn0 11 --errors 1e9 --threads 1";
    let endless = format!("{sweep} --max-frames 1e15 --out a.json");
    // Rank 0, another rank, and then the launcher as a batch system would stop it.
    for victim in [Some(0), Some(2), None] {
        let before = folder.frames("a.json");
        let mut job = Running::start(on_ranks(&folder, 3, &endless));
        folder.await_more_than(before, "a.json");
        let ranks = ranks_of(&job);
        match victim {
            Some(rank) => signal("KILL", ranks[rank]),
            None => signal("TERM", job.0.id()),
        }
        assert!(!job.0.wait().unwrap().success());
        // A dead process has an empty command line until it is reaped, and none afterwards.
        let is_dead = |id| fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default().is_empty();
        wait_until(|| ranks.iter().all(is_dead));
    }
    let line = format!("{sweep} --max-frames {}", folder.frames("a.json") + 1e5);
    let resumed = json(&folder, 2, &format!("{line} --out a.json"));
    assert_eq!(counts(&resumed), counts(&folder.json(&line)));
}

#[test]
fn a_time_limit_leaves_frames_without_a_gap() {
    let folder = Folder::new();
    let sweep = "sim uncoded.toml --ebn0 9 --errors 1e9 --threads 1";
    let mut timed = counts(&json(&folder, 3, &format!("{sweep} --max-time 200ms")));
    let alone = folder.json(&format!("{sweep} --max-frames {}", timed[0]["frames"]));
    assert!(timed[0]["ended_by"] == "time" && column(&alone, "frames")[0] > 0.0);
    timed[0]["ended_by"] = "frames".into();
    assert_eq!(timed, counts(&alone));
}

#[test]
fn a_mistake_is_reported_once_and_ends_every_rank() {
    let output = on_ranks(&Folder::new(), 3, "sim missing.toml").output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), messages.matches("missing.toml").count()), (Some(2), 1));
}
