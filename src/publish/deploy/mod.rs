//! Publishes a finished build to one of the targets in `cms.toml`.
//!
//! Each target keeps a manifest of the files that cms put there. Only those are ever deleted,
//! unless the user passes `--clean`:
//!
//! ```text
//! at the target   in its manifest   in the build   result
//! about.html      yes               yes            written, if it differs
//! old.html        yes               no             deleted
//! CNAME           no                no             kept
//! ```

mod branch;
mod build;
mod folder;
mod program;
mod rsync;

pub use build::Build;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::{Config, Destination, Site};

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub dry_run: bool,
    /// Also delete the files that cms did not publish.
    pub clean: bool,
}

/// What happens to a path at the target.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Write(String),
    Delete(String),
}

/// The target of that name, or the only one.
pub fn choose<'a>(
    config: &'a Config,
    name: Option<&str>,
) -> Result<(&'a str, &'a Destination), Diagnostic> {
    let names: Vec<&str> = config.deploy.keys().map(String::as_str).collect();
    let name = match (name, names.as_slice()) {
        (_, []) => {
            return Err(Diagnostic::new(Rule::Config, "the site has no deploy target")
                .hint("add `[deploy.pages]` with `branch = \"gh-pages\"` to cms.toml"));
        }
        (Some(name), _) | (None, &[name]) => name,
        (None, _) => {
            return Err(bad_choice("the site has several deploy targets; name one", &names));
        }
    };

    let Some((name, destination)) = config.deploy.get_key_value(name) else {
        let fault = bad_choice(&format!("there is no deploy target `{name}`"), &names);
        return Err(fault.suggest(name, names.iter().copied()));
    };
    Ok((name, destination))
}

fn bad_choice(message: &str, names: &[&str]) -> Diagnostic {
    Diagnostic::new(Rule::Config, message).hint(format!("the targets are {}", names.join(", ")))
}

/// Gives the changes, unless another program made them and so reports them itself.
pub fn publish(
    site: &Site,
    build: &Build,
    name: &str,
    to: &Destination,
    options: Options,
) -> Result<Option<Vec<Change>>, Diagnostic> {
    let top = &site.files.layers()[0];
    let mut changes = match to {
        Destination::Folder(path) => folder::publish(site, build, &top.join(path), options)?,
        Destination::Git(branch) => branch::publish(top, build, branch, options)?,
        Destination::Rsync(address) => rsync::publish(site, build, address, options)?,
        Destination::Program { scheme, url } => {
            return program::publish(top, build, name, scheme, url, options).map(|()| None);
        }
    };

    changes.sort();
    Ok(Some(changes))
}
