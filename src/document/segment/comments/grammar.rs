//! Asks a highlighter's grammar which bytes of some code are comments.

use std::sync::LazyLock;

use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxSet};

use crate::base::text::Span;

/// A grammar's patterns backtrack, so a longer line or a deeper nesting ends the reading.
const MAX_LINE: usize = 1000;
const MAX_DEPTH: usize = 100;

static GRAMMARS: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);
static SCOPES: LazyLock<[Scope; 3]> = LazyLock::new(|| {
    ["comment", "comment.line", "string"].map(|name| Scope::new(name).expect("the scope is valid"))
});

pub struct Reader {
    /// The grammar's name, such as `Rust`.
    pub language: &'static str,
    state: ParseState,
    stack: ScopeStack,
}

/// A stretch of one line that is in a comment.
pub struct Stretch {
    pub span: Span,
    /// The comment ends with its line.
    pub is_line_comment: bool,
}

impl Reader {
    /// `info` is what follows the fence: `rust,editable`, `{.python}`, `js title="x"`.
    pub fn new(info: &str) -> Option<Self> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "+#-".contains(c);
        let name = info.trim_start_matches(['{', '.', ' ']).split(|c| !is_in_name(c)).next()?;
        let name = name.to_ascii_lowercase();

        let name = match name.as_str() {
            // In these, a `#` may be a prompt or output. Tcl counts the braces in its comments.
            "" | "text" | "txt" | "console" | "diff" | "patch" | "tcl" => return None,
            "shell" => "sh",
            "jsx" => "tsx",
            "mjs" | "cjs" | "jsonc" | "json5" => "js",
            "golang" => "go",
            "csharp" => "cs",
            "docker" => "dockerfile",
            "python3" => "py",
            name => name,
        };
        let grammar = GRAMMARS.find_syntax_by_token(name)?;
        let state = ParseState::new(grammar);
        Some(Self { language: &grammar.name, state, stack: ScopeStack::new() })
    }

    /// Reads the next line, which has no line break. After `None`, nothing more can be known.
    pub fn line(&mut self, line: &str) -> Option<Vec<Stretch>> {
        if line.len() > MAX_LINE {
            return None;
        }

        let mut stretches = Vec::new();
        let mut at = 0;
        for (offset, change) in self.state.parse_line(&format!("{line}\n"), &GRAMMARS).ok()? {
            let offset = offset.clamp(at, line.len());
            self.note(at..offset, &mut stretches);
            at = offset;

            self.stack.apply(&change).ok()?;
            if self.stack.len() > MAX_DEPTH {
                return None;
            }
        }
        self.note(at..line.len(), &mut stretches);
        Some(stretches)
    }

    /// A comment inside a string, as in embedded SQL, is a part of the program's data.
    fn note(&self, span: Span, stretches: &mut Vec<Stretch>) {
        let [comment, line_comment, string] = *SCOPES;
        let mut scopes = self.stack.as_slice().iter().copied();
        let outermost = scopes.find(|&it| comment.is_prefix_of(it) || string.is_prefix_of(it));
        let Some(scope) = outermost.filter(|&it| comment.is_prefix_of(it)) else { return };

        let is_line_comment = line_comment.is_prefix_of(scope);
        match stretches.last_mut() {
            _ if span.is_empty() => {}
            Some(last) if last.span.end == span.start => last.span.end = span.end,
            _ => stretches.push(Stretch { span, is_line_comment }),
        }
    }
}
