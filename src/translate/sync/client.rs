//! Makes HTTP calls to a service, with time-outs and a bounded number of retries.
//! The token is kept out of every message.

use std::io::Read;
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::{Method, Request, StatusCode, header};
use ureq::tls::{RootCerts, TlsConfig};

use super::{Endpoint, Vendor, fault};
use crate::base::diagnostic::{Diagnostic, Rule};

const MAX_BODY: u64 = 256 << 20;
const MAX_MESSAGE: usize = 400;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const MAX_PAUSE: Duration = Duration::from_secs(60);
const MAX_POLL_PAUSE: Duration = Duration::from_secs(5);

/// A token or password. It has neither `Debug` nor `Display`.
pub struct Secret(pub(super) String);

impl Secret {
    pub fn from_environment(variable: &str) -> Result<Self, Diagnostic> {
        let value = std::env::var(variable).unwrap_or_default();
        let value = value.trim_end_matches(['\r', '\n']);
        if value.trim().is_empty() {
            return Err(Diagnostic::new(Rule::Config, format!("{variable} is not set"))
                .hint("secrets are read from the environment only"));
        }
        Ok(Self(value.into()))
    }

    /// Servers echo a request as it is, inside JSON, or URL-encoded.
    fn hide_in(&self, text: &str) -> String {
        let plain = self.0.trim();
        let json = Value::from(plain).to_string();
        let json = &json[1..json.len() - 1];

        let mut text = text.to_owned();
        for spelling in [&json.replace('/', "\\/"), json, &encode(plain), plain] {
            text = text.replace(spelling, "[hidden]");
        }
        text
    }
}

pub(super) fn encode(text: &str) -> String {
    const RESERVED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    percent_encoding::utf8_percent_encode(text, RESERVED).to_string()
}

#[derive(Clone, Copy)]
pub struct Patience {
    /// For one request and its answer.
    pub timeout: Duration,
    pub retries: u8,
    /// For a build or an import.
    pub wait: Duration,
}

pub(super) struct Call {
    method: Method,
    path: String,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
}

impl Call {
    pub fn get(path: String) -> Self {
        Self { method: Method::GET, path, headers: Vec::new(), body: Vec::new() }
    }

    pub fn post(path: String, content_type: &str, body: Vec<u8>) -> Self {
        let headers = vec![("Content-Type", content_type.into())];
        Self { method: Method::POST, path, headers, body }
    }

    pub fn json(method: Method, path: String, body: &Value) -> Self {
        Self { method, ..Self::post(path, "application/json", body.to_string().into()) }
    }

    /// The same call to another path.
    pub fn to(self, path: String) -> Self {
        Self { path, ..self }
    }

    pub fn header(mut self, name: &'static str, value: String) -> Self {
        self.headers.push((name, value));
        self
    }
}

pub(super) struct Answer {
    pub status: StatusCode,
    pub body: Vec<u8>,
    retry_after: Option<Duration>,
}

impl Answer {
    /// The service did nothing and asks for patience, so any call can be repeated.
    fn is_busy(&self) -> bool {
        self.status == 429 || self.status == 403 && self.mentions_analysis()
    }

    fn mentions_analysis(&self) -> bool {
        let text = String::from_utf8_lossy(&self.body).to_lowercase();
        text.contains("analys") || text.contains("analyz")
    }
}

pub struct Client {
    vendor: &'static Vendor,
    pub(super) endpoint: Endpoint,
    pub(super) secret: Secret,
    agent: ureq::Agent,
    patience: Patience,
}

