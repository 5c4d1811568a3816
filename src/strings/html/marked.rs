//! Holds HTML that is not safe to publish yet, because its strings have not been escaped.

use super::in_context::{Escaping, Judge, escape_in_context};
use crate::base::marks;

/// HTML in which each string whose place is not known stands between two marks.
///
/// [`MarkedHtml::escape_in_context`] makes finished HTML of it, which is a plain `String`.
#[derive(Debug, Default, Clone)]
pub struct MarkedHtml(String);

impl MarkedHtml {
    /// Takes HTML that may hold marks, such as a template's output.
    pub fn new(html: String) -> Self {
        Self(html)
    }

    pub fn with_capacity(capacity: usize) -> Self {
        Self(String::with_capacity(capacity))
    }

    /// Appends HTML that needs no escaping, or that brings its own marks.
    pub fn push_str(&mut self, html: &str) {
        self.0.push_str(html);
    }

    /// Appends a string, which `mark` says the origin of.
    pub fn push_string(&mut self, mark: char, string: &Self) {
        self.0.push(mark);
        self.0.push_str(&string.0);
        self.0.push(marks::END);
    }

    /// The text with its marks, for a step that passes them through.
    pub fn with_marks(&self) -> &str {
        &self.0
    }

    /// The same, for a step that writes.
    pub fn with_marks_mut(&mut self) -> &mut String {
        &mut self.0
    }

    /// Writes each string in the form that its place needs.
    pub fn escape_in_context(self, escaping: Escaping, judge: &dyn Judge) -> String {
        if marks::find(&self.0).is_none() {
            return self.0;
        }
        escape_in_context(&self.0, escaping, judge)
    }
}
