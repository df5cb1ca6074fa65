//! Work on all cores, with results in the order of the tasks.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::real::Budget;

/// Enough for the recursion that the size limits allow, in an unoptimised build too.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// Does tasks `0..count` under the current budget. Each thread has a state of its own, since Reals cannot be shared.
/// After a failure no new task starts.
pub(crate) fn in_parallel<S, T: Send, E: Send>(
    threads: usize,
    count: usize,
    state: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let next = AtomicUsize::new(0);
    let has_failed = AtomicBool::new(false);
    let budget = Budget::current();
    let work = || {
        let mut state = state();
        let mut done = Vec::new();
        while !has_failed.load(Ordering::Relaxed) {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                break;
            }
            let result = task(&mut state, index);
            has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
            done.push((index, result));
        }
        done
    };
    let mut done = std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || budget.run(work)).ok();
        let helpers: Vec<_> = (1..threads.min(count)).filter_map(spawn).collect();
        let mut done = work();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });

    done.sort_unstable_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
