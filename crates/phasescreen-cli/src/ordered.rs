//! Parallel work whose results come out in order, as soon as they can.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};

use anyhow::Result;

/// Runs `work` on rayon's pool, at most `lead` items per thread ahead of `consume`.
///
/// If the items end in an error, those before it are still consumed.
pub fn map<T: Send, R: Send>(
    items: impl Iterator<Item = Result<T>>,
    lead: usize,
    work: impl Fn(T) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let (work, abandoned) = (&work, &AtomicBool::new(false));
    rayon::in_place_scope(|scope| {
        let mut pending: VecDeque<Receiver<R>> = VecDeque::new();
        let mut drain = |pending: &mut VecDeque<Receiver<R>>, keep: usize| {
            while let Some(next) = pending.front() {
                let ready =
                    if pending.len() > keep { next.recv().ok() } else { next.try_recv().ok() };
                let Some(result) = ready else { break };
                pending.pop_front();
                consume(result).inspect_err(|_| abandoned.store(true, Ordering::Relaxed))?;
            }
            Ok(())
        };
        for item in items {
            let item = match item {
                Ok(item) => item,
                Err(error) => return drain(&mut pending, 0).and(Err(error)),
            };
            let (sender, receiver) = sync_channel(1);
            pending.push_back(receiver);
            scope.spawn(move |_| {
                if !abandoned.load(Ordering::Relaxed) {
                    sender.send(work(item)).ok();
                }
            });
            drain(&mut pending, lead * rayon::current_num_threads())?;
        }
        drain(&mut pending, 0)
    })
}
