//! Who gets an answer.

use std::ffi::OsString;
use std::net::{IpAddr, SocketAddr};

use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mlshop_estimators::{Error, Result};
use sha2::{Digest, Sha256};

use super::http::{HttpError, Reply, header};

pub struct Guard {
    is_local: bool,
    /// The names under which a proxy offers the server, with or without a port.
    public_hosts: Vec<String>,
    /// Digests are compared, so the time that takes tells nothing of the token.
    token: Option<[u8; 32]>,
}

impl Guard {
    pub fn new(
        addresses: &[SocketAddr],
        public_hosts: Vec<String>,
        token: Option<OsString>,
        no_auth: bool,
    ) -> Result<Self> {
        let is_local = addresses.iter().all(|address| address.ip().is_loopback());
        let token = token.as_ref().map(|token| token.as_encoded_bytes());
        match token {
            Some(token) if token.is_empty() || !token.iter().all(u8::is_ascii_graphic) => Err(
                Error::usage("MLSHOP_TOKEN must be printable ASCII without spaces, and not empty"),
            ),
            Some(_) if no_auth => Err(Error::usage("--no-auth cannot go with MLSHOP_TOKEN")),
            None if !is_local && !no_auth => Err(Error::usage(
                "other machines could reach this --host; set MLSHOP_TOKEN, or pass --no-auth",
            )),
            _ => Ok(Self {
                is_local,
                public_hosts,
                token: token.map(|token| Sha256::digest(token).into()),
            }),
        }
    }

    /// Refuses what another site's page makes a browser send. Such a page may even have its own
    /// name resolved to loopback, and then only `Host` gives it away.
    pub fn check_site(&self, headers: &HeaderMap) -> Reply<()> {
        let refuse = |message| Err(HttpError::new(StatusCode::FORBIDDEN, message));
        let host = header(headers, "host").unwrap_or_default();
        // A proxy may drop the port from `Host`, but a browser keeps it in `Origin`.
        let is_public =
            |public: &String| without_port(public).eq_ignore_ascii_case(without_port(host));
        if self.is_local && !is_loopback(host) && !self.public_hosts.iter().any(is_public) {
            return refuse("the Host must be localhost, a loopback address or a --public-host");
        }
        let is_own = |origin: &str| {
            let site = origin.split_once("://").map_or("", |(_, site)| site);
            let is_named = |public: &String| {
                [site, without_port(site)].iter().any(|it| it.eq_ignore_ascii_case(public))
            };
            site.eq_ignore_ascii_case(host) && !site.is_empty()
                || self.public_hosts.iter().any(is_named)
        };
        match header(headers, "origin").is_none_or(is_own) {
            true => Ok(()),
            false => refuse(
                "requests from another Origin are refused; behind a proxy, give --public-host",
            ),
        }
    }

    /// A browser cannot send a bearer token, so it may give it as a password.
    pub fn check_token(&self, headers: &HeaderMap) -> Reply<()> {
        let Some(digest) = self.token else { return Ok(()) };
        let given = header(headers, "authorization").and_then(|it| it.split_once(' '));
        let token = given.and_then(|(scheme, text)| match scheme.to_ascii_lowercase().as_str() {
            "bearer" => Some(text.trim().to_owned()),
            "basic" => {
                let pair = String::from_utf8(STANDARD.decode(text.trim()).ok()?).ok()?;
                Some(pair.split_once(':')?.1.to_owned())
            }
            _ => None,
        });
        if token.is_some_and(|token| Sha256::digest(token)[..] == digest) {
            return Ok(());
        }
        let message = "send the token as `Authorization: Bearer TOKEN`";
        Err(HttpError::new(StatusCode::UNAUTHORIZED, message))
    }
}

/// Parses `--public-host`, which may be given as the address of the page.
pub fn public_host(text: &str) -> Result<String, &'static str> {
    let host = text.split_once("://").map_or(text, |(_, rest)| rest).trim_end_matches('/');
    let is_name = host.parse::<Authority>().is_ok() && !host.contains(['@', '*']);
    is_name
        .then(|| host.trim_end_matches(":443").into())
        .ok_or("give a name such as models.example.org")
}

fn without_port(host: &str) -> &str {
    host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |it| it.0)
}

fn is_loopback(host: &str) -> bool {
    let name = without_port(host);
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    name.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}
