//! The objects behind the variables `config`, `source` and `data`, which read the site's files.

use std::sync::{Arc, Weak};

use minijinja::value::{Enumerator, Object, ObjectRepr, Tuple};
use minijinja::{Error, ErrorKind, State, Value};

use super::{Argument, Context, bind, fail, pages, strings, wrap};
use crate::base::data::{Ini, key_value_front_matter};
use crate::base::disk::split_extension;
use crate::base::text::SourceFile;
use crate::document::Format;
use crate::engine::compile::{Role, plain_fields};
use crate::engine::links;
use crate::engine::localize::Scope;
use crate::site::Site;
use crate::strings::message::Pseudo;

pub fn pair(first: impl Into<Value>, second: impl Into<Value>) -> Value {
    Value::from(Tuple::from([first.into(), second.into()]))
}

/// `settings.ini`, with the readers of Python's `configparser`.
#[derive(Debug)]
pub struct ConfigReader(pub Arc<Ini>);

impl Object for ConfigReader {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, section: &Value) -> Option<Value> {
        let section = section.as_str().filter(|section| self.0.has_section(section))?;
        Some(Value::from_pairs(self.0.items(section)))
    }

    fn call_method(
        self: &Arc<Self>,
        _: &mut State<'_, '_>,
        method: &str,
        args: &[Value],
    ) -> Result<Value, Error> {
        let [section, option, fallback] = bind(args, ["section", "option", "fallback"])?;
        let ini = &self.0;
        match method {
            "sections" => Ok(ini.sections().collect()),
            "has_section" => Ok(ini.has_section(section.text()?).into()),
            "has_option" => Ok(self.has_option(section.text()?, option.text()?).into()),
            "options" => {
                Ok(ini.items(section.text()?).into_iter().map(|(option, _)| option).collect())
            }
            "items" => {
                let items = ini.items(section.text()?).into_iter();
                Ok(items.map(|(option, value)| pair(option, value)).collect())
            }
            "get" | "getint" | "getfloat" | "getboolean" => {
                self.read_option(method, section.text()?, option.text()?, fallback.value)
            }
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }
}

impl ConfigReader {
    fn has_option(&self, section: &str, option: &str) -> bool {
        section == "rtl" && option == Pseudo::Mirrored.code()
            || self.0.get(section, option).is_some()
    }

    fn read_option(
        &self,
        method: &str,
        section: &str,
        option: &str,
        fallback: Value,
    ) -> Result<Value, Error> {
        if let Some(text) = self.0.get(section, option) {
            return convert_option(method, text)
                .ok_or_else(|| fail(format!("`{method}` cannot read `{text}`")));
        }
        // Layouts look up each locale's name, and settings.ini knows no pseudo-locale.
        if let Some(pseudo) = Pseudo::ALL.iter().find(|pseudo| pseudo.code() == option) {
            return Ok(pseudo.name().into());
        }
        if fallback.is_undefined() {
            return Err(fail(format!("settings.ini has no `{option}` under `[{section}]`")));
        }
        Ok(fallback)
    }
}

/// An option's text as the type that `method` asks for.
fn convert_option(method: &str, text: &str) -> Option<Value> {
    match method {
        "getint" => text.parse::<i64>().ok().map(Value::from),
        "getfloat" => text.parse::<f64>().ok().map(Value::from),
        "getboolean" => match text.to_lowercase().as_str() {
            "1" | "yes" | "true" | "on" => Some(true.into()),
            "0" | "no" | "false" | "off" => Some(false.into()),
            _ => None,
        },
        _ => Some(text.into()),
    }
}

/// The site's files, with the readers of eyeo CMS's `Source`.
#[derive(Debug)]
pub struct SourceReader(pub Weak<Context>);

impl Object for SourceReader {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let context = self.0.upgrade().filter(|_| key.as_str() == Some("version"))?;
        Some(context.shared.hashes.version(context.site()).into())
    }

    fn call_method(
        self: &Arc<Self>,
        _: &mut State<'_, '_>,
        method: &str,
        args: &[Value],
    ) -> Result<Value, Error> {
        let context = self.0.upgrade().ok_or(ErrorKind::InvalidOperation)?;
        let site = context.site();
        let [first, second, _, binary] = bind(args, ["first", "second", "source_page", "binary"])?;

        // Methods have names such as `read_page`, `has_static` and `page_filename`.
        let (verb, subject) = match method.strip_suffix("_filename") {
            Some(subject) => ("name", subject),
            None => method.split_once('_').ok_or(ErrorKind::UnknownMethod)?,
        };

        match (verb, subject) {
            ("resolve", "link") => resolve_link(&context, &first, &second),
            ("read", "config") => {
                Ok(Value::from_object(ConfigReader(Arc::clone(&site.config.ini))))
            }
            ("get", "path") => path_on_disk(site, first.text()?),
            ("get", "cache_dir") => {
                Ok(site.files.layers()[0].join("cache").to_string_lossy().into())
            }
            ("split", "metadata") => Ok(split_metadata(&context, first.text()?)),
            ("list", "pages") => Ok(list_pages(site)),
            ("list", "locales") => {
                Ok(site.locales.ids().map(|locale| &site.locales[locale].code).collect())
            }
            ("list", "static") => Ok(list_files(site, &site.config.folders.static_files)),
            ("list", "files") => Ok(list_files(site, first.text()?)),
            ("list", "localizable_files") => {
                Ok(site.assets(site.locales.default()).map(|(_, path)| path).collect())
            }
            ("has", "locale") => {
                let page = second.text()?;
                let locale = site.locales.find(first.text()?);
                Ok(locale.is_some_and(|locale| pages::has_locale(&context, page, locale)).into())
            }
            ("read", "locale") => {
                Ok(strings::messages(&context, first.locale(&context)?, second.text()?))
            }
            ("has", "page") if second.given().is_none() => {
                Ok(site.page(first.text()?).is_some().into())
            }
            _ => {
                let file = file_name(site, verb, subject, &first, &second)?;
                let is_binary = second.value.is_true() || binary.value.is_true();
                call_on_file(site, verb, subject, file, is_binary)
            }
        }
    }
}

