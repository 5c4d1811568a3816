//! Locks a value that several threads, or a template's objects, share.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic ends the whole run, so a poisoned lock guards nothing that will be published.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
