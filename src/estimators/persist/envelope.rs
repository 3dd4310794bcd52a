//! The bytes of a model file: a fixed header, then the model's kind and the model in MessagePack.

use std::io::{self, BufReader, Read};

use rmp_serde::{decode, encode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind, Result};

const SIGNATURE: &[u8; 8] = b"\x89mlshop\n";
/// The latest format version. A model is saved under the earliest that applies it rightly.
const VERSION: u32 = 2;
/// Signature, version (`u32`), body length (`u64`) and the body's CRC-32, all little-endian.
const HEADER: usize = 24;
/// No model nests this deep; the cap keeps a crafted file from exhausting the stack.
const MAX_DEPTH: usize = 64;
const ALTERED: &str = "the model file was altered: it does not match its checksum";

fn fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Model, message)
}

type Encoder<'a> = &'a dyn Fn(&mut Vec<u8>) -> Result<(), encode::Error>;
type Reader<'a> = rmp_serde::Deserializer<decode::ReadReader<BufReader<Body<'a>>>>;
type Decoder<'a> = &'a mut dyn FnMut(&mut Reader<'_>) -> Result<(), decode::Error>;

pub fn seal(kind: &str, version: u32, model: &impl Serialize) -> Result<Vec<u8>> {
    seal_with(kind, version, &|bytes| encode::write_named(bytes, model))
}

// This and `open_with` are not generic, so that they are not compiled anew for each kind of model.
fn seal_with(kind: &str, version: u32, model: Encoder<'_>) -> Result<Vec<u8>> {
    let mut bytes = vec![0; HEADER];
    encode::write(&mut bytes, kind)
        .and_then(|()| model(&mut bytes))
        .map_err(|cause| fault(format!("the model cannot be saved: {cause}")))?;
    let (header, body) = bytes.split_at_mut(HEADER);
    header[..8].copy_from_slice(SIGNATURE);
    header[8..12].copy_from_slice(&version.to_le_bytes());
    header[12..20].copy_from_slice(&(body.len() as u64).to_le_bytes());
    header[20..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    Ok(bytes)
}

/// Decodes the model as it is read, so that the file is never in memory beside it. A wrong length
/// or checksum is reported before any fault that decoding met. The outer error is the source's.
pub fn open<M: DeserializeOwned>(kind: &str, source: &mut dyn Read) -> io::Result<Result<M>> {
    let mut model = None;
    let outcome = open_with(kind, source, &mut |it| M::deserialize(it).map(|it| model = Some(it)));
    Ok(outcome?.map(|()| model.expect("the decoder has succeeded")))
}

fn open_with(kind: &str, source: &mut dyn Read, model: Decoder<'_>) -> io::Result<Result<()>> {
    let mut header = Vec::new();
    source.take(HEADER as u64).read_to_end(&mut header)?;
    let (length, checksum) = match parse_header(&header) {
        Ok(fields) => fields,
        Err(error) => return Ok(Err(error)),
    };
    let body = BufReader::new(Body { source, length: 0, checksum: Default::default() });
    let mut reader = Reader::new(body);
    let decoded = decode(kind, &mut reader, model);
    let mut body = reader.into_inner();
    io::copy(&mut body, &mut io::sink())?;
    let found = body.into_inner();
    Ok(if found.length < length {
        Err(fault(format!(
            "the model file is cut off: it has {} of its {length} bytes of content",
            found.length
        )))
    } else if found.length > length || u64::from(found.checksum.finalize()) != checksum {
        Err(fault(ALTERED))
    } else {
        decoded
    })
}

fn decode(kind: &str, reader: &mut Reader<'_>, model: Decoder<'_>) -> Result<()> {
    reader.set_max_depth(MAX_DEPTH);
    let damaged = |cause| fault(format!("the model is damaged: {cause}"));
    let found = String::deserialize(&mut *reader).map_err(damaged)?;
    if found != kind {
        return Err(fault(format!("this is a model of the kind {found:?}, not {kind:?}")));
    }
    model(reader).map_err(damaged)
}

/// The length and the checksum that the body should have.
fn parse_header(header: &[u8]) -> Result<(u64, u64)> {
    if header.is_empty() {
        return Err(fault("this is not an mlshop model file: it is empty"));
    }
    if !header.starts_with(SIGNATURE) && !SIGNATURE.starts_with(header) {
        return Err(fault("this is not an mlshop model file"));
    }
    if header.len() < HEADER {
        return Err(fault("the model file is cut off within its header"));
    }
    let number = |field: &[u8]| field.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    match number(&header[8..12]) {
        0 => Err(fault(ALTERED)),
        version if version > VERSION.into() => Err(fault(format!(
            "the model file has the later format version {version}, and this mlshop reads up to \
             version {VERSION}; upgrade mlshop"
        ))),
        _ => Ok((number(&header[12..20]), number(&header[20..]))),
    }
}

/// Measures what is read through it.
struct Body<'a> {
    source: &'a mut dyn Read,
    length: u64,
    checksum: crc32fast::Hasher,
}

impl Read for Body<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(buffer)?;
        self.length += read as u64;
        self.checksum.update(&buffer[..read]);
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(kind: &str, bytes: &[u8]) -> String {
        open::<Vec<f64>>(kind, &mut &*bytes).unwrap().unwrap_err().to_string()
    }

    #[test]
    fn each_fault_is_named() {
        let bytes = seal("list", 1, &vec![1.5, 2.5]).unwrap();
        assert_eq!(open::<Vec<f64>>("list", &mut &bytes[..]).unwrap().unwrap(), [1.5, 2.5]);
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
        later[8] = 3;
        assert!(message("list", &later).contains("later format version 3"));
    }
}
