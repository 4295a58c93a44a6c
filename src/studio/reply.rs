//! Answers that take time. Each is made on a thread of its own, and is cancelled when its caller leaves.

use std::{
    convert::Infallible,
    fs::File,
    io::{Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use axum::{
    body::Body,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use base::error::{Error, Result};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde::Serialize;
use tokio::{sync::mpsc, task::spawn_blocking};

const CHUNK: u64 = 256 << 10;

/// Is set once the caller has left.
pub type Cancel = Arc<AtomicBool>;
/// Takes the next piece of a body. It waits for a slow reader, and fails once the reader has left.
pub type Sink<'a> = &'a dyn Fn(Vec<u8>) -> Result<()>;

/// The server drops it, with the future or the body that holds it, when the connection closes.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub async fn on_thread(answer: impl FnOnce(Cancel) -> Result<Response> + Send + 'static) -> Response {
    let cancel = Cancel::default();
    let _guard = CancelOnDrop(cancel.clone());
    match spawn_blocking(|| answer(cancel)).await.unwrap_or_else(|panic| Err(Error::failed(panic))) {
        Ok(response) => response,
        Err(Error::Failed(reason)) => (StatusCode::INTERNAL_SERVER_ERROR, reason).into_response(),
        Err(error) => (StatusCode::BAD_REQUEST, error.to_string()).into_response(),
    }
}

pub fn json(value: &impl Serialize) -> Result<Response> {
    let text = serde_json::to_string(value).map_err(Error::failed)?;
    Ok(([(header::CONTENT_TYPE, "application/json")], text).into_response())
}

/// A JPEG file as a `data:` address.
pub fn address_of_jpeg(file: &[u8]) -> String {
    format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(file))
}

pub fn stream(write: impl FnOnce(Sink, &Cancel) -> Result<()> + Send + 'static) -> Response {
    let cancel = Cancel::default();
    let (sender, mut pieces) = mpsc::channel(2);
    let guard = CancelOnDrop(cancel.clone());
    spawn_blocking(move || {
        write(&|piece| sender.blocking_send(piece).map_err(|_| Error::Interrupted), &cancel)
    });
    let body = Body::from_stream(futures_util::stream::poll_fn(move |context| {
        let _held = &guard;
        pieces.poll_recv(context).map(|piece| piece.map(Ok::<_, Infallible>))
    }));
    ([(header::CONTENT_TYPE, "application/octet-stream")], body).into_response()
}

/// A file of this media type, or the range of its bytes that the request asks for, so that a player can seek.
/// `tower-http` could do this, but refuses some ranges that are valid.
pub fn media(path: &Path, kind: &'static str, request: &HeaderMap) -> Result<Response> {
    let mut file = File::open(path).map_err(Error::io("read", path))?;
    let length = file.metadata().map_err(Error::io("read", path))?.len();
    let content_range = |range: &str| Some([(header::CONTENT_RANGE, format!("bytes {range}/{length}"))]);
    let asked = request.get(header::RANGE).and_then(|range| byte_range(range.to_str().ok()?, length));
    let Range { start, end } = asked.clone().unwrap_or(0..length);
    let (status, range) = match asked {
        None => (StatusCode::OK, None),
        Some(_) if start < end => {
            (StatusCode::PARTIAL_CONTENT, content_range(&format!("{start}-{}", end - 1)))
        }
        Some(_) => return Ok((StatusCode::RANGE_NOT_SATISFIABLE, content_range("*"), ()).into_response()),
    };
    file.seek(SeekFrom::Start(start)).map_err(Error::io("read", path))?;
    let body = stream(move |send, _| {
        (start..end).step_by(CHUNK as usize).try_for_each(|at| {
            let mut chunk = vec![0; CHUNK.min(end - at) as usize];
            file.read_exact(&mut chunk).map_err(Error::failed).and_then(|()| send(chunk))
        })
    });
    let headers = [(header::CONTENT_TYPE, kind), (header::ACCEPT_RANGES, "bytes")];
    Ok((status, headers, [(header::CONTENT_LENGTH, end - start)], range, body).into_response())
}

/// None for a header that is to be ignored (RFC 9110, 14.2).
fn byte_range(header: &str, length: u64) -> Option<Range<u64>> {
    Some(match header.strip_prefix("bytes=")?.split_once('-')? {
        ("", last) => length.saturating_sub(last.parse().ok()?)..length,
        (start, "") => start.parse().ok()?..length,
        (start, last) => start.parse().ok()?..length.min(last.parse::<u64>().ok()?.saturating_add(1)),
    })
}
