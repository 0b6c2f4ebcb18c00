//! The address of the shared cache, which may hold a password.

use redis::{ConnectionAddr, ConnectionInfo, IntoConnectionInfo};
use std::fmt;

/// `redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`, or a text that was meant to be that.
/// It prints as its host and port alone.
#[derive(Clone, PartialEq, Eq)]
pub struct SharedAddress(String);

impl SharedAddress {
    pub fn new(url: &str) -> SharedAddress {
        SharedAddress(url.to_owned())
    }

    pub(super) fn parse(&self) -> Option<ConnectionInfo> {
        let rest: &str = self.0.strip_prefix("redis://")?;
        // With one of these in a password, a part of the password would pass for the host.
        let is_ambiguous: bool =
            rest.find(['/', '?', '#']).is_some_and(|at| rest[at..].contains('@'));
        self.0.as_str().into_connection_info().ok().filter(|_| !is_ambiguous)
    }
}

impl fmt::Display for SharedAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parse().as_ref().map(ConnectionInfo::addr) {
            Some(ConnectionAddr::Tcp(host, port)) => write!(f, "{host}:{port}"),
            _ => f.write_str("in SIMBA_SHARED_CACHE"),
        }
    }
}

impl fmt::Debug for SharedAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SharedAddress({self})")
    }
}
