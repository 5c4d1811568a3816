//! Says when a build looks for strings, and what follows from that choice.

use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// In each source file, once.
    Source,
    /// In each finished page, as CMintS does.
    Output,
    Never,
}

impl Stage {
    pub fn has_strings(self) -> bool {
        self != Self::Never
    }

    /// Otherwise a source's strings pass through Markdown and the templates as they are typed.
    pub fn scans_sources(self) -> bool {
        self == Self::Source
    }

    pub fn scans_output(self) -> bool {
        self == Self::Output
    }

    /// `key@` and `key@de` in data make strings, which only a scan of the source can see.
    pub fn has_localized_keys(self) -> bool {
        self.scans_sources()
    }

    /// In a finished page `{a}` and `{f(x)}` may be code, so a reference to nothing is no fault.
    pub fn keeps_unknown_references(self) -> bool {
        self.scans_output()
    }

    /// A finished page does not tell the layout's strings from the body's, so the gate counts both.
    pub fn counts_layout_strings(self) -> bool {
        self.scans_output()
    }

    /// `<? include ?>` in the output of EJS is obeyed. In a finished page it is part of the text.
    pub fn includes_after_ejs(self) -> bool {
        self.scans_sources()
    }
}
