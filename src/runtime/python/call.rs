//! One call into Python, with the questions that Python asks back on the way.

use std::cell::Cell;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Duration;

use minijinja::{Error, ErrorKind, State, Value};
use serde_json::Value as Json;

use super::child::Host;
use super::wire::{Decoder, Encoder};
use super::{Plugin, Python, callback, failure};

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
        let mut host = self.lock_host();
        let lane = host.take_lane();
        let mut line =
            host.exchange(lane, message, display, &mut spent, self.time_limit).map_err(failure)?;
        loop {
            let reply: Vec<Json> = serde_json::from_slice(&line).unwrap_or_default();
            let mut decoder = Decoder::new(self, display, encoder.lent());
            if let [kind, Json::Array(question)] = reply.as_slice()
                && kind == "ask"
            {
                drop(host);
                asked = true;
                let answer =
                    decoder.all(question).and_then(|question| match state.as_deref_mut() {
                        Some(state) => callback::answer(state, &question),
                        None => Err(failure(
                            "templates can be used only while a plugin's function is being called",
                        )),
                    });
                let answer = encode_answer(&mut encoder, answer);
                host = self.lock_host();
                line = host
                    .exchange(lane, &answer, display, &mut spent, self.time_limit)
                    .map_err(failure)?;
                continue;
            }
            host.free_lane(lane);
            drop(host);
            return match reply.as_slice() {
                [kind, value, Json::Bool(context_free)] if kind == "done" => {
                    let value = decoder.value(value)?;
                    Ok(Outcome {
                        value,
                        repeatable: *context_free && !asked && decoder.is_plain_data(),
                    })
                }
                [kind, Json::String(text)] if kind == "raised" => {
                    Err(failure(format!("{display} raised {text}")))
                }
                _ => Err(failure(format!("Python's answer for {display} cannot be read"))),
            };
        }
    }

    fn lock_host(&self) -> MutexGuard<'_, Host> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `["value", value]`, or the name of a Jinja2 exception and its message.
fn encode_answer(encoder: &mut Encoder, answer: Result<Value, Error>) -> Vec<u8> {
    encoder.open("value");
    if let Err(error) = answer.and_then(|value| encoder.value(&value)) {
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
