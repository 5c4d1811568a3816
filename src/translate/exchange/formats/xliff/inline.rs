//! Turns a unit's inline content back into a message.

use rustc_hash::FxHashMap;

use super::CHARACTER_TYPE;
use super::codes::Role;
use super::xml::{Element, Node};

/// Codes that name their data could otherwise make a small file into a huge message.
const MAX_SHARED_DATA: usize = 1024;

/// Read the source first: a target's code that has no data takes that of the source's.
pub struct Inline<'a> {
    data: FxHashMap<&'a str, String>,
    seen: FxHashMap<(&'a str, Role), String>,
    /// The source's segments by number, which stand in for those that a target leaves blank.
    segments: FxHashMap<&'a str, &'a Element>,
    /// The last code ended within an attribute's quotes.
    in_value: bool,
}

impl<'a> Inline<'a> {
    pub fn new(unit: &'a Element) -> Self {
        let data = unit.all("originalData").flat_map(|all| all.all("data"));
        let data = data.filter_map(|data| Some((data.get("id")?, data.text()))).collect();
        Self { data, seen: FxHashMap::default(), segments: FxHashMap::default(), in_value: false }
    }

    pub fn fill_gaps_from(&mut self, segmented_source: Option<&'a Element>) {
        let segments = segmented_source.into_iter().flat_map(Element::segments);
        self.segments = segments.filter_map(|one| Some((one.get("mid")?, one))).collect();
    }

    pub fn message(&mut self, content: &'a Element) -> String {
        let mut out = String::new();
        self.children(&mut out, content);
        out
    }

    fn children(&mut self, out: &mut String, parent: &'a Element) {
        for node in &parent.children {
            match node {
                Node::Text(text) if self.in_value => *out += &text.replace('"', "&quot;"),
                Node::Text(text) => *out += text,
                Node::Element(element) => self.element(out, element),
            }
        }
    }

    fn element(&mut self, out: &mut String, element: &'a Element) {
        let hex = element.get("hex").or_else(|| element.get("ctype")?.strip_prefix(CHARACTER_TYPE));
        if let Some(character) =
            hex.and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?))
        {
            out.push(character);
            return;
        }

        match element.name.as_str() {
            "g" | "pc" => {
                self.code(out, element, Role::Open, "Start");
                self.children(out, element);
                self.code(out, element, Role::Close, "End");
            }
            "bpt" | "bx" | "sc" => self.code(out, element, Role::Open, ""),
            "ept" | "ex" | "ec" => self.code(out, element, Role::Close, ""),
            "it" if element.get("pos") == Some("close") => self.code(out, element, Role::Close, ""),
            "it" => self.code(out, element, Role::Open, ""),
            "ph" | "x" | "cp" => self.code(out, element, Role::Alone, ""),
            // A tracked deletion in Trados.
            "mrk" if element.get("mtype") == Some("x-sdl-deleted") => {}
            "mrk" if element.is_segment() && element.is_blank() => {
                let source = element.get("mid").and_then(|number| self.segments.remove(number));
                self.children(out, source.unwrap_or(element));
            }
            _ => self.children(out, element),
        }
    }

    /// `side` ends the names of the attributes of a code that wraps its content.
    fn code(&mut self, out: &mut String, code: &'a Element, role: Role, side: &str) {
        let ids = ["copyOf", "startRef", "rid", "id"].map(|name| code.get(name));
        let id = ids.into_iter().flatten().next().unwrap_or_default();
        let data =
            self.known_data(code, role, id, side).unwrap_or_else(|| stand_in(code, role, id));

        self.in_value = data.ends_with("=\"");
        *out += &data;
        self.seen.entry((id, role)).or_insert(data);
    }

    /// The markup that a code stands for, from the most reliable place that has it.
    fn known_data(&self, code: &Element, role: Role, id: &'a str, side: &str) -> Option<String> {
        if side.is_empty() {
            let data = native(code);
            if !data.is_empty() {
                return Some(data);
            }
        }

        if let Some(reference) = side_attribute(code, "dataRef", side) {
            if let Some(data) = self.data.get(reference)
                && data.len() <= MAX_SHARED_DATA
            {
                return Some(data.clone());
            }
            if let Some(shown) = side_attribute(code, "disp", side) {
                return Some(shown.into());
            }
        }

        if let Some(data) = self.seen.get(&(id, role))
            && data.len() <= MAX_SHARED_DATA
        {
            return Some(data.clone());
        }

        let names = ["equiv-text", "equiv", "disp"];
        let mut shown = names.into_iter().filter_map(|name| side_attribute(code, name, side));
        shown.find(|text| !text.is_empty()).map(String::from)
    }
}

fn side_attribute<'a>(code: &'a Element, name: &str, side: &str) -> Option<&'a str> {
    code.get(&format!("{name}{side}"))
}

/// The data inside a code of XLIFF 1.2, with any sub-flow in its place.
fn native(code: &Element) -> String {
    let mut data = String::new();
    for node in &code.children {
        data += &match node {
            Node::Text(text) => text.clone(),
            Node::Element(sub) if data.ends_with('"') => sub.text().replace('"', "&quot;"),
            Node::Element(sub) => sub.text(),
        };
    }
    data
}

/// A tag for a code without data. One of unknown type is in no source, so the merge reports it.
fn stand_in(code: &Element, role: Role, id: &str) -> String {
    let name = match code.get("ctype").or(code.get("subType")).or(code.get("type")) {
        Some("bold" | "xlf:b") => "b".into(),
        Some("italic" | "xlf:i") => "i".into(),
        Some("lb" | "xlf:lb") => "br".into(),
        Some("link") => "a".into(),
        _ => format!("x{}", id.parse::<u32>().unwrap_or(0)),
    };
    format!("<{}{name}>", if role == Role::Close { "/" } else { "" })
}
