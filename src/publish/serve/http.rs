//! Reads what the preview needs from an HTTP request, and writes the reply.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::Path;

use percent_encoding::{CONTROLS, percent_decode_str, utf8_percent_encode};
use tiny_http::{Method, Request, StatusCode};

use crate::base::disk::composed;

pub const HTML: &str = "text/html";
/// tiny_http can leave a new connection waiting for as long as idle ones stay open, so none does.
const COMMON_HEADERS: &str =
    "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n";

/// The parts of a request that decide its answer.
pub struct Asked<'a> {
    /// Decoded, and with composed accents as the site's file names are.
    pub path: String,
    /// Empty, or with its `?`.
    pub query: &'a str,
    pub host: &'a str,
    pub languages: &'a str,
    pub follows_link: bool,
}

impl<'a> Asked<'a> {
    pub fn of(request: &'a Request) -> Self {
        let url = request.url();
        let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        Self {
            path: composed(&percent_decode_str(path).decode_utf8_lossy()).into(),
            query,
            host: header(request, "Host"),
            languages: header(request, "Accept-Language"),
            follows_link: !header(request, "Referer").is_empty(),
        }
    }
}

/// Empty if the request has no such header.
fn header<'a>(request: &'a Request, name: &'static str) -> &'a str {
    let found = request.headers().iter().find(|header| header.field.equiv(name));
    found.map_or("", |header| header.value.as_str())
}

/// Any other name may be one that a foreign page has pointed at this machine to read the preview.
pub fn is_own_host(header: &str, given: &str, bound: IpAddr) -> bool {
    let name = match header.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
        _ => header,
    };
    match name.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>() {
        Ok(address) => address.is_loopback() || !bound.is_loopback(),
        Err(_) => name.eq_ignore_ascii_case("localhost") || name.eq_ignore_ascii_case(given),
    }
}

/// Browsers refuse the address that stands for all interfaces.
pub fn reachable(address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        (Ipv4Addr::LOCALHOST, address.port()).into()
    } else {
        address
    }
}

pub fn media_type(path: &str) -> &'static str {
    mime_guess::from_path(path).first_raw().unwrap_or("application/octet-stream")
}

pub fn open_event_stream(request: Request) -> io::Result<Box<dyn Write + Send>> {
    let mut out = request.into_writer();
    write!(out, "HTTP/1.1 200 OK\r\n{COMMON_HEADERS}Content-Type: text/event-stream\r\n\r\n")?;
    Ok(out)
}

pub struct Reply {
    pub status: u16,
    media_type: &'static str,
    location: Option<String>,
    length: u64,
    body: Box<dyn Read + Send>,
}

impl Reply {
    pub fn bytes(media_type: &'static str, bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self { status: 200, media_type, location: None, length, body: Box::new(Cursor::new(bytes)) }
    }

    pub fn file(media_type: &'static str, path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        Ok(Self { status: 200, media_type, location: None, length, body: Box::new(file) })
    }

    pub fn text(status: u16, text: &str) -> Self {
        Self::bytes("text/plain", text.into()).with_status(status)
    }

    pub fn redirect(url: &str, query: &str) -> Self {
        let location = utf8_percent_encode(&format!("{url}{query}"), CONTROLS).to_string();
        Self { location: Some(location), ..Self::text(302, "") }
    }

    pub fn with_status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    /// The head is written here because tiny_http's responses drop a `Connection` header.
    pub fn send(self, request: Request) -> io::Result<()> {
        let Self { status, media_type, location, length, body } = self;
        let wants_body = *request.method() != Method::Head;
        let reason = StatusCode(status).default_reason_phrase();
        let charset = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };

        let mut out = request.into_writer();
        write!(out, "HTTP/1.1 {status} {reason}\r\n{COMMON_HEADERS}Allow: GET, HEAD\r\n")?;
        if let Some(location) = location {
            write!(out, "Location: {location}\r\n")?;
        }
        write!(out, "Content-Type: {media_type}{charset}\r\nContent-Length: {length}\r\n\r\n")?;

        if wants_body {
            io::copy(&mut body.take(length), &mut out)?;
        }
        out.flush()
    }
}
