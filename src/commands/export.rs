//! `mlshop export`.

use std::path::PathBuf;

use mlshop_estimators::wording::grouped;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::onnx;
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Request, input, views};
use crate::host::{Job, Outcome};

const EXAMPLES: &str = "\
Example:
  mlshop export houses.model --onnx houses.onnx";

/// Write a saved model, with its preparation, for another runtime
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Export {
    /// A file that --save wrote
    model: PathBuf,

    /// The ONNX file to write
    #[arg(long, value_name = "FILE")]
    onnx: PathBuf,
}

impl Request for Export {
    fn execute(self, job: &Job) -> Result<Outcome> {
        if super::output::is_dash(&self.onnx) {
            return Err(Error::usage(message!([onnx] " must name a file")));
        }
        let pipeline = input::model(&self.model, job)?;
        job.output(&self.onnx)?;
        let onnx::Exported { bytes, outputs } =
            job.stage("Exporting", || onnx::export(&pipeline))?;
        job.write_file(&self.onnx, |file| {
            file.write_all(&bytes).map_err(|cause| Error::io("write", &self.onnx, cause))
        })?;

        let inputs: Vec<String> = pipeline.inputs().into_iter().map(|input| input.name).collect();
        let (file, mut report) = (self.onnx.display().to_string(), Report::new("ONNX export"));
        report.fact("Wrote", format!("{file}, {} bytes", grouped(bytes.len())));
        report.fact("Inputs", views::listed(&inputs)).fact("Outputs", views::listed(&outputs));
        report.field("file", file).field("bytes", bytes.len());
        report
            .field("inputs", inputs)
            .field("outputs", outputs)
            .field("classes", pipeline.classes());
        job.show(report)
    }
}
