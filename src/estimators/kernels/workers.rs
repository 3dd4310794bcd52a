//! Sharing out numbered tasks among other machines.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Result;
use crate::persist::envelope;

const KIND: &str = concat!("tasks of mlshop ", env!("CARGO_PKG_VERSION"));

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

/// As a model file, whose reader and writer are compiled for the fitted models anyway.
fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    envelope::seal(KIND, 1, value)
}

fn decode<T: DeserializeOwned>(mut bytes: &[u8]) -> Result<T> {
    envelope::open(KIND, &mut bytes)?
        .map_err(|cause| cause.context("a worker has another version of mlshop"))
}
