//! The main thread of every rank but the first.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination};
use nbtc_report::Results;

use super::hand::Hand;
use super::message::{Order, Report};
use super::{Cluster, encode};
use crate::job::simulator;

struct Follower<'a> {
    cluster: &'a mut Cluster,
    threads: Option<usize>,
    hand: Option<Hand>,
    unsent: VecDeque<Report>,
    is_dismissed: bool,
}

/// Works for rank 0 until it says to quit.
pub(super) fn serve(cluster: &mut Cluster, threads: Option<usize>) {
    let mut follower =
        Follower { cluster, threads, hand: None, unsent: VecDeque::new(), is_dismissed: false };
    while !follower.is_dismissed {
        match follower.unsent.pop_front() {
            Some(report) => follower.send(&report),
            None => follower.attend(),
        }
    }
}

impl Follower<'_> {
    /// Obeys one order, or else waits a little for a chunk to end.
    fn attend(&mut self) {
        let pause = self.cluster.pause();
        match (self.cluster.receive().map(|(_, order)| order), &self.hand) {
            (Some(Ok(Order::Begin(results))), _) => {
                let report = self.begin(&results).unwrap_or_else(Report::Failed);
                self.unsent.push_back(report);
            }
            (Some(Ok(Order::Run(chunk))), Some(hand)) => hand.take(chunk),
            (Some(Ok(Order::Cancel)), Some(hand)) => hand.cancel(),
            (Some(Ok(Order::Quit)), _) => self.is_dismissed = true,
            (Some(Err(reason)), _) => self.unsent.push_back(Report::Failed(reason)),
            (None, Some(hand)) => self.unsent.extend(hand.report(pause)),
            (_, None) => thread::sleep(pause),
        }
    }

    fn begin(&mut self, results: &Results) -> Result<Report, String> {
        let scheme = results.to_scheme()?;
        let ours = Results::new(&scheme, results.seed);
        if ours.nbtc_version != results.nbtc_version || ours.difference(results).is_some() {
            return Err(format!("it runs another nbtc ({}) than rank 0", ours.nbtc_version));
        }
        let simulator = simulator(scheme.link(), results.seed, self.threads);
        let simulator = simulator.map_err(|error| error.to_string())?;
        let frames_at_once = simulator.frames_at_once();
        self.hand = Some(Hand::start(scheme.link().clone(), Arc::new(simulator)));
        Ok(Report::Ready { frames_at_once })
    }

    /// Takes orders meanwhile, since rank 0 may be waiting to give one before it listens.
    fn send(&mut self, report: &Report) {
        let (bytes, world) = (encode(report), SimpleCommunicator::world());
        self.cluster.last_message = Instant::now();
        mpi::request::scope(|scope| {
            let mut request = world.process_at_rank(0).immediate_send(scope, &bytes[..]);
            while let Err(unfinished) = request.test() {
                request = unfinished;
                self.attend();
            }
        });
    }
}
