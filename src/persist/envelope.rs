//! The bytes of a model file: a fixed header, then the model's kind and the model in MessagePack.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind, Result};

const SIGNATURE: &[u8; 8] = b"\x89mlshop\n";
const VERSION: u32 = 1;
/// Signature, version (`u32`), body length (`u64`) and the body's CRC-32, all little-endian.
const HEADER: usize = 24;
/// No model nests this deep; the cap keeps a crafted file from exhausting the stack.
const MAX_DEPTH: usize = 64;

fn fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Model, message)
}

pub(super) fn seal(kind: &str, model: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; HEADER];
    rmp_serde::encode::write(&mut bytes, kind)
        .and_then(|()| rmp_serde::encode::write_named(&mut bytes, model))
        .map_err(|cause| fault(format!("the model cannot be saved: {cause}")))?;
    let (header, body) = bytes.split_at_mut(HEADER);
    header[..8].copy_from_slice(SIGNATURE);
    header[8..12].copy_from_slice(&VERSION.to_le_bytes());
    header[12..20].copy_from_slice(&(body.len() as u64).to_le_bytes());
    header[20..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    Ok(bytes)
}

/// The file's bytes, or just its first few if they show that it is no model.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    (&mut file).take(SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
    if bytes == SIGNATURE {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

pub(super) fn open<M: DeserializeOwned>(kind: &str, bytes: &[u8]) -> Result<M> {
    let mut reader = rmp_serde::Deserializer::from_read_ref(verified_body(bytes)?);
    reader.set_max_depth(MAX_DEPTH);
    let damaged = |cause| fault(format!("the model is damaged: {cause}"));
    let found = <&str>::deserialize(&mut reader).map_err(damaged)?;
    if found != kind {
        return Err(fault(format!("this is a model of the kind {found:?}, not {kind:?}")));
    }
    M::deserialize(&mut reader).map_err(damaged)
}

fn verified_body(bytes: &[u8]) -> Result<&[u8]> {
    if bytes.is_empty() {
        return Err(fault("this is not an mlshop model file: it is empty"));
    }
    if !bytes.starts_with(SIGNATURE) && !SIGNATURE.starts_with(bytes) {
        return Err(fault("this is not an mlshop model file"));
    }
    let Some((header, body)) = bytes.split_at_checked(HEADER) else {
        return Err(fault("the model file is cut off within its header"));
    };
    let number = |field: &[u8]| field.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let (version, length) = (number(&header[8..12]), number(&header[12..20]));
    if version > VERSION.into() {
        return Err(fault(format!(
            "the model file has the later format version {version}, and this mlshop reads up to \
             version {VERSION}; upgrade mlshop"
        )));
    }
    if (body.len() as u64) < length {
        return Err(fault(format!(
            "the model file is cut off: it has {} of its {length} bytes of content",
            body.len()
        )));
    }
    let checksum = u64::from(crc32fast::hash(body));
    if version == 0 || body.len() as u64 > length || checksum != number(&header[20..]) {
        return Err(fault("the model file was altered: it does not match its checksum"));
    }
    Ok(body)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(kind: &str, bytes: &[u8]) -> String {
        open::<Vec<f64>>(kind, bytes).unwrap_err().to_string()
    }

    #[test]
    fn each_fault_is_named() {
        let bytes = seal("list", &vec![1.5, 2.5]).unwrap();
        assert_eq!(open::<Vec<f64>>("list", &bytes).unwrap(), [1.5, 2.5]);
        assert!(message("tree", &bytes).contains("\"list\", not \"tree\""));
        assert!(message("list", b"a,b\n1,2\n").contains("not an mlshop model"));
        for length in 1..bytes.len() {
            assert!(message("list", &bytes[..length]).contains("cut off"), "{length} bytes");
        }
        for at in 20..bytes.len() {
            let mut altered = bytes.clone();
            altered[at] ^= 1;
            assert!(message("list", &altered).contains("altered"), "byte {at}");
        }
        let mut later = bytes;
        later[8] += 1;
        assert!(message("list", &later).contains("later format version 2"));
    }
}
