//! Sharing out numbered tasks among other machines.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// Tasks that give the same on any machine, with all that they need.
pub trait Tasks: Serialize + DeserializeOwned {
    /// By this a worker knows the type.
    const NAME: &'static str;
    type Output: Serialize + DeserializeOwned;

    /// Does the tasks that are this worker's. It leaves out one that fails, which the caller then
    /// does itself and so meets the error.
    fn run(&self, is_own: &(dyn Fn(usize) -> bool + Sync)) -> HashMap<usize, Self::Output>;
}

/// Sends a name and bytes to each worker, and gives what [`run_share`] gave there.
type Transport = dyn Fn(&str, Vec<u8>) -> Result<Vec<Vec<u8>>> + Send + Sync;

#[derive(Clone)]
pub struct Workers(pub Arc<Transport>);

impl Workers {
    /// The outputs, by the tasks' numbers.
    pub fn run<T: Tasks>(&self, tasks: &T) -> Result<HashMap<usize, T::Output>> {
        let mut outputs = HashMap::new();
        for share in self.0(T::NAME, encode(tasks)?)? {
            outputs.extend(decode::<HashMap<usize, T::Output>>(&share)?);
        }
        Ok(outputs)
    }
}

/// The part of one worker out of so many.
pub fn run_share<T: Tasks>(tasks: &[u8], worker: usize, workers: usize) -> Result<Vec<u8>> {
    encode(&decode::<T>(tasks)?.run(&|task| task % workers == worker))
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    rmp_serde::to_vec_named(value).map_err(|cause| io::Error::other(cause).into())
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    rmp_serde::from_slice(bytes)
        .map_err(|cause| Error::data(format!("a worker has another version of mlshop: {cause}")))
}
