//! Tests of the `cms` binary, with a module for each area.

mod eyeo;
mod gate;
mod links;
mod lint;
mod mark;
mod output;
mod pages;
mod safety;
mod status;
mod support;
