//! Tests of the `cms` binary, with a module for each area.

mod safety;
mod support;
