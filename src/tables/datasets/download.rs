//! Getting one file over HTTP.

use std::env;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

/// How a download reaches its server.
#[derive(Clone)]
pub(super) struct Network {
    proxy: Option<Proxy>,
    /// Root certificates to trust besides the platform's.
    cert_file: Option<PathBuf>,
    /// How long the server may stay silent.
    pub timeout: Duration,
}

impl Network {
    pub fn from_env() -> Self {
        Self::of(&|name| env::var(name).ok())
    }

    /// As these environment variables say.
    pub fn of(variable: &dyn Fn(&str) -> Option<String>) -> Self {
        let get = |name: &str| {
            [name, &name.to_lowercase()]
                .into_iter()
                .filter_map(variable)
                .find(|value| !value.is_empty())
        };
        // Every address is an HTTPS one. ureq's own choice would put ALL_PROXY first.
        let mut addresses = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"].into_iter().filter_map(get);
        let exempt = get("NO_PROXY").unwrap_or_default();
        let proxy = addresses.find_map(|address| proxy(&address, &exempt));
        Self {
            proxy,
            cert_file: get("SSL_CERT_FILE").map(PathBuf::from),
            timeout: Duration::from_secs(30),
        }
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

    /// The bundled roots serve only where the platform has none.
    fn roots(&self) -> RootCerts {
        let mut roots = rustls_native_certs::load_native_certs().certs;
        roots.extend(
            rustls_native_certs::load_certs_from_paths(self.cert_file.as_deref(), None).certs,
        );
        let roots: Vec<_> =
            roots.iter().map(|root| Certificate::from_der(root).to_owned()).collect();
        if roots.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&roots) }
    }

    fn agent(&self) -> Agent {
        #[allow(deprecated, reason = "what is fetched is public, and is checked by its digest")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(ring);
        Agent::config_builder()
            .tls_config(tls.root_certs(self.roots()).build())
            .proxy(self.proxy.clone())
            .user_agent(concat!("mlshop/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(self.timeout))
            .timeout_connect(Some(self.timeout))
            .timeout_per_read(Some(self.timeout))
            // Ends a transfer that trickles for ever.
            .timeout_global(Some(self.timeout * 120))
            .build()
            .new_agent()
    }
}

/// The proxy at an address, except for the hosts in a list such as `NO_PROXY`.
fn proxy(address: &str, exempt: &str) -> Option<Proxy> {
    let parsed = Proxy::new(address).ok()?;
    let mut proxy = Proxy::builder(parsed.protocol()).host(parsed.host()).port(parsed.port());
    if let Some(name) = parsed.username() {
        proxy = proxy.username(name).password(parsed.password().unwrap_or_default());
    }
    let hosts = exempt.split(',').map(str::trim).filter(|host| !host.is_empty());
    hosts.fold(proxy, |proxy, host| proxy.no_proxy(host)).build().ok()
}
