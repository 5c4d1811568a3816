"""Writes one made-up book, with the same German for `cms mdbook` and for `mdbook-gettext`."""

import json
import re
import subprocess
from pathlib import Path

from sites import STRINGS_PER_PAGE, Writer, page_name, write

CHAPTERS = 300
SETTINGS = 'edition = 2\n[folders]\npages = "src"\n[locales.de]\n'
# mdbook-gettext needs each of these fields.
PO_HEADER = """Project-Id-Version: book
POT-Creation-Date: 2020-01-01 00:00+0000
PO-Revision-Date: 2020-01-01 00:00+0000
Last-Translator: none
Language-Team: none
MIME-Version: 1.0
Content-Type: text/plain; charset=UTF-8
Content-Transfer-Encoding: 8bit
Language: de
Plural-Forms: nplurals=2; plural=(n != 1);
"""
CODE = """```rust
fn main() {
    // Add up the harvest.
    let rows: Vec<u32> = vec![3, 5, 8];
    let total: u32 = rows.iter().map(|row| row * 2).sum();
    println!("{total} beans");
}
```"""
ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ""$', re.MULTILINE)


def words(text: str) -> list[str]:
    """Without tags, addresses and anchors."""
    return re.findall(r"[^\W_]+", re.sub(r"<[^>]*>|\]\([^)]*\)|\{#[^}]*\}", " ", text))


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def write_book(cms: Path, book: Path, has_code: bool) -> Path:
    """Gives the file with what mdBook would send to a preprocessor."""
    english, german = Writer("en", CHAPTERS), Writer("de", CHAPTERS)
    po = [f'msgid ""\nmsgstr {quoted(PO_HEADER)}\n']
    messages: dict[tuple[str, ...], str] = {}
    summary, items = ["# Summary\n"], []

    for number in range(CHAPTERS):
        blocks = []
        for index in range(STRINGS_PER_PAGE):
            source, target = english.sentence(number, index), german.sentence(number, index)
            blocks.append(("## " if index % 8 == 0 else "") + source.markdown)
            key = tuple(words(source.markdown))
            if key not in messages:
                messages[key] = target.message.replace("<fix1>", "Acme")
                # mdbook-gettext looks a message up with its own spelling of emphasis.
                msgid = source.markdown.replace("*", "_")
                po.append(f"msgid {quoted(msgid)}\nmsgstr {quoted(target.markdown)}\n")
            if has_code and index % 8 == 4:
                blocks.append(CODE)

        name, path = blocks[0].removeprefix("## "), f"{page_name(number)}.md"
        content = "\n\n".join(blocks) + "\n"
        write(book / "src" / path, content)
        summary.append(f"- [{name}]({path})")
        chapter = {"name": name, "content": content, "path": path, "source_path": path}
        place = {"number": [number + 1], "sub_items": [], "parent_names": []}
        items.append({"Chapter": {**chapter, **place}})

    write(book / "src/SUMMARY.md", "\n".join(summary) + "\n")
    write(book / "po/de.po", "\n".join(po))
    write(book / "cms.toml", SETTINGS)
    fill_catalogs(cms, book, messages)

    config = {"book": {"language": "de", "src": "src"}, "preprocessor": {"gettext": {}}}
    context = {"root": str(book), "config": config, "renderer": "html", "mdbook_version": "0.5.2"}
    write(book / "input.json", json.dumps([context, {"items": items}]))
    return book / "input.json"


def fill_catalogs(cms: Path, book: Path, messages: dict[tuple[str, ...], str]) -> None:
    """Through `export` and `import`, since cms makes the ids."""

    def filled(entry: re.Match[str]) -> str:
        source = "".join(json.loads(line) for line in entry[1].splitlines())
        message = messages.get(tuple(words(source)))
        if message and re.fullmatch(r"<a1>.*</a1>", source):
            message = f"<a1>{message}</a1>"
        return f"msgid {entry[1]}msgstr {quoted(message or '')}"

    outbox = book / "outbox"
    subprocess.run([cms, "export", book, outbox], check=True, capture_output=True)
    for file in outbox.rglob("*.po"):
        write(file, ENTRY.sub(filled, file.read_text(encoding="utf-8")))
    subprocess.run([cms, "import", book, outbox], check=True, capture_output=True)


def book_words(output: Path) -> list[list[str]]:
    """The words of each chapter's name and content, in a preprocessor's output."""
    items = json.loads(output.read_text(encoding="utf-8"))["items"]
    return [words(item["Chapter"][key]) for item in items for key in ("name", "content")]
