//! Tells the authors' markup and code from a translator's.
//!
//! A template can do anything with a translation, so the value that it prints says nothing of where
//! it came from. The page is therefore rendered once more with no translations. What it prints then
//! is its baseline: the authors wrote all of it. This is done only for a value that could do harm.

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::other_renders::Renderer;
use super::page::{Inheritance, PageRender};
use super::{Product, Request};
use crate::base::shared::lock;
use crate::engine::localize::{Doubt, Recognizer, Withheld};
use crate::site::PageId;
use crate::strings::html::{Doubtful, Likeness, Shape};

/// The doubtful values that a page prints without translations, by their places.
#[derive(Debug, Default)]
pub struct Baseline(FxHashMap<String, Values>);

#[derive(Debug, Default)]
struct Values {
    texts: FxHashSet<String>,
    shapes: FxHashSet<Shape>,
}

impl Baseline {
    fn add(&mut self, value: &Doubtful) {
        let values = self.0.entry(value.place.clone()).or_default();
        values.texts.insert(value.html.clone());
        values.shapes.extend(value.shape.clone());
    }

    fn likeness(&self, value: &Doubtful) -> Likeness {
        let Some(values) = self.0.get(&value.place) else { return Likeness::None };
        if values.texts.contains(&value.html) {
            return Likeness::Same;
        }
        match &value.shape {
            Some(shape) if values.shapes.iter().any(|known| shape.is_within(known)) => {
                Likeness::SameShape
            }
            _ => Likeness::None,
        }
    }

    fn texts(&self, place: &str) -> Option<&FxHashSet<String>> {
        self.0.get(place).map(|values| &values.texts)
    }
}

/// Each page's baseline in the default locale, which mostly answers for its other locales too.
#[derive(Default)]
pub struct Baselines(Mutex<FxHashMap<PageId, Arc<Baseline>>>);

impl Baselines {
    /// The lock is not held while `render` runs, which may ask for another page's baseline.
    fn get(&self, page: PageId, render: impl FnOnce() -> Baseline) -> Arc<Baseline> {
        if let Some(known) = lock(&self.0).get(&page) {
            return Arc::clone(known);
        }
        let baseline = Arc::new(render());
        Arc::clone(lock(&self.0).entry(page).or_insert(baseline))
    }
}

/// Stands in for the baseline in the render that makes one.
#[derive(Default)]
struct Recorder(Mutex<Baseline>);

impl Recognizer for Recorder {
    fn likeness(&self, value: &Doubtful) -> Likeness {
        lock(&self.0).add(value);
        Likeness::Same
    }
}

impl Recognizer for Renderer {
    fn likeness(&self, value: &Doubtful) -> Likeness {
        let locale = self.engine.site().locales.default();
        let in_default = Request { locale, product: Product::UnlinkedPage, ..self.request };
        let shared = self.engine.baselines.get(self.request.page, || self.record(in_default));

        let likeness = shared.likeness(value);
        if likeness != Likeness::None {
            return likeness;
        }

        let own = self.baseline.get_or_init(|| self.record(self.request));
        match own.likeness(value) {
            Likeness::None if self.is_random_word(value, own) => Likeness::Same,
            likeness => likeness,
        }
    }
}

impl Renderer {
    /// A name that a template makes up differs in each render, with or without translations.
    fn is_random_word(&self, value: &Doubtful, baseline: &Baseline) -> bool {
        let is_word = value.html.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if !is_word || value.shape.is_none() {
            return false;
        }

        let again = self.record(self.request);
        again.texts(&value.place) != baseline.texts(&value.place)
    }

    fn record(&self, request: Request) -> Baseline {
        let recorder = Arc::new(Recorder::default());
        let withheld = Withheld { all: true, ..Withheld::default() };
        let inheritance = Inheritance { withheld, ..Inheritance::default() };

        let renderer = Self::new(&self.engine, request);
        PageRender::new(&renderer, inheritance, Doubt::Always, recorder.clone()).render();
        std::mem::take(&mut lock(&recorder.0))
    }
}
