//! Parallel work whose results come out in order, as soon as they can.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};

use rayon::Yield;

/// Runs `work` on rayon's pool, at most `lead` items per thread ahead of `consume`.
///
/// If the items end in an error, those before it are still consumed.
pub(crate) fn map<T: Send, R: Send, E>(
    items: impl Iterator<Item = Result<T, E>>,
    lead: usize,
    work: impl Fn(T) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (work, abandoned) = (&work, &AtomicBool::new(false));
    rayon::in_place_scope(|scope| {
        let mut pending: VecDeque<Receiver<R>> = VecDeque::new();
        let mut drain = |pending: &mut VecDeque<Receiver<R>>, keep: usize| {
            while let Some(next) = pending.front() {
                let ready = if pending.len() > keep { wait(next) } else { next.try_recv().ok() };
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

/// A thread of the pool works while it waits, since no other may be there to do so.
fn wait<R>(receiver: &Receiver<R>) -> Option<R> {
    loop {
        if let Ok(result) = receiver.try_recv() {
            return Some(result);
        }
        if rayon::yield_now() != Some(Yield::Executed) {
            return receiver.recv().ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_up_to_an_error_even_inside_a_pool_of_one() {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (items, mut seen) = ((0..99).map(|k| if k < 50 { Ok(k) } else { Err(k) }), vec![]);
            let consume = |square| {
                seen.push(square);
                Ok(())
            };
            assert_eq!(pool.install(|| map(items, 2, |k: i32| k * k, consume)), Err(50));
            assert_eq!(seen, (0..50).map(|k| k * k).collect::<Vec<_>>());
        }
    }
}
