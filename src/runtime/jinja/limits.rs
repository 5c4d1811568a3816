//! Stops a template that does too much work, or nests renders too deeply.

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
    static RENDERS: Cell<Renders> = const { Cell::new(Renders { count: 0, stack_base: 0 }) };
}

/// The renders that are under way in a thread.
#[derive(Clone, Copy)]
struct Renders {
    count: usize,
    /// The stack address of the outermost.
    stack_base: usize,
}

/// Counts a render for as long as it lives.
pub struct Nesting {
    outer: Renders,
}

impl Nesting {
    pub fn enter() -> Result<Self, Error> {
        let outer = RENDERS.get();
        let here = std::ptr::from_ref(&outer).addr();
        let stack_base = if outer.count == 0 { here } else { outer.stack_base };
        if outer.count >= NESTED_RENDERS || stack_base.abs_diff(here) > NESTED_STACK {
            return Err(invalid("recursion limit exceeded"));
        }

        RENDERS.set(Renders { count: outer.count + 1, stack_base });
        Ok(Self { outer })
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        RENDERS.set(self.outer);
    }
}

/// Pays for `count` pieces of `size` bytes before they are allocated.
pub fn reserve(state: &State, count: usize, size: usize) -> Result<(), Error> {
    state.consume_fuel((count.saturating_mul(size) / BYTES_PER_FUEL) as u64)
}
