//! `cms sync` exchanges strings with Crowdin or XTM.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Subcommand;

use super::merged::{self, MergeArgs};
use super::terminal::{Ended, Terminal};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::inventory::{self, Inventory};
use crate::engine::render::Engine;
use crate::runtime::javascript::Trust;
use crate::site::{Config, Service};
use crate::translate::sync::{
    self, CROWDIN, Client, Endpoint, Patience, Pulled, Secret, Vendor, XTM, crowdin, xtm,
};

/// Exchange strings with a translation service
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cms sync crowdin pull www --dry-run")]
pub struct Args {
    #[command(subcommand)]
    service: Which,
}

#[derive(Subcommand)]
enum Which {
    /// Crowdin, with the token in CROWDIN_TOKEN
    #[command(subcommand)]
    #[command(after_help = "Example:\n  cms sync crowdin push www")]
    Crowdin(Crowdin),
    /// XTM, with the token in XTM_TOKEN
    #[command(subcommand)]
    #[command(after_help = "Example:\n  cms sync xtm download www")]
    Xtm(Xtm),
}

#[derive(Subcommand)]
enum Crowdin {
    /// Add and update the source files
    #[command(after_help = "Example:\n  cms sync crowdin push www")]
    Push {
        /// Also send the site's translations
        #[arg(long)]
        translations: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Build the project's translations and merge them into the catalogs
    #[command(after_help = "Example:\n  cms sync crowdin pull www")]
    Pull {
        /// Take only approved translations
        #[arg(long)]
        approved: bool,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Subcommand)]
enum Xtm {
    /// Trade the password in XTM_PASSWORD for a token, and save it in a private file
    #[command(
        after_help = "Example:\n  cms sync xtm login www --client Acme --user-id 7 --token-file ~/.xtm-token"
    )]
    Login {
        /// Your company's name in XTM
        #[arg(long)]
        client: String,
        /// Your user's number
        #[arg(long, value_name = "ID")]
        user_id: u64,
        /// Where to save the token, outside the site
        #[arg(long, value_name = "FILE")]
        token_file: PathBuf,
        #[command(flatten)]
        common: Common,
    },
    /// Create a project with the site's sources and locales, and print its number
    #[command(
        after_help = "Example:\n  cms sync xtm create www --name Website --customer-id 12 --workflow Translate"
    )]
    Create {
        /// The project's name
        #[arg(long)]
        name: String,
        /// The project's description
        #[arg(long, default_value = "")]
        description: String,
        /// Your own reference for the project
        #[arg(long, value_name = "TEXT", default_value = "")]
        reference_id: String,
        /// The customer's number
        #[arg(long, value_name = "ID")]
        customer_id: u64,
        /// The workflow's name or number
        #[arg(long)]
        workflow: String,
        #[command(flatten)]
        common: Common,
    },
    /// Send the sources, and add the locales that the project lacks
    #[command(after_help = "Example:\n  cms sync xtm upload www")]
    Upload {
        /// Add the files beside those of the same name
        #[arg(long)]
        no_overwrite: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Merge the project's translations into the catalogs
    #[command(after_help = "Example:\n  cms sync xtm download www")]
    Download(Common),
}

#[derive(clap::Args)]
struct Common {
    /// The site's folder
    #[arg(default_value = ".")]
    site: PathBuf,
    /// The address of the service's API
    #[arg(long, value_name = "URL")]
    api_url: Option<String>,
    /// Say what would be done, and change no strings here or there
    #[arg(long)]
    dry_run: bool,
    /// The time allowed for one request
    #[arg(long, value_name = "SECONDS", default_value_t = 120, value_parser = clap::value_parser!(u16).range(1..))]
    timeout: u16,
    /// How often to repeat a request that is safe to repeat
    #[arg(long, value_name = "N", default_value_t = 8)]
    retries: u8,
    /// The time allowed for a build or an import
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    wait: u16,
}

impl Common {
    fn client(
        &self,
        vendor: &'static Vendor,
        service: &Service,
        variable: &str,
        terminal: &Terminal,
    ) -> Result<Client, Diagnostic> {
        let endpoint =
            Endpoint::choose(vendor, self.api_url.as_deref(), service.api_url.as_deref())?;
        let secret = Secret::from_environment(variable)?;
        terminal.say(format_args!("Using {} at {}", vendor.name, endpoint.url));

        let patience = Patience {
            timeout: Duration::from_secs(self.timeout.into()),
            retries: self.retries,
            wait: Duration::from_secs(self.wait.into()),
        };
        Ok(Client::new(vendor, endpoint, secret, patience))
    }