impl Client {
    pub fn new(
        vendor: &'static Vendor,
        endpoint: Endpoint,
        secret: Secret,
        patience: Patience,
    ) -> Self {
        // A company's proxy may sign with an authority that only the system knows.
        let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build();
        let config = ureq::Agent::config_builder()
            .tls_config(tls)
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("cms/", env!("CARGO_PKG_VERSION")))
            .timeout_global(Some(patience.timeout));
        // A proxy would see the token in plain HTTP, and cannot reach this machine anyway.
        let config = if endpoint.is_loopback() { config.proxy(None) } else { config };
        Self { vendor, endpoint, secret, agent: config.build().into(), patience }
    }

    /// Makes a call that must succeed, and reads its JSON.
    pub(super) fn call<T: DeserializeOwned>(&self, call: &Call) -> Result<T, Diagnostic> {
        self.read(call, self.send(call)?)
    }

    /// Makes a call with the token. The answer may have any status.
    pub(super) fn send(&self, call: &Call) -> Result<Answer, Diagnostic> {
        let authorization = format!("{} {}", self.vendor.scheme, self.secret.0.trim());
        self.send_with_retries(call, &self.url(call), Some(&authorization))
    }

    pub(super) fn send_without_token(&self, call: &Call) -> Result<Answer, Diagnostic> {
        self.send_with_retries(call, &self.url(call), None)
    }

    /// Fetches an address that the service named. It gets no token, and is not shown: it is signed.
    pub(super) fn download(&self, url: &str) -> Result<Vec<u8>, Diagnostic> {
        let from = Endpoint::parse(url)
            .filter(|from| self.endpoint.is_loopback() || !from.is_loopback())
            .ok_or_else(|| self.fault("the download's address is not a remote HTTPS one"))?;

        let call = Call::get(format!("the archive at {}", from.host));
        let answer = self.send_with_retries(&call, url, None)?;
        if !answer.status.is_success() {
            return Err(self.fault(&format!("{} gave {}", call.path, answer.status)));
        }
        Ok(answer.body)
    }

    /// Asks until there is a result, or the time is up.
    pub(super) fn poll<T>(
        &self,
        what: &str,
        mut ask: impl FnMut() -> Result<Option<T>, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let start = Instant::now();
        let mut pause = FIRST_PAUSE;
        loop {
            if let Some(result) = ask()? {
                return Ok(result);
            }
            let Some(left) = self.patience.wait.checked_sub(start.elapsed()) else {
                return Err(self
                    .fault(&format!("gave up waiting for {what}"))
                    .hint("try again later, or pass a longer --wait"));
            };
            sleep(pause.min(left));
            pause = MAX_POLL_PAUSE.min(pause * 2);
        }
    }

    pub(super) fn read<T: DeserializeOwned>(
        &self,
        call: &Call,
        answer: Answer,
    ) -> Result<T, Diagnostic> {
        // Serde's own message quotes values, and one of them may be a new token.
        serde_json::from_slice(&self.body(call, answer)?).map_err(|_| {
            self.fault(&format!("the answer to {} {} is not as expected", call.method, call.path))
                .hint("check that the address is that of the API")
        })
    }

    /// The body of an answer that is a success.
    pub(super) fn body(&self, call: &Call, answer: Answer) -> Result<Vec<u8>, Diagnostic> {
        let Answer { status, body, .. } = answer;
        if status.is_success() {
            return Ok(body);
        }

        let reason = match serde_json::from_slice(&body) {
            Ok(json) => reasons(&json),
            Err(_) => String::from_utf8_lossy(&body).into(),
        };
        let fault = self.fault(&format!("{} {} gave {status}: {reason}", call.method, call.path));
        Err(match status.as_u16() {
            300..=399 => {
                fault.hint("redirects are not followed; pass the new address as --api-url")
            }
            401 => fault.hint(format!("check your credentials ({})", self.vendor.token_variable)),
            409 => fault.hint("something else is changing the project; try again when it is done"),
            429 => fault.hint("try again later, or pass more --retries"),
            500.. if call.method == Method::POST => fault.hint(NOT_REPEATED),
            _ => fault,
        })
    }

    /// The secret is hidden before the text is shortened, which could cut it in two.
    pub(super) fn fault(&self, text: &str) -> Diagnostic {
        let text = self.secret.hide_in(text);
        let line = text.chars().take(MAX_MESSAGE).map(|c| if c.is_control() { ' ' } else { c });
        fault(format!("{}: {}", self.vendor.name, line.collect::<String>()))
    }

    fn url(&self, call: &Call) -> String {
        format!("{}/{}", self.endpoint.url, call.path)
    }

    fn send_with_retries(
        &self,
        call: &Call,
        url: &str,
        token: Option<&str>,
    ) -> Result<Answer, Diagnostic> {
        // A POST whose answer was lost may have created something.
        let is_repeatable = call.method != Method::POST;

        let mut result = self.send_once(call, url, token);
        let mut pause = FIRST_PAUSE;
        for _ in 0..self.patience.retries {
            let asked = match &result {
                Ok(answer) if answer.is_busy() => answer.retry_after,
                Ok(answer) if is_repeatable && answer.status.is_server_error() => {
                    answer.retry_after
                }
                Err(ureq::Error::Http(_) | ureq::Error::BodyExceedsLimit(_)) | Ok(_) => break,
                Err(_) if is_repeatable => None,
                Err(_) => break,
            };
            sleep(asked.unwrap_or(pause).min(MAX_PAUSE));
            pause = MAX_PAUSE.min(pause * 2);
            result = self.send_once(call, url, token);
        }

        result.map_err(|error| {
            let fault = self.fault(&format!("{} {} failed: {error}", call.method, call.path));
            fault.hint(if is_repeatable { "check the network and --timeout" } else { NOT_REPEATED })
        })
    }

    fn send_once(
        &self,
        call: &Call,
        url: &str,
        token: Option<&str>,
    ) -> Result<Answer, ureq::Error> {
        let mut request = Request::builder().method(&call.method).uri(url);
        for (name, value) in &call.headers {
            request = request.header(*name, value);
        }
        if let Some(token) = token {
            request = request.header(header::AUTHORIZATION, token);
        }

        let mut response = if call.method == Method::GET {
            self.agent.run(request.body(())?)?
        } else {
            self.agent.run(request.body(call.body.as_slice())?)?
        };
        let retry_after = response.headers().get(header::RETRY_AFTER);
        let retry_after = retry_after.and_then(|value| value.to_str().ok()?.parse().ok());

        // The limit is on the bytes after any content encoding is undone.
        let mut body = Vec::new();
        response.body_mut().as_reader().take(MAX_BODY + 1).read_to_end(&mut body)?;
        if body.len() as u64 > MAX_BODY {
            return Err(ureq::Error::BodyExceedsLimit(MAX_BODY));
        }

        let retry_after = retry_after.map(Duration::from_secs);
        Ok(Answer { status: response.status(), body, retry_after })
    }
}

const NOT_REPEATED: &str =
    "the call was not repeated, since it may have taken effect; check the project first";

/// The texts in an error's JSON, whatever its shape. The parser bounds the depth.
fn reasons(json: &Value) -> String {
    let parts: Vec<String> = match json {
        Value::String(text) => return text.clone(),
        Value::Array(items) => items.iter().map(reasons).collect(),
        Value::Object(fields) => fields.values().map(reasons).collect(),
        _ => Vec::new(),
    };
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}
