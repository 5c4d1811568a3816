//! Ends a run in which page after page uses up a limit, as with an endless loop in a layout.

use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::shared::lock;

/// How long all the renders that end at a limit may take together.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Runaways {
    wasted: Mutex<Duration>,
    last: OnceLock<Diagnostic>,
}

impl Runaways {
    pub fn note(&self, faults: &[Diagnostic], took: Duration) {
        let Some(fault) = faults.iter().find(|it| it.rule == Rule::Limit && it.is_error()) else {
            return;
        };
        let mut wasted = lock(&self.wasted);
        *wasted += took;
        if *wasted > PATIENCE {
            self.last.get_or_init(|| {
                let mut stop = fault.clone();
                stop.message = "pages keep meeting a limit here, so the rest were not tried".into();
                stop
            });
        }
    }

    /// Why no more pages are rendered.
    pub fn verdict(&self) -> Option<&Diagnostic> {
        self.last.get()
    }
}
