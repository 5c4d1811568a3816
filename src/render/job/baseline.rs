//! Tells the authors' markup and code from a translator's.
//!
//! A template can do anything with a translation, so the value that it prints says nothing of where
//! it came from. The page is therefore rendered once more with no translations. What it prints then
//! is its baseline: the authors wrote all of it. This is done only for a value that could do harm.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Job, Purpose};
use crate::catalog::LocaleId;
use crate::html::{Doubtful, Likeness, Shape};
use crate::site::PageId;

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
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&page) {
            return Arc::clone(known);
        }
        let baseline = Arc::new(render());
        Arc::clone(lock().entry(page).or_insert(baseline))
    }
}

impl Job {
    pub(super) fn likeness_to_baseline(&self, value: &Doubtful) -> Likeness {
        if let Some(recorded) = &mut self.state().recorded {
            recorded.add(value);
            return Likeness::Same;
        }

        let default = self.site().locales.default();
        let in_default = || self.render_baseline(default, Purpose::Check);
        let likeness = self.engine.baselines.get(self.page, in_default).likeness(value);
        if likeness != Likeness::None {
            return likeness;
        }

        let baseline = self.own_baseline();
        match baseline.likeness(value) {
            Likeness::None if self.is_random_word(value, &baseline) => Likeness::Same,
            likeness => likeness,
        }
    }

    fn own_baseline(&self) -> Arc<Baseline> {
        if let Some(known) = &self.state().baseline {
            return Arc::clone(known);
        }
        let baseline = Arc::new(self.render_baseline(self.locale, self.purpose));
        self.state().baseline = Some(Arc::clone(&baseline));
        baseline
    }

    /// A name that a template makes up differs in each render, with or without translations.
    fn is_random_word(&self, value: &Doubtful, baseline: &Baseline) -> bool {
        let is_word = value.html.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if !is_word || value.shape.is_none() {
            return false;
        }
        let again = self.render_baseline(self.locale, self.purpose);
        again.texts(&value.place) != baseline.texts(&value.place)
    }

    fn render_baseline(&self, locale: LocaleId, purpose: Purpose) -> Baseline {
        let job = Self::new(&self.engine, self.page, locale, purpose, self.depth, Arc::default());
        job.state().is_untranslated = true;
        job.state().recorded = Some(Baseline::default());
        job.render_once();
        job.finish().recorded.unwrap_or_default()
    }
}
