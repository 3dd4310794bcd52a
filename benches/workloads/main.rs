//! Times one workload on mlshop or on stock linfa, for `benches/peers/compare.py`.
//!
//! It is called as `workloads ENGINE FOLDER`. The folder holds `job.json` and the arrays as raw
//! little-endian `f64`. The answer goes to `ENGINE.f64` there, and the time to standard output.

mod job;
mod ours;
#[cfg(feature = "table")]
mod stock;

use std::error::Error;
use std::fs;
use std::path::Path;

use job::Job;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let [engine, folder] = &arguments[..] else {
        println!("The workloads are run by benches/peers/compare.py.");
        return Ok(());
    };
    let job = Job::read(Path::new(folder))?;
    let (seconds, answer) = match engine.as_str() {
        "mlshop" => ours::run(&job)?,
        #[cfg(feature = "table")]
        "linfa" => stock::run(&job)?,
        _ => return Err(format!("this build has no engine {engine:?}").into()),
    };
    let bytes: Vec<u8> = answer.iter().flat_map(|value| value.to_le_bytes()).collect();
    fs::write(Path::new(folder).join(format!("{engine}.f64")), bytes)?;
    println!("{}", serde_json::json!({ "seconds": seconds, "peak_mb": peak_megabytes() }));
    Ok(())
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0 / 1e6)
}
