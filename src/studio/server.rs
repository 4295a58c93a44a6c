//! HTTP. One thread moves the bytes; each route runs on a thread of its own, and is cancelled when its caller leaves.

use std::{
    convert::Infallible,
    io, net,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll},
    thread,
    time::Duration,
};

use http_body_util::{BodyExt, Limited};
use hyper::{
    Request, Response, StatusCode,
    body::{Body, Bytes, Frame, Incoming},
    server::conn::http1,
    service::service_fn,
};
use hyper_util::rt::TokioIo;
use tokio::{net::TcpListener, sync::mpsc, task::spawn_blocking};

use super::{
    Studio,
    reply::{Content, Reply},
    routes,
};
use crate::error::Error;

/// Of a request. The largest are dropped pictures and videos.
const MOST_BYTES: usize = 256 << 20;

const ALWAYS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

pub fn spawn(listener: net::TcpListener, studio: Arc<Studio>) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
    thread::Builder::new().spawn(move || runtime.block_on(accept(listener, studio))).map(drop)
}

async fn accept(listener: TcpListener, studio: Arc<Studio>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely; that passes.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let studio = studio.clone();
        let service = service_fn(move |request| respond(studio.clone(), request));
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

async fn respond(studio: Arc<Studio>, request: Request<Incoming>) -> hyper::http::Result<Response<Outgoing>> {
    let caller = Caller::default();
    let Reply { status, headers, body } = answer(studio, request, caller.has_left.clone()).await;
    let (sender, pieces) = mpsc::channel(2);
    match body {
        Content::Whole(bytes) => drop(sender.try_send(bytes)),
        Content::Stream(write) => drop(spawn_blocking(move || {
            write(&|piece| sender.blocking_send(piece).map_err(|_| Error::Interrupted))
        })),
    }
    let headers = headers.iter().map(|(name, value)| (*name, value.as_str())).chain(ALWAYS);
    let response = headers.fold(Response::builder(), |response, (name, value)| response.header(name, value));
    response.status(status).body(Outgoing { pieces, _caller: caller })
}

async fn answer(studio: Arc<Studio>, request: Request<Incoming>, cancel: Arc<AtomicBool>) -> Reply {
    let (head, body) = request.into_parts();
    let route = match studio.access.admit(&head) {
        Ok(route) => route.to_owned(),
        Err(reason) => return Reply::refusal(StatusCode::FORBIDDEN, reason),
    };
    let Ok(body) = Limited::new(body, MOST_BYTES).collect().await else {
        let reason = format!("The file is larger than the limit of {} MiB.", MOST_BYTES >> 20);
        return Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, &reason);
    };
    let outcome =
        spawn_blocking(move || routes::answer(&studio, &route, &head, &body.to_bytes(), cancel)).await;
    outcome.unwrap_or_else(|cause| Err(Error::failed(cause))).unwrap_or_else(Reply::from)
}

/// Hyper drops it, with the future or the body that holds it, when the connection closes.
#[derive(Default)]
struct Caller {
    has_left: Arc<AtomicBool>,
}

impl Drop for Caller {
    fn drop(&mut self) {
        self.has_left.store(true, Ordering::Relaxed);
    }
}

struct Outgoing {
    pieces: mpsc::Receiver<Vec<u8>>,
    _caller: Caller,
}

impl Body for Outgoing {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.pieces.poll_recv(context).map(|piece| piece.map(|piece| Ok(Frame::data(piece.into()))))
    }
}
