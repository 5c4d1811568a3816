//! Turns the plain text of a page into strings, without changing what the page shows.
//!
//! ```text
//! before        after
//! ## Install    ## <<install[heading] Install>>
//! Get it now.   <<get-it-now[paragraph under Install] Get it now.>>
//! ```
//!
//! The page is compiled before and after. A segment whose markers would change the output is left
//! as it is, and reported.

mod output;
mod search;
mod writer;

use std::sync::Arc;

use self::output::Output;
use self::search::Search;
use self::writer::Marking;
use super::naming::Namer;
use super::target::{Kind, Target};
use crate::base::diagnostic::{self, Diagnostic, Rule};
use crate::base::disk::Change;
use crate::base::text::{Edits, Span};
use crate::document::segment::{Place, Segment, segments};
use crate::document::{Document, Format};
use crate::site::Config;
use crate::site::config::Stage;

/// What marking a document would do.
pub struct Marked {
    pub edits: Edits,
    /// The segments that become strings.
    pub spans: Vec<Span>,
    /// Why each of the others is left as it is.
    pub left: Vec<Diagnostic>,
}

/// The file's new content, if any, and what was left or went wrong.
pub fn mark(target: &Target) -> (Option<Change>, Vec<Diagnostic>) {
    let (Kind::Page(format) | Kind::Include(format)) = target.kind else {
        return (None, Vec::new());
    };
    if let Some(refusal) = refusal(format, target.site.stage) {
        return (None, vec![refusal.in_file(&target.name)]);
    }
    mark_file(target, format).unwrap_or_else(|faults| (None, faults))
}

/// Why no file of this format can be marked in a site, if that is so.
pub fn refusal(format: Format, stage: Stage) -> Option<Diagnostic> {
    let (message, hint) = if format.is_template() {
        ("only Markdown and HTML can be marked", "write a template's strings by hand")
    } else if !stage.has_strings() {
        ("this site would show strings as typed", "create `locales/` first")
    } else {
        return None;
    };
    Some(Diagnostic::new(Rule::UnmarkedText, message).hint(hint))
}

fn mark_file(
    target: &Target,
    format: Format,
) -> Result<(Option<Change>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let config = &target.site.config;
    let file = target.read()?;
    target.check_merged(&file.source)?;

    let document = Document::parse(Arc::clone(&file.source), format, config.dialect())?;
    let prose = unmarked_prose(config, target.site.stage, &document);
    let namer = Namer::for_file(target, &document.file.text)?;

    let marked = plan(config, &document, &prose, namer)?;
    Ok((file.edit(marked.edits), marked.left))
}

/// The segments that should be strings and are not. `stage` is the site's own.
pub fn unmarked_prose(config: &Config, stage: Stage, document: &Document) -> Vec<Segment> {
    let mut prose = segments(document, config.dialect()).segments;
    prose.retain(|segment| {
        // Where strings are found in the output, the layout translates the title.
        let is_for_layout =
            matches!(segment.place, Place::FrontMatter { .. }) && !stage.scans_sources();
        // Code holds no markers.
        let is_in_code = matches!(segment.place, Place::Comment(_));
        !segment.is_marked && !is_for_layout && !is_in_code
    });
    prose
}

/// Marks as much of `prose` as leaves the output as it is. `config` is from `Config::as_typed`.
pub fn plan(
    config: &Config,
    document: &Document,
    prose: &[Segment],
    mut namer: Namer,
) -> Result<Marked, Vec<Diagnostic>> {
    let before = Output::of(config, document, document.file.text.clone())?;
    if before.faults.iter().any(Diagnostic::is_error) {
        return Err(before.faults);
    }

    let mut partly_marked = Vec::new();
    let mut whole = Vec::new();
    for segment in prose {
        if segment.holds_string() {
            partly_marked.push(segment);
        } else {
            whole.push(segment);
        }
    }

    let anchors = output::anchors(config, document, &whole)?;
    let markings = Marking::all(&document.file.text, &whole, anchors, &mut namer);

    let mut search = Search::new(config, document, before);
    for segment in partly_marked {
        search.leave(segment, "part of it is a string already");
    }
    search.admit(&markings);

    let mut marked = search.finish();
    diagnostic::sort_and_dedup(&mut marked.left);
    Ok(marked)
}