/// The locale and the URL that a link leads to.
fn resolve_link(context: &Context, url: &Argument, locale: &Argument) -> Result<Value, Error> {
    let Some(link) = links::resolve(context.linker(), url.text()?, locale.locale(context)?) else {
        return Ok(pair((), ()));
    };
    let code = link.locale.map(|locale| &context.site().locales[locale].code);
    Ok(pair(code, context.url_value(link.url)))
}

/// Where a file is, or would be if the site had it.
fn path_on_disk(site: &Site, name: &str) -> Result<Value, Error> {
    let path = site.files.find(name).map_err(wrap)?;
    let path = path.unwrap_or_else(|| site.files.layers()[0].join(name));
    Ok(path.to_string_lossy().into())
}

fn list_pages(site: &Site) -> Value {
    let pages = site.page_ids().map(|page| &site[page]);
    pages.map(|page| pair(&page.name, page.document.format.extension())).collect()
}

fn list_files(site: &Site, folder: &str) -> Value {
    site.files.under(folder).map(|(_, path)| path).collect()
}

/// The file that a method of `source` is about.
fn file_name(
    site: &Site,
    verb: &str,
    subject: &str,
    first: &Argument,
    second: &Argument,
) -> Result<String, Error> {
    let folders = &site.config.folders;
    Ok(match subject {
        "locale" if verb == "name" => {
            format!("locales/{}/{}.json", first.text()?, site.config.catalog_of(second.text()?))
        }
        "page" | "include" => format!("{subject}s/{}.{}", first.text()?, second.text()?),
        "template" => {
            format!("{}/{}.{}", folders.layouts, first.text()?, Format::Jinja.extension())
        }
        "static" => format!("{}/{}", folders.static_files, first.text()?),
        "localizable_file" => format!("locales/{}/{}", first.text()?, second.text()?),
        "file" => first.text()?.into(),
        _ => return Err(ErrorKind::UnknownMethod.into()),
    })
}

/// Names a file, looks for it or reads it. Only `read_file` heeds `is_binary`.
fn call_on_file(
    site: &Site,
    verb: &str,
    subject: &str,
    file: String,
    is_binary: bool,
) -> Result<Value, Error> {
    match (verb, subject) {
        ("name", _) => Ok(file.into()),
        ("has", _) => Ok(site.files.find(&file).is_ok_and(|path| path.is_some()).into()),
        ("read", "static" | "localizable_file") => read_bytes(site, &file),
        ("read", "file") if is_binary => Ok(pair(read_bytes(site, &file)?, &file)),
        ("read", _) => Ok(pair(&site.files.read(&file).map_err(wrap)?.text, &file)),
        _ => Err(ErrorKind::UnknownMethod.into()),
    }
}

fn read_bytes(site: &Site, file: &str) -> Result<Value, Error> {
    site.files.read_bytes(file).map(Value::from_bytes).map_err(wrap)
}

/// A text's metadata, and the rest of it on the same line numbers.
fn split_metadata(context: &Context, text: &str) -> Value {
    let front_matter = key_value_front_matter(&SourceFile::new("", text));
    let (head, body) = text.split_at(front_matter.body_start);
    let lines = "\n".repeat(head.matches('\n').count());

    let fields = plain_fields(&context.site().config, &front_matter.fields);
    let fields =
        fields.fields().map(|(key, field)| (key, context.localizer.value(field, context.scope())));
    pair(Value::from_pairs(fields), lines + body)
}

/// `data/`, or a folder in it. A file is read when a template names it.
#[derive(Debug)]
pub struct DataFolder {
    pub context: Weak<Context>,
    pub path: String,
    pub scope: Scope,
}

/// What a path below a data folder is called there: its first folder, or its name without extension.
fn entry_name(path: &str) -> &str {
    path.split_once('/').map_or_else(|| split_extension(path).0, |(folder, _)| folder)
}

impl Object for DataFolder {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        let context = self.context.upgrade()?;
        let key = key.as_str()?;

        let (file, path) =
            context.site().files.under(&self.path).find(|(_, path)| entry_name(path) == key)?;
        if path.contains('/') {
            return Some(Value::from_object(Self {
                context: context.weak(),
                path: format!("{}/{key}", self.path),
                scope: self.scope,
            }));
        }

        let fragment = context.sources().file(file, Role::Data);
        context.trail().enter(&fragment);
        Some(context.localizer.value(&fragment.data, self.scope))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let Some(context) = self.context.upgrade() else { return Enumerator::Empty };
        let names: std::collections::BTreeSet<&str> =
            context.site().files.under(&self.path).map(|(_, path)| entry_name(path)).collect();
        Enumerator::Values(names.into_iter().map(Value::from).collect())
    }
}

/// `data` as it is in another locale.
pub fn get_data(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [locale] = bind(args, ["locale"])?;
    let scope = Scope { page: context.page, locale: locale.locale(context)? };
    Ok(Value::from_object(DataFolder { context: context.weak(), path: "data".into(), scope }))
}
