use super::{have_same_facts, pair};

fn positions(old: &[&str], new: &[&str]) -> Vec<(usize, usize)> {
    pair(old, new).into_iter().map(|pair| (pair.old, pair.new)).collect()
}

#[test]
fn a_small_edit_is_a_pair_with_the_same_facts() {
    for (old, new) in [
        ("Read <a1>the guide</a1> before you start.", "Read <a1>the guide</a1> before you begin."),
        ("Getting started", "Getting Started!"),
        ("You don't need an account for this.", "You do not need an account for this."),
        (r#"<img1 alt="A map of the old town">"#, r#"<img1 alt="A plan of the old town">"#),
        ("请在开始之前仔细阅读本指南。", "请在开始之前认真阅读本指南。"),
        (
            "始める前にこのガイドをよく読んでください。",
            "始める前にこの説明書をよく読んでください。",
        ),
    ] {
        assert_eq!(positions(&["Thank you", old], &[new, "Get in touch"]), [(1, 0)], "{new}");
        assert!(have_same_facts(old, new), "{new}");
    }
}

#[test]
fn a_change_of_fact_is_a_pair_that_says_so() {
    for (old, new) in [
        ("Costs 5 euros", "Costs 9 euros"),
        ("It costs five euros", "It costs nine euros"),
        ("It costs $5 a month", "It costs €5 a month"),
        ("Keep it at 5 degrees", "Keep it at -5 degrees"),
        ("It takes 1.5 hours", "It takes 1-5 hours"),
        ("We are open on weekdays from 9 to 5", "We are open on weekdays from 5 to 9"),
        ("You can undo this step", "You can't undo this step"),
        ("This is safe to run", "This is not safe to run"),
        ("Read the guide now", "Read <a1>the guide</a1> now"),
        ("每月的费用是五欧元。", "每月的费用是九欧元。"),
        ("この操作は元に戻せます。", "この操作は元に戻せません。"),
    ] {
        assert_eq!(positions(&[old], &[new]), [(0, 0)], "{new}");
        assert!(!have_same_facts(old, new), "{new}");
    }
}

#[test]
fn texts_that_are_faintly_alike_are_no_pair() {
    for (old, new) in [
        ("Install on Linux", "Install on Windows"),
        ("Convert Markdown to HTML", "Convert HTML to Markdown"),
        ("启用日志", "禁用日志"),
        ("", "<fix1>"),
    ] {
        assert_eq!(positions(&[old], &[new]), [], "{new}");
    }
}

#[test]
fn a_tie_on_either_side_is_no_pair() {
    let two = ["Press the red button to go on", "Press the green button to go on"];
    let one = ["Press the blue button to go on"];

    assert_eq!(positions(&two, &one), []);
    assert_eq!(positions(&one, &two), []);
    assert_eq!(positions(&two, &["Press the green button to move on"]), [(1, 0)]);
}

#[test]
fn a_price_does_not_take_the_text_that_had_it_before() {
    let old = ["The small plan costs 5 euros a month", "The large plan costs 9 euros a month"];
    let new = ["The small plan costs 9 euros a month", "The large plan costs 12 euros a month"];

    assert!(!positions(&old, &new).contains(&(1, 0)));
}

#[test]
fn thousands_of_texts_that_differ_in_one_word_are_told_apart() {
    let old: Vec<_> = (0..5000).map(|n| format!("Step {n} of the guide is a short one")).collect();
    let new: Vec<_> = old.iter().map(|text| text.replace("short", "brief")).collect();

    let pairs = pair(&old, &new);

    assert_eq!(pairs.iter().filter(|pair| pair.old == pair.new).count(), 5000);
}
