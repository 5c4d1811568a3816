//! What stops a runaway template.

use std::cell::Cell;

use minijinja::{Error, State};

use super::invalid;

/// The work that one render may do: about one unit for an instruction, or for 64 bytes of text.
pub const FUEL: u64 = 10_000_000;
const BYTES_PER_FUEL: usize = 64;

/// How many renders may be under way in one thread. minijinja limits only the depth within each.
const NESTED_RENDERS: usize = 40;
/// Half of a rendering thread's stack, which leaves the rest to the innermost render.
const NESTED_STACK: usize = 8 << 20;

thread_local! {
    /// The number of renders under way, and the stack address of the outermost.
    static NESTING: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// Counts a render for as long as it lives.
pub struct Nesting((usize, usize));

impl Nesting {
    pub fn enter() -> Result<Self, Error> {
        let outer = NESTING.get();
        let here = std::ptr::from_ref(&outer).addr();
        let base = if outer.0 == 0 { here } else { outer.1 };
        if outer.0 >= NESTED_RENDERS || base.abs_diff(here) > NESTED_STACK {
            return Err(invalid("recursion limit exceeded"));
        }
        NESTING.set((outer.0 + 1, base));
        Ok(Self(outer))
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        NESTING.set(self.0);
    }
}

/// Pays for `count` pieces of `size` bytes before they are allocated.
pub fn reserve(state: &State, count: usize, size: usize) -> Result<(), Error> {
    state.consume_fuel((count.saturating_mul(size) / BYTES_PER_FUEL) as u64)
}
