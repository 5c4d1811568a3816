//! Makes one call into Python, and has the questions answered that Python asks on the way.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use minijinja::{Error, ErrorKind, State, Value};
use serde_json::Value as Json;

use super::wire::{Decoder, Encoder};
use super::{Plugin, Python, callback, failure};
use crate::base::shared::lock;

/// Each level is a whole template render on the stack, which minijinja's own limit does not see.
const MAX_NESTING: usize = 16;

thread_local! {
    static NESTING: Cell<usize> = const { Cell::new(0) };
}

/// An operation of `host/server.py` with its operands.
pub struct Request<'a> {
    /// The plugin that errors name.
    display: &'a str,
    encoder: Encoder,
}

impl<'a> Request<'a> {
    pub fn for_plugin(operation: &str, plugin: &'a Plugin) -> Request<'a> {
        let mut encoder = Encoder::default();
        encoder.open(operation);
        for text in [&*plugin.path.to_string_lossy(), &plugin.display, &plugin.name] {
            encoder.text(text);
        }
        Request { display: &plugin.display, encoder }
    }

    pub fn for_handle(operation: &str, id: u64, display: &'a str) -> Request<'a> {
        let mut encoder = Encoder::default();
        encoder.open(operation);
        encoder.handle(id);
        Request { display, encoder }
    }

    pub fn operand(mut self, value: &Value) -> Result<Self, Error> {
        self.encoder.value(value)?;
        Ok(self)
    }

    pub fn handle_operand(mut self, id: u64) -> Self {
        self.encoder.handle(id);
        self
    }

    /// Adds the positional and the keyword arguments of a template's call.
    pub fn arguments(mut self, args: &[Value]) -> Result<Self, Error> {
        let (args, kwargs) = match args {
            [args @ .., last] if last.is_kwargs() => (args, Some(last)),
            _ => (args, None),
        };

        self.encoder.container("list", args.iter().cloned(), 0)?;
        match kwargs {
            Some(kwargs) => self.encoder.value(kwargs)?,
            None => self.encoder.container("dict", std::iter::empty(), 0)?,
        }
        Ok(self)
    }
}

struct Outcome {
    value: Value,
    /// The same request would give the same value.
    repeatable: bool,
}

impl Python {
    pub(super) fn call(
        self: &Arc<Self>,
        mut request: Request,
        state: Option<&mut State>,
    ) -> Result<Value, Error> {
        let message = request.encoder.finish();
        Ok(self.converse(&message, request, state)?.value)
    }

    pub(super) fn call_remembering(
        self: &Arc<Self>,
        mut request: Request,
        state: &mut State,
    ) -> Result<Value, Error> {
        let Some(memo) = self.memo.as_ref().filter(|_| request.encoder.is_plain_data()) else {
            return self.call(request, Some(state));
        };

        let message = request.encoder.finish();
        if let Some(value) = memo.get(&message) {
            return Ok(value);
        }

        let outcome = self.converse(&message, request, Some(state))?;
        if outcome.repeatable {
            memo.insert(message, outcome.value.clone());
        }
        Ok(outcome.value)
    }

    /// The host is locked only while Python runs. A callback holds no lock, so it may call plugins
    /// itself or wait for another thread that does.
    fn converse(
        self: &Arc<Self>,
        message: &[u8],
        request: Request,
        mut state: Option<&mut State>,
    ) -> Result<Outcome, Error> {
        let Request { display, mut encoder } = request;
        let _nesting = Nesting::enter(display)?;
        let mut spent = Duration::ZERO;
        let mut asked = false;

        let mut host = lock(&self.host);
        let lane = host.take_lane();
        let mut line =
            host.exchange(lane, message, display, &mut spent, self.time_limit).map_err(failure)?;

        loop {
            let reply: Vec<Json> = serde_json::from_slice(&line).unwrap_or_default();
            let decoder = Decoder::new(self, display, encoder.lent());
            let Some(question) = as_question(&reply) else {
                host.free_lane(lane);
                drop(host);
                return decode_outcome(decoder, &reply, display, asked);
            };

            drop(host);
            asked = true;
            let answer = answer_question(decoder, question, state.as_deref_mut());
            let answer = encode_answer(&mut encoder, answer);

            host = lock(&self.host);
            line = host
                .exchange(lane, &answer, display, &mut spent, self.time_limit)
                .map_err(failure)?;
        }
    }
}

fn as_question(reply: &[Json]) -> Option<&[Json]> {
    match reply {
        [kind, Json::Array(question)] if kind == "ask" => Some(question),
        _ => None,
    }
}

fn answer_question(
    mut decoder: Decoder,
    question: &[Json],
    state: Option<&mut State>,
) -> Result<Value, Error> {
    let question = decoder.all(question)?;
    let Some(state) = state else {
        return Err(failure(
            "templates can be used only while a plugin's function is being called",
        ));
    };
    callback::answer(state, &question)
}

/// Reads the reply that ends a call. `asked` tells whether any question came before it.
fn decode_outcome(
    mut decoder: Decoder,
    reply: &[Json],
    display: &str,
    asked: bool,
) -> Result<Outcome, Error> {
    match reply {
        [kind, value, Json::Bool(context_free)] if kind == "done" => {
            let value = decoder.value(value)?;
            let repeatable = *context_free && !asked && decoder.is_plain_data();
            Ok(Outcome { value, repeatable })
        }
        [kind, Json::String(text)] if kind == "raised" => {
            Err(failure(format!("{display} raised {text}")))
        }
        _ => Err(failure(format!("Python's answer for {display} cannot be read"))),
    }
}

/// `["value", value]`, or the name of a Jinja2 exception and its message.
fn encode_answer(encoder: &mut Encoder, answer: Result<Value, Error>) -> Vec<u8> {
    encoder.open("value");
    if let Err(error) = answer.and_then(|value| encoder.value(&value)) {
        // What was written of the value is thrown away.
        encoder.finish();

        encoder.open(match error.kind() {
            ErrorKind::TemplateNotFound => "TemplateNotFound",
            ErrorKind::SyntaxError => "TemplateSyntaxError",
            ErrorKind::UndefinedError => "UndefinedError",
            _ => "TemplateRuntimeError",
        });
        let causes =
            std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
        encoder.text(&causes.map(ToString::to_string).collect::<Vec<_>>().join(": "));
    }
    encoder.finish()
}

/// Counts a call for as long as it lives.
struct Nesting;

impl Nesting {
    fn enter(display: &str) -> Result<Nesting, Error> {
        if NESTING.get() >= MAX_NESTING {
            return Err(failure(format!(
                "{display} and templates call each other more than {MAX_NESTING} deep"
            )));
        }
        NESTING.set(NESTING.get() + 1);
        Ok(Nesting)
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        NESTING.set(NESTING.get() - 1);
    }
}