    fn merge(
        &self,
        engine: &Engine,
        inventory: &Inventory,
        pulled: &Pulled,
        terminal: &Terminal,
    ) -> Ended {
        terminal.diagnostics(&pulled.skipped);
        if pulled.copies > 0 {
            terminal.say(format_args!("Left out as copies of their sources: {}", pulled.copies));
        }

        let args = MergeArgs { fuzzy: false, dry_run: self.dry_run };
        merged::merge(&engine.sources, inventory, &pulled.incoming, &args, terminal)
    }

    fn report(&self, terminal: &Terminal) -> impl Fn(String) {
        move |step| {
            terminal.say(format_args!("{}{step}", if self.dry_run { "dry run: " } else { "" }))
        }
    }
}

pub fn run(args: &Args, terminal: &Terminal) -> Ended {
    match &args.service {
        Which::Crowdin(command) => run_crowdin(command, terminal),
        Which::Xtm(command) => run_xtm(command, terminal),
    }
}

fn run_crowdin(command: &Crowdin, terminal: &Terminal) -> Ended {
    let (Crowdin::Push { common, .. } | Crowdin::Pull { common, .. }) = command;
    let (engine, inventory) = inventory::whole(&common.site)?;
    let site = engine.site();
    let client = common.client(&CROWDIN, &site.config.crowdin, CROWDIN.token_variable, terminal)?;
    let project = crowdin::Project::open(&client, site)?;

    match *command {
        Crowdin::Pull { approved, .. } => {
            common.merge(&engine, &inventory, &project.pull(&inventory, approved)?, terminal)
        }
        Crowdin::Push { translations, .. } => {
            let report = common.report(terminal);
            let files = project.push(
                &sync::sources(&engine.sources, &inventory)?,
                common.dry_run,
                &report,
            )?;
            if translations {
                project.push_translations(
                    &engine.sources,
                    &inventory,
                    &files,
                    common.dry_run,
                    &report,
                )?;
            }
            Ok(ExitCode::SUCCESS)
        }
    }
}

fn run_xtm(command: &Xtm, terminal: &Terminal) -> Ended {
    match command {
        Xtm::Login { client: company, user_id, token_file, common } => {
            let path = outside_site(token_file, &common.site)?;
            let service = Config::load(&common.site, Trust::RunCode)?.xtm;
            let client = common.client(&XTM, &service, "XTM_PASSWORD", terminal)?;
            if !common.dry_run {
                xtm::login(&client, company, *user_id, &path)?;
            }
            common.report(terminal)(format!("save the token for XTM_TOKEN in {}", path.display()));
        }
        Xtm::Create { name, description, reference_id, customer_id, workflow, common } => {
            let (engine, inventory, client) = open_xtm(common, terminal)?;
            let site = engine.site();
            let report = common.report(terminal);
            let project = xtm::NewProject {
                name,
                description,
                reference: reference_id,
                customer: *customer_id,
                workflow,
            };
            let sources = sync::sources(&engine.sources, &inventory)?;
            if let Some(id) =
                xtm::create(&client, site, &sources, &project, common.dry_run, &report)?
            {
                terminal.say(format_args!("Created. Put `project = {id}` under [xtm] in cms.toml"));
                terminal.print(&format!("{id}\n"))?;
            }
        }
        Xtm::Upload { no_overwrite, common } => {
            let (engine, inventory, client) = open_xtm(common, terminal)?;
            let site = engine.site();
            let report = common.report(terminal);
            let sources = sync::sources(&engine.sources, &inventory)?;
            xtm::upload(&client, site, &sources, !no_overwrite, common.dry_run, &report)?;
        }
        Xtm::Download(common) => {
            let (engine, inventory, client) = open_xtm(common, terminal)?;
            let pulled = xtm::download(&client, engine.site(), &inventory)?;
            return common.merge(&engine, &inventory, &pulled, terminal);
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn open_xtm(
    common: &Common,
    terminal: &Terminal,
) -> Result<(Arc<Engine>, Inventory, Client), Vec<Diagnostic>> {
    let (engine, inventory) = inventory::whole(&common.site)?;
    let client = common.client(&XTM, &engine.site().config.xtm, XTM.token_variable, terminal)?;
    Ok((engine, inventory, client))
}

/// A file in the site could be committed or published, and a device or link replaced.
fn outside_site(file: &Path, site: &Path) -> Result<PathBuf, Diagnostic> {
    let path = std::path::absolute(file).map_err(|error| Diagnostic::io("find", file, &error))?;
    let is_special = path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file());
    if is_special || canonical(path.parent().unwrap_or(&path))?.starts_with(canonical(site)?) {
        return Err(Diagnostic::new(Rule::UnsafePath, "the token cannot be saved there")
            .hint("name an ordinary file outside the site"));
    }
    Ok(path)
}

fn canonical(path: &Path) -> Result<PathBuf, Diagnostic> {
    path.canonicalize().map_err(|error| Diagnostic::io("find", path, &error))
}
