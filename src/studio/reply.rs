//! Answers as the routes make them, with no thought of how they are sent.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
};

use hyper::{StatusCode, http::request::Parts};

use crate::error::{Error, Result};

const CHUNK: u64 = 256 << 10;

/// Takes the next piece of a body. It waits for a slow reader, and fails once the reader has left.
pub type Sink<'a> = &'a dyn Fn(Vec<u8>) -> Result<()>;
type Writer = Box<dyn FnOnce(Sink) -> Result<()> + Send>;

pub struct Reply {
    pub status: StatusCode,
    pub headers: Vec<(&'static str, String)>,
    pub body: Content,
}

pub enum Content {
    Whole(Vec<u8>),
    Stream(Writer),
}

impl Reply {
    pub fn whole(kind: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        let headers = vec![("content-type", kind.into()), ("content-length", bytes.len().to_string())];
        Self { status: StatusCode::OK, headers, body: Content::Whole(bytes) }
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self::whole("application/json", value.to_string())
    }

    pub fn refusal(status: StatusCode, reason: &str) -> Self {
        Self { status, ..Self::whole("text/plain; charset=utf-8", reason) }
    }

    pub fn stream(kind: &str, write: impl FnOnce(Sink) -> Result<()> + Send + 'static) -> Self {
        let headers = vec![("content-type", kind.into())];
        Self { status: StatusCode::OK, headers, body: Content::Stream(Box::new(write)) }
    }

    /// A file, or the stretch of it that the request asks for, so that a player can seek.
    pub fn file(kind: &str, path: &Path, request: &Parts) -> Result<Self> {
        let mut file = File::open(path).map_err(Error::io("read", path))?;
        let length = file.metadata().map_err(Error::io("read", path))?.len();
        let asked = request.headers.get("range").and_then(|range| byte_range(range.to_str().ok()?, length));
        let Range { start, end } = asked.clone().unwrap_or(0..length);
        if asked.is_some() && start >= end {
            let mut reply = Self::refusal(StatusCode::RANGE_NOT_SATISFIABLE, "The file is shorter.");
            reply.headers.push(("content-range", format!("bytes */{length}")));
            return Ok(reply);
        }
        file.seek(SeekFrom::Start(start)).map_err(Error::io("read", path))?;
        let mut reply = Self::stream(kind, move |send| {
            (start..end).step_by(CHUNK as usize).try_for_each(|at| {
                let mut chunk = vec![0; CHUNK.min(end - at) as usize];
                file.read_exact(&mut chunk).map_err(Error::failed)?;
                send(chunk)
            })
        });
        reply
            .headers
            .extend([("accept-ranges", "bytes".into()), ("content-length", (end - start).to_string())]);
        if asked.is_some() {
            reply.status = StatusCode::PARTIAL_CONTENT;
            reply.headers.push(("content-range", format!("bytes {start}-{}/{length}", end - 1)));
        }
        Ok(reply)
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        let is_ours = matches!(error, Error::Failed(_));
        let status = if is_ours { StatusCode::INTERNAL_SERVER_ERROR } else { StatusCode::BAD_REQUEST };
        Self::refusal(status, &error.to_string())
    }
}

/// None for a header that is to be ignored (RFC 9110, 14.2).
fn byte_range(header: &str, length: u64) -> Option<Range<u64>> {
    Some(match header.strip_prefix("bytes=")?.split_once('-')? {
        ("", last) => length.saturating_sub(last.parse().ok()?)..length,
        (start, "") => start.parse().ok()?..length,
        (start, last) => start.parse().ok()?..length.min(last.parse::<u64>().ok()?.saturating_add(1)),
    })
}

/// A value of the query, as it was sent.
pub fn parameter<'a>(request: &'a Parts, name: &str) -> Option<&'a str> {
    request.uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}
