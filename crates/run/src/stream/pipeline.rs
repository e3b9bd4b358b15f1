//! One reader, many workers and one writer. Batches go round the workers in turn, so they stay in order,
//! and no queue holds more than one.

use std::sync::mpsc::sync_channel;
use std::thread;

use nbtc_sim::{SimError, Simulator};

use crate::RunError;

/// An error waits its turn, so all that came before it is written. A worker is made only if it gets work.
pub(super) fn in_order<In: Send, Out: Send, W: FnMut(In) -> Result<Out, RunError>>(
    threads: Option<usize>,
    batches: impl Iterator<Item = Result<In, RunError>> + Send,
    make_worker: impl Fn() -> W + Sync,
    mut write: impl FnMut(Out) -> Result<(), RunError>,
) -> Result<(), RunError> {
    let threads = threads.unwrap_or(thread::available_parallelism().map_or(1, usize::from));
    if !(1..=Simulator::MAX_THREADS).contains(&threads) {
        return Err(SimError::Threads { threads }.into());
    }
    let unspawned = |error: std::io::Error| SimError::Spawn { reason: error.to_string() };
    thread::scope(|scope| {
        let (mut inboxes, mut outboxes) = (Vec::new(), Vec::new());
        for _ in 0..threads {
            let ((inbox, inputs), (outputs, outbox)) = (sync_channel(1), sync_channel(1));
            let make_worker = &make_worker;
            let work = move || {
                let mut worker = None;
                inputs.iter().try_for_each(|batch: Result<In, RunError>| {
                    outputs.send(batch.and_then(worker.get_or_insert_with(make_worker))).ok()
                })
            };
            thread::Builder::new().spawn_scoped(scope, work).map_err(unspawned)?;
            inboxes.push(inbox);
            outboxes.push(outbox);
        }
        let deal = move || {
            batches
                .zip(inboxes.iter().cycle())
                .try_for_each(|(batch, inbox)| inbox.send(batch).ok())
        };
        thread::Builder::new().spawn_scoped(scope, deal).map_err(unspawned)?;
        outboxes
            .iter()
            .cycle()
            .map_while(|outbox| outbox.recv().ok())
            .try_for_each(|output| write(output?))
    })
}
