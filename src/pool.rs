//! Parallel work: each thread takes the next item as it becomes free, and keeps state of its own.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

pub fn default_jobs() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Maps `items` on up to `jobs` threads. The results are in the items' order.
pub fn map<T: Sync, S, R: Send>(
    jobs: usize,
    items: &[T],
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut state = state();
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(&mut state, items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, R)> = std::thread::scope(|scope| {
        let others: Vec<_> = (1..jobs.min(items.len())).map(|_| scope.spawn(worker)).collect();
        let own = worker();
        own.into_iter()
            .chain(
                others
                    .into_iter()
                    .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            )
            .collect()
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Lets several threads map at once, with no more than `jobs` items in work among them all. Items start in the order
/// in which they are ready.
pub struct Shared {
    pub jobs: usize,
    arrived: AtomicUsize,
    finished: Mutex<usize>,
    has_room: Condvar,
}

/// One item's share of a [`Shared`], until it is dropped.
struct Turn<'a>(&'a Shared);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *self.0.finished.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.has_room.notify_all();
    }
}

impl Shared {
    pub fn new(jobs: usize) -> Self {
        Self { jobs: jobs.max(1), arrived: AtomicUsize::new(0), finished: Mutex::new(0), has_room: Condvar::new() }
    }

    fn turn(&self) -> Turn<'_> {
        let earlier = self.arrived.fetch_add(1, Ordering::Relaxed);
        let finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.has_room.wait_while(finished, |finished| earlier >= *finished + self.jobs));
        Turn(self)
    }

    /// As [`map`]. `work` must not map on this pool.
    pub fn map<T: Sync, S, R: Send>(
        &self,
        items: &[T],
        state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &T) -> R + Sync,
    ) -> Vec<R> {
        map(self.jobs, items, state, |state, item| {
            let _turn = self.turn();
            work(state, item)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn threads_that_share_a_pool_have_its_jobs_among_them() {
        let pool = Shared::new(2);
        let busy = AtomicUsize::new(0);
        let most = AtomicUsize::new(0);
        let work = |(): &mut (), &item: &usize| {
            most.fetch_max(busy.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            std::thread::sleep(Duration::from_millis(1));
            busy.fetch_sub(1, Ordering::SeqCst);
            item * 2
        };
        let all =
            map(4, &[10, 20, 30, 40], || (), |(), &first| pool.map(&Vec::from_iter(first..first + 50), || (), work));
        assert_eq!(all[1], Vec::from_iter((40..140).step_by(2)));
        assert_eq!(most.into_inner(), 2);
    }
}
