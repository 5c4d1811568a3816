//! What a segment is to a reader, and the note that tells a translator so.

use crate::strings::syntax::is_id;

/// How much of a heading a context quotes.
const CONTEXT_WORDS: usize = 6;
const CONTEXT_CHARACTERS: usize = 64;

/// What a string is to a reader.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Title,
    Heading,
    Paragraph,
    ListItem,
    TableHeading,
    TableCell,
    ImageDescription,
    Tooltip,
    Link,
    Address,
    Button,
    Label,
    Text,
    CodeComment,
    /// The value of a key in front matter or a data file.
    Field(String),
}

impl Part {
    /// What the content of an HTML element is.
    pub fn of_element(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "title" => Self::Title,
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => Self::Heading,
            "p" => Self::Paragraph,
            "li" | "dt" | "dd" => Self::ListItem,
            "th" => Self::TableHeading,
            "td" => Self::TableCell,
            "a" => Self::Link,
            "button" => Self::Button,
            "label" | "option" | "legend" | "summary" => Self::Label,
            _ => return None,
        })
    }

    pub fn of_attribute(name: &str) -> Self {
        match &*name.to_ascii_lowercase() {
            "alt" => Self::ImageDescription,
            "title" => Self::Tooltip,
            "href" | "src" | "action" => Self::Address,
            "aria-label" | "placeholder" | "value" => Self::Label,
            _ => Self::Text,
        }
    }

    /// The note for translators, without brackets. `heading` is the plain text of the one above.
    pub fn context(&self, heading: Option<&str>) -> String {
        let (what, is_placed) = match self {
            Self::Title => ("page title", false),
            Self::Heading => ("heading", false),
            Self::Paragraph => ("paragraph", true),
            Self::ListItem => ("list item", true),
            Self::TableHeading => ("table heading", true),
            Self::TableCell => ("table cell", true),
            Self::ImageDescription => ("image description", false),
            Self::Tooltip => ("tooltip", false),
            Self::Link => ("link", true),
            Self::Address => ("address", false),
            Self::Button => ("button", true),
            Self::Label => ("label", true),
            Self::Text => ("text", true),
            Self::CodeComment => ("comment in code", true),
            Self::Field(key) => return format!("{} field", inert(key)).trim_start().into(),
        };
        match heading.map(inert).filter(|heading| is_placed && !heading.is_empty()) {
            Some(heading) => format!("{what} under {heading}"),
            None => what.into(),
        }
    }
}

/// The first words of a text, with nothing that Markdown, HTML, Jinja or a data format would read.
fn inert(text: &str) -> String {
    let is_kept = |c: char| c != '_' && is_id(c.encode_utf8(&mut [0; 4]));
    let text = text.replace(['\'', '’'], "");
    let words = text.split(|c| !is_kept(c)).filter(|word| word.contains(char::is_alphanumeric));
    let words = words.take(CONTEXT_WORDS).collect::<Vec<_>>().join(" ");
    words.chars().take(CONTEXT_CHARACTERS).collect::<String>().trim_end().into()
}
