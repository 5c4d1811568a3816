//! The fuzzers' checks on their seeds, and on seeded random pages.

use std::path::Path;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

#[test]
fn every_seed_passes() {
    let targets = [
        ("strings", super::strings as fn(&[u8])),
        ("translations", super::translations),
        ("metadata", super::metadata),
        ("markdown", super::markdown),
        ("splice", super::splice),
        ("ejs", super::ejs),
        ("imports", super::imports),
    ];
    for (name, check) in targets {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name);
        let seeds: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        assert!(!seeds.is_empty(), "{name}");
        for seed in seeds {
            println!("{}", seed.display());
            check(&std::fs::read(seed).unwrap());
        }
    }
}

#[rustfmt::skip]
const BLOCKS: &[&str] = &[
    "@", "# @", "## @ {#own}", "@\n===", "> @", "- @\n- b", "1. > - @", "- [ ] @", "| @ | b |\n|-|-|\n| c | @ |",
    "Term\n: @", "[^n]: @", "<div>\n@\n</div>", "<p title=\"a tip\">@</p>", "<details>\n<summary>@</summary>\n\n@\n\n</details>",
    "> [!NOTE]\n> @", ":::tip[@]\n@\n:::", "!!! note \"A title\"\n\n    @", "/// note | @\n\n@\n\n///",
    "{{< note title=\"A title\" >}}\n@\n{{< /note >}}", "{% if a %}@{% endif %}", "@\n{: .note}",
    "```\n{{ a\n```", "![@](a.png \"A title\")", "<Card title=\"A title\">\n@\n</Card>",
];

#[rustfmt::skip]
const SOURCES: &[&str] = &[
    "One word", "See [a](/a) and _b_", "**Bold** then `code` and [c][d]", "A [d] *and* `x` `y`", "See https://example.org/a [b](/b) _c_",
    "A <b>b</b> {{< ref >}} [c](/c) *d*", "![i](i.png) and $x$ [a](/a) *b*[^n]",
];

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "a", "語", " ", " b ", "。", "「", "*", "_", "`", "```", "|", "#", "# ", "1.", "1) ", "- ", "+ ", "> ", "---", "===", "\n\n", "    ", "[", "]",
    "](x)", "[d]", "(y)", ": ", "[^n]", "!", "\\", "{{", "}}", "{%", "{#x}", "&lt;", "&lt;div>", "&amp;", "~~", "~~~", "$", ":::", "\"", "'",
    "http://evil.example", "<br>", "<fix1>", "<fix1><fix1>", "<code>`</code>", "<strong>「x」</strong>", "<em1>y</em1>", "<em1> y</em1>", "<a1>z</a1>",
    "<a1></a1>",
];

#[test]
fn the_splice_keeps_blocks_and_other_bytes() {
    let block = (prop::sample::select(BLOCKS), prop::sample::select(SOURCES))
        .prop_map(|(block, source)| block.replace('@', source));
    let page = prop::collection::vec(block, 1..3)
        .prop_map(|blocks| blocks.join("\n\n") + "\n\n[d]: /d\n\n[^n]: A note\n");
    let words = prop::collection::vec(prop::sample::select(WORDS), 1..5).prop_map(|it| it.concat());

    let mut runner = TestRunner::deterministic();
    let case = (page, words);
    let cases: Vec<_> = (0..1500).map(|_| case.new_tree(&mut runner).unwrap().current()).collect();
    super::splice::check_pages(&cases);
}
