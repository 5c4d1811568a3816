//! Tests of the `cms` binary, with a module for each area.

mod assets;
mod cmints;
mod config_js;
mod deploy;
mod ejs;
mod exchange;
mod eyeo;
mod gate;
mod help;
mod hook;
mod ids;
mod links;
mod lint;
mod mark;
mod output;
mod pages;
mod preprocess;
mod rename;
mod render;
mod safety;
mod status;
mod support;
mod sync;
mod translators;
mod xliff;
