//! Connections. `axum::serve` has no limit on a client that stops sending its head or stops reading.

use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::{Extension, Router};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Sleep, sleep, timeout};
use tokio_util::task::TaskTracker;
use tower::Layer;

use super::App;
use super::connections::{BUFFER_BYTES, Connection, IdleConnections};

/// How long requests under way may go on once the service is stopping.
const GRACE: Duration = Duration::from_secs(2);
/// How long the rest of a refused upload is read and thrown away.
const LINGER: Duration = Duration::from_secs(5);

/// Answers requests until the app's `shutdown` is cancelled.
pub async fn serve(mut listener: TcpListener, app: App) {
    let (router, connections) = (super::router(&app), TaskTracker::new());
    let idle = IdleConnections::new(app.store.quota().max_bytes());
    // axum's `accept` waits and tries again when the process is out of file descriptors.
    while let Some((stream, _)) = app.shutdown.run_until_cancelled(axum::serve::Listener::accept(&mut listener)).await {
        let connection = idle.add();
        let conversation = converse(stream, connection.clone(), router.clone(), app.clone());
        connections.spawn(async move { connection.until_evicted(conversation).await });
    }
    drop(listener);
    connections.close();
    timeout(GRACE, connections.wait()).await.ok();
}

async fn converse(mut stream: TcpStream, connection: Connection, router: Router, app: App) {
    stream.set_nodelay(true).ok();
    let patience = app.settings.stall_timeout;
    {
        let io = TokioIo::new(Impatient { stream: &mut stream, patience, stalled: None });
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(BUFFER_BYTES);
        let service = TowerToHyperService::new(Extension(connection).layer(router));
        let mut connection = pin!(builder.serve_connection(io, service));
        let Some(ending) = app.shutdown.run_until_cancelled(connection.as_mut()).await else {
            connection.as_mut().graceful_shutdown();
            return connection.await.unwrap_or_default();
        };
        if let Err(error) = ending {
            tracing::debug!(%error, "connection dropped");
        }
    }
    // Closing with unread bytes resets the connection, and a client that is still sending never sees the refusal.
    stream.shutdown().await.ok();
    app.shutdown.run_until_cancelled(timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink()))).await;
}

/// Fails a write that the client has left waiting for too long.
struct Impatient<'a> {
    stream: &'a mut TcpStream,
    patience: Duration,
    stalled: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Impatient<'_> {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Impatient<'_> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        if written.is_ready() {
            self.stalled = None;
            return written;
        }
        let patience = self.patience;
        let stalled = self.stalled.get_or_insert_with(|| Box::pin(sleep(patience)));
        std::task::ready!(stalled.as_mut().poll(context));
        tracing::info!("cut off a client that stopped reading");
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
