//! The threads that a command draws on.

use std::{panic, thread::ScopedJoinHandle};

use base::error::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

pub const MAX_THREADS: usize = 4096;

/// `None` is all cores.
pub fn thread_pool(threads: Option<usize>) -> Result<ThreadPool> {
    match threads {
        Some(threads) if !(1..=MAX_THREADS).contains(&threads) => {
            Err(Error::input(format!("{threads} threads: the number must be from 1 to {MAX_THREADS}")))
        }
        _ => ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .build()
            .map_err(|cause| Error::failed(format!("cannot start threads: {cause}"))),
    }
}

/// What a thread returned.
pub fn outcome<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}
