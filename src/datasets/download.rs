//! Getting one file over HTTP.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use ureq::tls::TlsConfig;
use ureq::{Agent, Proxy};

/// How a download reaches its server.
#[derive(Clone)]
pub(super) struct Network {
    pub proxy: Option<Proxy>,
    /// How long the server may stay silent.
    pub patience: Duration,
}

impl Network {
    pub fn from_env() -> Self {
        Self { proxy: Proxy::try_from_env(), patience: Duration::from_secs(30) }
    }

    /// The body at `address`, of at most `cap` bytes. `progress` hears the bytes so far, and the
    /// total if the server gives it.
    pub fn get(
        &self,
        address: &str,
        cap: u64,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> io::Result<Vec<u8>> {
        let response = self.agent().get(address).call().map_err(ureq::Error::into_io)?;
        let total = response.body().content_length();
        let mut body = response.into_body().into_reader();
        let mut bytes = Vec::new();
        loop {
            let received = bytes.len() as u64;
            if received.max(total.unwrap_or(0)) > cap {
                return Err(io::Error::other(format!("the server sends more than {cap} bytes")));
            }
            progress(received, total);
            if (&mut body).take(1 << 16).read_to_end(&mut bytes)? == 0 {
                return Ok(bytes);
            }
        }
    }

    fn agent(&self) -> Agent {
        #[allow(deprecated, reason = "what is fetched is public, and is checked by its digest")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(ring).build())
            .proxy(self.proxy.clone())
            .user_agent(concat!("mlshop/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_per_read(Some(self.patience))
            // Ends a transfer that trickles for ever.
            .timeout_global(Some(self.patience * 120))
            .build()
            .new_agent()
    }
}
