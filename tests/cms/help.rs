//! Help, completions and man pages.

use crate::support::{Site, assert_has};

#[test]
fn every_command_has_an_example() {
    let (site, mut pending, mut seen) = (Site::new(&[]), vec!["cms".to_owned()], Vec::new());
    while let Some(command) = pending.pop() {
        let args: Vec<_> = command.split(' ').skip(1).chain(["--help"]).collect();
        let help = site.cms(&args).exits(0).stdout;
        assert_has(help.split_once("Example").map_or(&command[..0], |it| it.1), &command);
        let list = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        let names = list
            .filter_map(|line| line[2..].split(' ').next())
            .filter(|name| !["", "help"].contains(name));
        pending.extend(names.map(|name| format!("{command} {name}")));
        seen.push(command);
    }
    assert!(seen.contains(&"cms sync xtm login".into()));
}

#[test]
fn completions_and_man_pages_name_the_commands() {
    let site = Site::new(&[]);
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&site.cms(&["completions", shell]).exits(0).stdout, "deploy");
    }
    assert_has(&site.cms(&["man"]).exits(0).stdout, "deploy");
    site.cms(&["man", "--out", "../out"]).exits(0);
    assert_has(&site.out("cms-deploy.1"), "TARGET");
}
