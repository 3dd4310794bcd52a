//! The tools over HTTP, for `mlshop serve`.

use std::path::Path;
use std::pin::Pin;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::http::Request;
use axum::response::Response;
use mlshop_estimators::Result;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};

use crate::Manual;
use crate::server::Server;

/// MCP's streamable HTTP transport. The caller must have checked the `Host` header.
pub struct Endpoint(StreamableHttpService<Server, NeverSessionManager>);

impl Endpoint {
    /// Offers the tools, confined to the folder `root`.
    pub fn new(root: &Path, manual: Manual) -> Result<Self> {
        let server = Server::new(root, manual, true)?;
        // Without sessions, a client leaves nothing behind.
        let config = StreamableHttpServerConfig::default();
        let config = config.with_legacy_session_mode(false).disable_allowed_hosts();
        Ok(Self(StreamableHttpService::new(move || Ok(server.clone()), Arc::default(), config)))
    }

    /// Answers a request. The future is boxed so that rmcp's large generic code is compiled here,
    /// unoptimised, and not in the server.
    pub fn handle(
        &self,
        request: Request<Bytes>,
    ) -> Pin<Box<dyn Future<Output = Response> + Send + '_>> {
        Box::pin(async { self.0.handle(request.map(Body::from)).await.map(Body::new) })
    }
}
