//! Starts the threads that a command runs on.

use crate::base::diagnostic::{Diagnostic, Rule};

/// Templates and plugins recurse, and their limits assume this much room.
const STACK_SIZE: usize = 16 << 20;

/// With 0 threads there is one for each core.
pub fn pool(threads: usize) -> Result<rayon::ThreadPool, Diagnostic> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build();
    pool.map_err(|error| Diagnostic::new(Rule::Io, format!("cannot start threads: {error}")))
}
