//! The rules. Their names are stable: users' config and tools refer to them.

use super::Severity;

macro_rules! rules {
    ($($variant:ident $name:literal $severity:ident $summary:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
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
    UnsafePath "unsafe-path" Error "A path leads out of the site or the output folder.",
    OutputConflict "output-conflict" Error "Two sources would be written to one path.",
    IgnoredFile "ignored-file" Warning "A file among the pages is in no known format.",
    InvalidData "invalid-data" Error "Front matter or a data file cannot be read.",
    Template "template" Error "A template or plugin fails.",
    UnknownInclude "unknown-include" Error "An include or layout does not exist.",
    MalformedString "malformed-string" Error "A string is not written in any of the known forms.",
    UnclosedString "unclosed-string" Error "A string is never closed.",
    UnclosedFix "unclosed-fix" Error "A fix tag in a string is never closed.",
    UnbalancedTags "unbalanced-tags" Warning "The tags in a string's source do not balance.",
    UnknownReference "unknown-reference" Error "A reference names a string that does not exist.",
    BrokenLink "broken-link" Warning "A link names no page or file of the site.",
    InvalidJson "invalid-json" Error "A catalog is not valid JSON, or not shaped like a catalog.",
    BrokenTranslation "broken-translation" Error "The tags of a translation do not balance.",
    UnknownPlaceholder "unknown-placeholder" Error "A translation names a placeholder that its source lacks.",
    UnsafeUrl "unsafe-url" Error "A translation is a URL with a scheme that is not allowed.",
    UnsafePlace "unsafe-place" Warning "A string stands where its translation would be code.",
    MissingTranslation "missing-translation" Warning "A written page has an untranslated string.",
}
