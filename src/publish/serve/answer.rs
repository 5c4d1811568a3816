//! From a URL to the file that a build would put there.

use super::http::{self, Asked, HTML, Reply};
use super::overlay::{self, Overlay};
use super::snapshot::{self, Loaded, Snapshot};
use super::{Options, language};
use crate::base::diagnostic::{self, Diagnostic};
use crate::engine::render::{self, Engine};
use crate::engine::targets::{self, Content, Target};
use crate::publish::generate::{Made, make};
use crate::site::encode_path;

/// A reply, and the faults that were met in making it.
type Answer = (Reply, Vec<Diagnostic>);

impl Snapshot {
    pub fn answer(&self, asked: &Asked<'_>, options: &Options) -> Answer {
        let Some(loaded) = &self.loaded else { return (self.error_page(&self.faults), Vec::new()) };
        let site = loaded.engine.site();
        let root = percent_encoding::percent_decode_str(&site.config.root).decode_utf8_lossy();
        let redirect = |url: &str| (Reply::redirect(url, asked.query), Vec::new());
        let Some(path) = asked.path.strip_prefix(&*root).and_then(|path| path.strip_prefix('/'))
        else {
            let is_top = asked.path == "/" || asked.path == root;
            let top = format!("{}/", site.config.root);
            return if is_top { redirect(&top) } else { self.not_found(loaded, "") };
        };
        let target = loaded.find(path);
        // Where the top is itself a page, the language switcher must be able to lead there.
        let is_arrival = path.is_empty()
            && !asked.follows_link
            && target.is_some_and(|target| matches!(target.content, Content::Page(..)));
        if target.is_none() && !path.ends_with('/') && loaded.find(&format!("{path}/")).is_some() {
            return redirect(&format!("{}/{}/", site.config.root, encode_path(path)));
        }
        let is_top = matches!(path, "" | "index.html");
        let page = site.page_at(path).or_else(|| site.page_at("").filter(|_| is_top));
        let page = page.or_else(|| site.page_ids().next().filter(|_| is_top));
        if let Some(page) = page.filter(|_| target.is_none() || is_arrival) {
            let offered = loaded.engine.plan().written_locales(page);
            let locale = language::choose(asked.languages, &site.locales, &offered);
            let url = site.page_url(page, locale);
            if target.is_none_or(|target| target.locale != Some(locale))
                && url != encode_path(&asked.path)
            {
                return redirect(&url);
            }
        }
        let found = target.map(|target| self.show(loaded, target));
        let found = found.or_else(|| self.sitemap(path, options));
        found.unwrap_or_else(|| self.not_found(loaded, path))
    }

    fn show(&self, Loaded { engine, .. }: &Loaded, target: &Target) -> Answer {
        let (site, media_type) = (engine.site(), http::media_type(&target.path));
        match &target.content {
            &Content::Page(page, locale) => {
                // Most layouts ask for these, and would have them judged one at a time.
                engine.plan().written_locales(page);
                let mut rendered = match target.is_at_top {
                    true => engine.render_at_top(page),
                    false => engine.render(page, locale),
                };
                diagnostic::sort_and_dedup(&mut rendered.diagnostics);
                let reply = if rendered.diagnostics.iter().any(Diagnostic::is_error) {
                    self.error_page(&rendered.diagnostics)
                } else if site[page].route_is_file && media_type != HTML {
                    Reply::bytes(media_type, rendered.html.into())
                } else {
                    let overlay = self.overlay().about(engine, page, locale, &rendered);
                    overlay.add_to(rendered.html.into())
                };
                (reply, rendered.diagnostics)
            }
            // A static file may be too large to hold in memory.
            Content::Copy(file)
                if media_type != HTML
                    && let Some(Ok(reply)) =
                        site.files.path(file).map(|path| Reply::file(media_type, path)) =>
            {
                (reply, Vec::new())
            }
            _ => self.made(make(engine, target, false), media_type),
        }
    }

    fn made(&self, Made { bytes, diagnostics }: Made, media_type: &'static str) -> Answer {
        let reply = match bytes {
            None => self.error_page(&diagnostics),
            Some(bytes) if media_type == HTML => self.overlay().add_to(bytes),
            Some(bytes) => Reply::bytes(media_type, bytes),
        };
        (reply, diagnostics)
    }

    /// A sitemap needs the whole plan and no drafts, so it gets an engine of its own.
    fn sitemap(&self, path: &str, options: &Options) -> Option<Answer> {
        path.strip_prefix("sitemap")?.strip_suffix(".xml")?;
        let site = snapshot::load_site(options, false).ok()?;
        let engine = Engine::new(site, render::Options::default());
        let target = targets::list(&engine).0.into_iter().find(|target| target.path == path)?;
        Some(self.made(make(&engine, &target, false), http::media_type(path)))
    }

    fn not_found(&self, loaded: &Loaded, path: &str) -> Answer {
        // A page that cannot be read has no URL, so this may be the one that was asked for.
        if self.faults.iter().any(Diagnostic::is_error) {
            return (self.error_page(&self.faults), Vec::new());
        }
        let site = loaded.engine.site();
        let named = path.split('/').next().and_then(|code| site.locales.exact(code));
        let prefix = site.locale_prefix(named.unwrap_or(site.locales.default())).concat();
        let own = [&prefix, ""].into_iter().find_map(|prefix| {
            ["404", "404/"].into_iter().find_map(|name| loaded.find(&[prefix, name].concat()))
        });
        let (reply, faults) = match own {
            Some(target) => self.show(loaded, target),
            None => (self.overlay().add_to(overlay::message("Not found", &[])), Vec::new()),
        };
        (if reply.status == 200 { reply.with_status(404) } else { reply }, faults)
    }

    fn overlay(&self) -> Overlay {
        Overlay::new(self.version, &self.faults)
    }

    fn error_page(&self, faults: &[Diagnostic]) -> Reply {
        let page = overlay::message("This page cannot be built", faults);
        Overlay::new(self.version, &[]).add_to(page).with_status(500)
    }
}

impl Loaded {
    /// Looks a path up as static hosts do.
    fn find(&self, path: &str) -> Option<&Target> {
        let index = self.engine.site().config.pages.index.as_str();
        let is_folder = path.is_empty() || path.ends_with('/');
        let endings: &[&str] = if is_folder {
            &["index.html", index, &format!("{index}.html")]
        } else {
            &["", ".html"]
        };
        endings.iter().find_map(|ending| self.targets.get(&[path, ending].concat()))
    }
}
