//! Lists the rules that a diagnostic can belong to. Their names are stable, since users' settings
//! and tools refer to them.

use super::Severity;

macro_rules! rules {
    ($($variant:ident $name:literal $severity:ident $summary:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|rule| rule.name() == name)
            }

            pub fn summary(self) -> &'static str {
                match self {
                    $(Self::$variant => $summary,)*
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$variant => Severity::$severity,)*
                }
            }
        }
    };
}

rules! {
    Io "io" Error "A file cannot be read or written.",
    Encoding "encoding" Error "A file is neither UTF-8 nor UTF-16.",
    Config "config" Error "The site's settings are wrong.",
    Limit "limit" Error "An input is past one of the stated limits.",
    Service "service" Error "A translation service cannot be reached, or refuses a call.",
    UnsafePath "unsafe-path" Error "A path leads out of the site or the output folder.",
    OutputConflict "output-conflict" Error "Two sources would be written to one path.",
    IgnoredFile "ignored-file" Warning "A file among the pages is in no known format.",
    InvalidData "invalid-data" Error "Front matter or a data file cannot be read.",
    ForeignKey "foreign-key" Warning "Front matter would stop a build, but may be meant for another generator.",
    Template "template" Error "A template or plugin fails.",
    NotRun "not-run" Warning "With --no-exec, what a plugin or script would do is not checked.",
    Asset "asset" Error "A style sheet or script cannot be compiled.",
    UnknownInclude "unknown-include" Error "An include or layout does not exist.",
    MergeConflict "merge-conflict" Error "A file that would be edited has conflict markers.",
    MalformedString "malformed-string" Error "A string is not written in any of the known forms.",
    UnclosedString "unclosed-string" Error "A string is never closed.",
    PlainSyntax "plain-syntax" Warning "A directive, or another generator's tag, is malformed.",
    UnclosedFix "unclosed-fix" Error "A fix tag in a string is never closed.",
    UnbalancedTags "unbalanced-tags" Warning "The tags in a string's source do not balance.",
    UnknownReference "unknown-reference" Error "A reference names a string that does not exist.",
    MissingId "missing-id" Error "A string has no id yet.",
    ConflictingId "conflicting-id" Error "One id is defined with two different texts.",
    MissingContext "missing-context" Warning "A string has no note for translators.",
    IdStyle "id-style" Warning "An id is not lower-case words joined by hyphens.",
    UnmarkedText "unmarked-text" Warning "Text that visitors see is in no string.",
    BrokenAnchor "broken-anchor" Warning "A link names an anchor that its page lacks.",
    BrokenLink "broken-link" Warning "A link names no page or file of the site.",
    InvalidJson "invalid-json" Error "A catalog is not valid JSON, or not shaped like a catalog.",
    DuplicateKey "duplicate-key" Error "A catalog has two entries with one id.",
    UnusedId "unused-id" Warning "A catalog has an entry that no page uses.",
    UnusedCatalog "unused-catalog" Warning "No page uses this catalog.",
    EmptyMessage "empty-message" Warning "A message is empty.",
    SameAsSource "same-as-source" Warning "A translation is the same as its source.",
    MissingPlaceholder "missing-placeholder" Warning "A translation leaves out one of its source's placeholders.",
    DoubledPlaceholder "doubled-placeholder" Warning "A translation uses a placeholder more than once.",
    EncodedPlaceholder "encoded-placeholder" Error "A placeholder is written with entities, so visitors see it.",
    MissingVariable "missing-variable" Warning "A translation leaves out one of its source's variables.",
    UnknownVariable "unknown-variable" Error "A translation has a variable that its source lacks.",
    MissingPlural "missing-plural" Warning "A message lacks a plural form that its locale has.",
    DeadLink "dead-link" Warning "A translation has a link that its source lacks, which leads nowhere.",
    IgnoredAttribute "ignored-attribute" Warning "A translation sets an attribute that only the source can set.",
    Stale "stale" Warning "A source has changed since it was translated.",
    Fuzzy "fuzzy" Warning "An imported translation is marked as needing review.",
    Skipped "skipped" Warning "An imported translation belongs to no string.",
    NearlyComplete "nearly-complete" Warning "A few more translations would get a page through the gate.",
    ChangedSource "changed-source" Warning "A string's source changed while its translations did not.",
    PushedBelowGate "pushed-below-gate" Warning "A change takes a page out of a locale in which it was written.",
    BrokenTranslation "broken-translation" Error "The tags of a translation do not balance.",
    UnknownPlaceholder "unknown-placeholder" Error "A translation names a placeholder that its source lacks.",
    UnsafeUrl "unsafe-url" Error "A translation is a URL with a scheme that is not allowed.",
    UnsafePlace "unsafe-place" Warning "A string stands where its translation would be code.",
    MissingTranslation "missing-translation" Warning "A written page has an untranslated string.",
}

impl Rule {
    /// Lint reports these only if the config asks for them.
    pub fn is_optional(self) -> bool {
        matches!(self, Self::MissingContext | Self::IdStyle | Self::UnmarkedText)
    }
}
