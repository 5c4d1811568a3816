//! Publishes by running a `cms-publish-<scheme>` program. `docs/deploy.md` has the protocol.

use std::path::Path;
use std::process::Command;

use super::{Build, Options};
use crate::base::diagnostic::{Diagnostic, Rule};

pub fn publish(
    site: &Path,
    build: &Build,
    target: &str,
    scheme: &str,
    url: &str,
    options: Options,
) -> Result<(), Diagnostic> {
    // This refuses an empty build.
    build.files()?;

    let program = format!("cms-publish-{scheme}");
    let mut command = Command::new(&program);
    // A verb, since a program that overlooked a flag would publish in a dry run.
    command.arg(if options.dry_run { "dry-run" } else { "publish" }).arg(build.folder()).arg(url);
    command.current_dir(site).env("CMS_PUBLISH_PROTOCOL", "1").env("CMS_PUBLISH_TARGET", target);
    command.env("CMS_PUBLISH_CLEAN", if options.clean { "1" } else { "0" });

    let status = command.status().map_err(|error| {
        Diagnostic::io("run", Path::new(&program), &error)
            .hint(format!("a `{scheme}://` target needs that program on PATH"))
    })?;
    if status.success() {
        Ok(())
    } else {
        Err(Diagnostic::new(Rule::Io, format!("{program} failed ({status})")))
    }
}
