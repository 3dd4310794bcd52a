//! A workload's data and parameters, and how it is timed.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use linfa::{DatasetBase, DatasetView};
use ndarray::{Array1, Array2, ArrayView2, Ix1};
use serde_json::Value;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct Job {
    #[cfg_attr(not(feature = "table"), allow(dead_code))]
    pub folder: PathBuf,
    pub method: String,
    params: Value,
    pub features: Array2<f64>,
    pub queries: Array2<f64>,
    pub values: Array1<f64>,
    pub labels: Array1<usize>,
}

impl Job {
    pub fn read(folder: &Path) -> Result<Self> {
        let job: Value = serde_json::from_slice(&fs::read(folder.join("job.json"))?)?;
        let columns = job["columns"].as_u64().ok_or("the job has no columns")? as usize;
        let matrix = |name: &str| -> Result<Array2<f64>> {
            let values = read_values(&folder.join(name))?;
            Ok(Array2::from_shape_vec((values.len() / columns, columns), values)?)
        };
        let values = Array1::from(read_values(&folder.join("targets.f64"))?);
        Ok(Self {
            folder: folder.to_owned(),
            method: job["method"].as_str().ok_or("the job has no method")?.to_owned(),
            params: job["params"].clone(),
            features: matrix("features.f64")?,
            queries: matrix("queries.f64")?,
            labels: values.mapv(|value| value as usize),
            values,
        })
    }

    /// A parameter under its scikit-learn name, if the job sets it.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.params[name].as_f64()
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name).ok_or_else(|| format!("the job has no {name}"))? as usize)
    }

    pub fn labelled(&self) -> DatasetView<'_, f64, usize, Ix1> {
        DatasetBase::new(self.features.view(), self.labels.view())
    }

    pub fn valued(&self) -> DatasetView<'_, f64, f64, Ix1> {
        DatasetBase::new(self.features.view(), self.values.view())
    }

    /// The rows that k-means starts from.
    pub fn first_centres(&self) -> Result<ArrayView2<'_, f64>> {
        Ok(self.features.slice(ndarray::s![..self.count("n_clusters")?, ..]))
    }
}

/// Streamed, so that the peak memory holds the data once.
fn read_values(path: &Path) -> Result<Vec<f64>> {
    let file = File::open(path)?;
    let mut values = vec![0.0; file.metadata()?.len() as usize / 8];
    let (mut reader, mut bytes) = (BufReader::new(file), [0; 8]);
    for value in &mut values {
        reader.read_exact(&mut bytes)?;
        *value = f64::from_le_bytes(bytes);
    }
    Ok(values)
}

/// The best time of three runs of `work`, or of fewer once they have taken 15 seconds in all, and
/// the answer drawn from its result.
pub fn timed<T, E: Error + 'static>(
    work: impl Fn() -> std::result::Result<T, E>,
    answer: impl FnOnce(T) -> Vec<f64>,
) -> Result<(f64, Vec<f64>)> {
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let result = work()?;
        times.push(start.elapsed().as_secs_f64());
        if times.len() == 3 || times.iter().sum::<f64>() > 15.0 {
            return Ok((times.into_iter().fold(f64::INFINITY, f64::min), answer(result)));
        }
    }
}

pub fn as_numbers<'a>(labels: impl IntoIterator<Item = &'a usize>) -> Vec<f64> {
    labels.into_iter().map(|&label| label as f64).collect()
}
