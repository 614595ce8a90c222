//! One instance of a problem, and the files that a solver reads for it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{includes, unpack};
use crate::stop::Stop;

/// An instance with its problem's encodings. It is stored in a Slurm folder as part of a job.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    /// The name of the problem's folder.
    pub problem: String,
    /// The instance's path within that folder.
    pub name: String,
    pub encodings: Vec<PathBuf>,
    pub file: PathBuf,
}

impl Instance {
    /// A checksum of the encodings, of the files that they include, and of the instance.
    pub fn checksum(&self) -> Result<String> {
        let mut crc = flate2::CrcWriter::new(io::sink());
        for path in includes::with_included_files(&self.encodings).iter().chain([&self.file]) {
            File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut crc))
                .with_context(|| format!("cannot read {}", path.display()))?;
        }
        Ok(format!("{:08x}", crc.crc().sum()))
    }

    /// The files to give a solver. A compressed instance is first unpacked into `scratch`.
    pub fn solver_arguments(&self, scratch: &Path, stop: &Stop) -> Result<Vec<String>> {
        let plain_instance = unpack::plain_file(&self.file, scratch, stop)?;
        let mut arguments = Vec::new();
        for path in self.encodings.iter().chain([&plain_instance]) {
            // The file may have gone since the runs were planned, or this node may not see it.
            File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
            let name = path.to_str().with_context(|| format!("the path {} is not UTF-8", path.display()))?;
            arguments.push(name.to_owned());
        }
        Ok(arguments)
    }
}
