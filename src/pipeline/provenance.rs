//! How a model was made. It holds no time and no path, so the same run gives the same bytes.

use mlshop_estimators::kernels::parallel;
use mlshop_tables::{Column, Values};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Evaluation, Examples, Pipeline};

/// What a model file says of its making.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Provenance {
    /// The version of mlshop.
    pub version: String,
    /// The command, without the names of its files.
    pub command: Option<String>,
    /// The table that the command read.
    pub data: Option<Data>,
    /// The scores on the test rows, where they are defined.
    pub test: Vec<(String, f64)>,
    /// If that table was a sample of its file, the file's other rows that the model learned from.
    #[serde(default)]
    pub streamed_rows: usize,
}

/// The size and the digest of a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Data {
    /// Its rows, test rows included.
    pub rows: usize,
    /// The columns that were read.
    pub columns: usize,
    /// SHA-256 of their names and values, which is the same in every file format.
    pub digest: String,
}

impl Provenance {
    pub(super) fn new() -> Self {
        Self { version: env!("CARGO_PKG_VERSION").into(), ..Self::default() }
    }
}

impl Pipeline {
    /// How it was made, unless a release up to 0.1.1 saved it.
    #[doc(hidden)]
    pub fn provenance(&self) -> Option<&Provenance> {
        self.provenance.as_ref()
    }

    /// Keeps the command that made it, and the size and the digest of its table.
    #[doc(hidden)]
    pub fn record_origin(&mut self, command: String, examples: &Examples) {
        let (rows, columns) = (examples.table.n_rows(), examples.table.columns());
        let cost = 16 * rows * columns.len();
        let digests =
            parallel::map_blocks(columns.len(), 1, cost, &|at| digest(&columns[at.start]));
        let digest =
            Sha256::digest(digests.concat()).iter().map(|it| format!("{it:02x}")).collect();
        let provenance = self.provenance.get_or_insert_with(Provenance::new);
        provenance.command = Some(command);
        provenance.data = Some(Data { rows, columns: columns.len(), digest });
    }

    pub(super) fn record_scores(&mut self, test: &Evaluation) {
        let defined = test.scores.measures.iter().filter(|it| it.value.is_finite());
        self.provenance.get_or_insert_with(Provenance::new).test =
            defined.map(|it| (it.name.into(), it.value)).collect();
    }
}

fn digest(column: &Column) -> Vec<u8> {
    let bytes: Vec<u8> = match column.values() {
        // Adding 0 turns -0 into 0, and `min` turns every NaN into one number.
        Values::Numbers(all) => {
            all.iter().flat_map(|it| (it + 0.0).min(f64::INFINITY).to_le_bytes()).collect()
        }
        Values::Categories(text) => {
            let names = text.names().iter().flat_map(|name| name.bytes().chain([0]));
            names.chain(text.codes().iter().flat_map(|code| code.to_le_bytes())).collect()
        }
    };
    Sha256::new_with_prefix(column.name()).chain_update(bytes).finalize().to_vec()
}
