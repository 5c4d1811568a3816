//! Answers a request with the file that a build would put at its URL, or with a redirect.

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

fn redirect(asked: &Asked<'_>, url: &str) -> Answer {
    (Reply::redirect(url, asked.query), Vec::new())
}

impl Snapshot {
    pub fn answer(&self, asked: &Asked<'_>, options: &Options) -> Answer {
        let Some(loaded) = &self.loaded else { return (self.error_page(&self.faults), Vec::new()) };
        let site = loaded.engine.site();
        let root = percent_encoding::percent_decode_str(&site.config.root).decode_utf8_lossy();
        let Some(path) = asked.path.strip_prefix(&*root).and_then(|path| path.strip_prefix('/'))
        else {
            if asked.path == "/" || asked.path == root {
                return redirect(asked, &format!("{}/", site.config.root));
            }
            return self.not_found(loaded, "");
        };

        let target = loaded.find(path);
        if target.is_none() && !path.ends_with('/') && loaded.find(&format!("{path}/")).is_some() {
            return redirect(asked, &format!("{}/{}/", site.config.root, encode_path(path)));
        }
        if let Some(url) = loaded.url_in_readers_language(asked, path, target) {
            return redirect(asked, &url);
        }

        match target {
            Some(target) => self.show(loaded, target),
            None => self.sitemap(path, options).unwrap_or_else(|| self.not_found(loaded, path)),
        }
    }

    fn show(&self, Loaded { engine, .. }: &Loaded, target: &Target) -> Answer {
        let site = engine.site();
        let media_type = http::media_type(&target.path);

        match &target.content {
            &Content::Page(page, locale) => {
                // Most layouts ask for these, and would have them judged one at a time.
                engine.plan().written_locales(page);
                let mut rendered = if target.is_at_top {
                    engine.render_at_top(page)
                } else {
                    engine.render(page, locale)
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

        let (reply, faults) = match loaded.not_found_page(path) {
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
    /// Where to send a reader who asks for a page without naming a language.
    fn url_in_readers_language(
        &self,
        asked: &Asked<'_>,
        path: &str,
        target: Option<&Target>,
    ) -> Option<String> {
        if let Some(target) = target {
            // Where the top is itself a page, the language switcher must be able to lead there.
            let is_arrival = path.is_empty()
                && !asked.follows_link
                && matches!(target.content, Content::Page(..));
            if !is_arrival {
                return None;
            }
        }

        let site = self.engine.site();
        let page = match site.page_at(path) {
            Some(page) => page,
            None if matches!(path, "" | "index.html") => {
                site.page_at("").or_else(|| site.page_ids().next())?
            }
            None => return None,
        };

        let offered = self.engine.plan().written_locales(page);
        let locale = language::choose(asked.languages, &site.locales, &offered);
        let url = site.page_url(page, locale);
        let is_there_already = target.is_some_and(|target| target.locale == Some(locale))
            || url == encode_path(&asked.path);
        (!is_there_already).then_some(url)
    }

    /// The site's own 404 page, in the locale that `path` starts with if it has one there.
    fn not_found_page(&self, path: &str) -> Option<&Target> {
        let site = self.engine.site();
        let named = path.split('/').next().and_then(|code| site.locales.exact(code));
        let prefix = site.locale_prefix(named.unwrap_or(site.locales.default())).concat();

        let paths = [format!("{prefix}404"), format!("{prefix}404/"), "404".into(), "404/".into()];
        paths.iter().find_map(|path| self.find(path))
    }

    /// Looks a path up as static hosts do.
    fn find(&self, path: &str) -> Option<&Target> {
        let index = self.engine.site().config.pages.index.as_str();
        let is_folder = path.is_empty() || path.ends_with('/');
        let endings: &[&str] = if is_folder {
            &["index.html", index, &format!("{index}.html")]
        } else {
            &["", ".html"]
        };
        endings.iter().find_map(|ending| self.targets.get(&format!("{path}{ending}")))
    }
}
