//! One job on many MPI ranks.
//!
//! Rank 0 hands out chunks of consecutive frames and adds up their counts in order. Every rank, the
//! first too, simulates on its own threads while its main thread passes messages.

mod follower;
mod hand;
mod leader;
mod message;
mod tally;

use std::thread;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use self::leader::Leader;
use self::message::Order;
use crate::RunError;

/// The ranks of an MPI job. When rank 0 drops it, the others end.
pub struct Cluster {
    world: SimpleCommunicator,
    last_message: Instant,
    _universe: Universe,
}

impl Cluster {
    /// Starts MPI. Rank 0 gets the cluster. The others work for it, on `threads` threads or on every
    /// core, and get `None` when it is done.
    pub fn join(threads: Option<usize>) -> Result<Option<Self>, RunError> {
        let refuse = |reason: &str| RunError::Refused(format!("cannot start MPI: {reason}"));
        let (universe, threading) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| refuse("this process has started it before"))?;
        if threading < Threading::Funneled {
            return Err(refuse("the library was built without support for threads"));
        }
        let mut cluster =
            Self { world: universe.world(), last_message: Instant::now(), _universe: universe };
        if cluster.world.rank() == 0 {
            return Ok(Some(cluster));
        }
        follower::serve(&mut cluster, threads);
        Ok(None)
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn order(&mut self, rank: usize, order: &Order) {
        self.last_message = Instant::now();
        self.world.process_at_rank(rank as i32).send(&encode(order)[..]);
    }

    /// A message and its sender, if one has come.
    fn receive<T: DeserializeOwned>(&mut self) -> Option<(usize, Result<T, String>)> {
        let probe = || self.world.any_process().immediate_matched_probe();
        // The first probe may only move a message that has arrived to where the second sees it.
        let (bytes, status) = probe().or_else(probe)?.matched_receive_vec::<u8>();
        self.last_message = Instant::now();
        let message = serde_json::from_slice(&bytes).map_err(|error| {
            format!("a message cannot be read ({error}): run the same nbtc on every rank")
        });
        Some((status.source_rank() as usize, message))
    }

    /// How long to sleep before looking for messages again. MPI's own waiting would spin on a core.
    fn pause(&self) -> Duration {
        (self.last_message.elapsed() / 4)
            .clamp(Duration::from_micros(100), Duration::from_millis(5))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if thread::panicking() {
            // The others would wait for this rank for ever.
            self.world.abort(1);
        }
        if self.world.rank() == 0 {
            (1..self.ranks()).for_each(|rank| self.order(rank, &Order::Quit));
        }
    }
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("messages are plain data")
}
