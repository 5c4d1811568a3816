//! The variables `config`, `source` and `data`.

use std::sync::{Arc, Weak};

use minijinja::value::{Enumerator, Object, ObjectRepr, Tuple};
use minijinja::{Error, ErrorKind, State, Value};

use super::{Context, bind, fail, pages, strings, wrap};
use crate::base::data::{Ini, key_value_front_matter};
use crate::base::disk::split_extension;
use crate::base::text::SourceFile;
use crate::document::Format;
use crate::engine::compile::{Role, plain_fields};
use crate::engine::links;
use crate::engine::localize::Scope;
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
        let convert: fn(&str) -> Option<Value> = match method {
            "sections" => return Ok(ini.sections().collect()),
            "has_section" => return Ok(ini.has_section(section.text()?).into()),
            "has_option"
                if section.text()? == "rtl" && option.text()? == Pseudo::Mirrored.code() =>
            {
                return Ok(true.into());
            }
            "has_option" => return Ok(ini.get(section.text()?, option.text()?).is_some().into()),
            "options" => {
                return Ok(ini
                    .items(section.text()?)
                    .into_iter()
                    .map(|(option, _)| option)
                    .collect());
            }
            "items" => {
                return Ok(ini
                    .items(section.text()?)
                    .into_iter()
                    .map(|(option, value)| pair(option, value))
                    .collect());
            }
            "get" => |text| Some(text.into()),
            "getint" => |text| text.parse::<i64>().ok().map(Value::from),
            "getfloat" => |text| text.parse::<f64>().ok().map(Value::from),
            "getboolean" => |text| match text.to_lowercase().as_str() {
                "1" | "yes" | "true" | "on" => Some(true.into()),
                "0" | "no" | "false" | "off" => Some(false.into()),
                _ => None,
            },
            _ => return Err(ErrorKind::UnknownMethod.into()),
        };
        let (section, option) = (section.text()?, option.text()?);
        match ini.get(section, option) {
            Some(text) => {
                convert(text).ok_or_else(|| fail(format!("`{method}` cannot read `{text}`")))
            }
            // Layouts look up each locale's name, and settings.ini knows no pseudo-locale.
            None if let Some(pseudo) =
                Pseudo::ALL.iter().find(|pseudo| pseudo.code() == option) =>
            {
                Ok(pseudo.name().into())
            }
            None if fallback.value.is_undefined() => {
                Err(fail(format!("settings.ini has no `{option}` under `[{section}]`")))
            }
            None => Ok(fallback.value),
        }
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
        let (site, files) = (context.site(), &context.site().files);
        let [first, second, _, binary] = bind(args, ["first", "second", "source_page", "binary"])?;
        let (verb, subject) = match method.strip_suffix("_filename") {
            Some(subject) => ("name", subject),
            None => method.split_once('_').ok_or(ErrorKind::UnknownMethod)?,
        };
        let names = |folder: &str| files.under(folder).map(|(_, path)| path).collect();
        let file = match (verb, subject) {
            ("resolve", "link") => {
                let Some(link) =
                    links::resolve(context.linker(), first.text()?, second.locale(&context)?)
                else {
                    return Ok(pair((), ()));
                };
                return Ok(pair(
                    link.locale.map(|locale| &site.locales[locale].code),
                    context.url_value(link.url),
                ));
            }
            ("read", "config") => {
                return Ok(Value::from_object(ConfigReader(Arc::clone(&site.config.ini))));
            }
            ("get", "path") => {
                let name = first.text()?;
                let path = files.find(name).map_err(wrap)?;
                let path = path.unwrap_or_else(|| files.layers()[0].join(name));
                return Ok(path.to_string_lossy().into());
            }
            ("get", "cache_dir") => {
                return Ok(files.layers()[0].join("cache").to_string_lossy().into());
            }
            ("split", "metadata") => return Ok(split_metadata(&context, first.text()?)),
            ("name", "locale") => {
                format!("locales/{}/{}.json", first.text()?, site.config.catalog_of(second.text()?))
            }
            ("list", "pages") => {
                return Ok(site
                    .page_ids()
                    .map(|page| pair(&site[page].name, site[page].document.format.extension()))
                    .collect());
            }
            ("list", "locales") => {
                return Ok(site.locales.ids().map(|locale| &site.locales[locale].code).collect());
            }
            ("list", "static") => return Ok(names(&site.config.folders.static_files)),
            ("list", "files") => return Ok(names(first.text()?)),
            ("list", "localizable_files") => {
                return Ok(site.assets(site.locales.default()).map(|(_, path)| path).collect());
            }
            ("has", "locale") => {
                let page = second.text()?;
                return Ok(site
                    .locales
                    .find(first.text()?)
                    .is_some_and(|locale| pages::has_locale(&context, page, locale))
                    .into());
            }
            ("read", "locale") => {
                return Ok(strings::messages(&context, first.locale(&context)?, second.text()?));
            }
            ("has", "page") if second.given().is_none() => {
                return Ok(site.page(first.text()?).is_some().into());
            }
            (_, "page" | "include") => format!("{subject}s/{}.{}", first.text()?, second.text()?),
            (_, "template") => format!(
                "{}/{}.{}",
                site.config.folders.layouts,
                first.text()?,
                Format::Jinja.extension()
            ),
            (_, "static") => format!("{}/{}", site.config.folders.static_files, first.text()?),
            (_, "localizable_file") => format!("locales/{}/{}", first.text()?, second.text()?),
            (_, "file") => first.text()?.into(),
            _ => return Err(ErrorKind::UnknownMethod.into()),
        };
        let bytes = || files.read_bytes(&file).map(Value::from_bytes).map_err(wrap);
        match (verb, subject) {
            ("name", _) => Ok(file.into()),
            ("has", _) => Ok(files.find(&file).is_ok_and(|path| path.is_some()).into()),
            ("read", "static" | "localizable_file") => bytes(),
            ("read", "file") if second.value.is_true() || binary.value.is_true() => {
                Ok(pair(bytes()?, &file))
            }
            ("read", _) => Ok(pair(&files.read(&file).map_err(wrap)?.text, &file)),
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }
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
        let (context, key) = (self.context.upgrade()?, key.as_str()?);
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
