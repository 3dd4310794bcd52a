//! Who gets an answer.

use std::ffi::OsString;
use std::net::{IpAddr, SocketAddr};

use axum::http::{HeaderMap, StatusCode};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mlshop_estimators::{Error, Result};
use sha2::{Digest, Sha256};

use super::http::{HttpError, Reply, header};

pub struct Guard {
    is_local: bool,
    /// Digests are compared, so the time that takes tells nothing of the token.
    token: Option<[u8; 32]>,
}

impl Guard {
    pub fn new(addresses: &[SocketAddr], token: Option<OsString>, no_auth: bool) -> Result<Self> {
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
            _ => Ok(Self { is_local, token: token.map(|token| Sha256::digest(token).into()) }),
        }
    }

    /// Refuses what another site's page makes a browser send. Such a page may even have its own
    /// name resolved to loopback, and then only `Host` gives it away.
    pub fn check_site(&self, headers: &HeaderMap) -> Reply<()> {
        let refuse = |message| Err(HttpError::new(StatusCode::FORBIDDEN, message));
        let host = header(headers, "host").unwrap_or_default();
        if self.is_local && !is_loopback(host) {
            return refuse("the Host must be localhost or a loopback address");
        }
        let is_own = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, site)| site.eq_ignore_ascii_case(host))
        };
        match header(headers, "origin").is_none_or(is_own) {
            true => Ok(()),
            false => refuse("requests from another Origin are refused"),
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

fn is_loopback(host: &str) -> bool {
    let with_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = with_port.map_or(host, |(name, _)| name);
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    name.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}
