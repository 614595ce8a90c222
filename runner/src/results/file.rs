//! The layout of the results' folder, and the reading of `results.jsonl`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::record::{FORMAT, Record};

pub fn results_file(folder: &Path) -> PathBuf {
    folder.join("results.jsonl")
}

/// The folder for unpacked instances and ground programs. Nothing in it outlives its run.
pub fn scratch_folder(folder: &Path) -> PathBuf {
    folder.join("scratch")
}

/// The records in a results' folder.
pub fn read(folder: &Path) -> Result<Vec<Record>> {
    Ok(parse(&results_file(folder))?.records)
}

/// What a results file holds.
pub struct Contents {
    pub records: Vec<Record>,
    /// The length of the file without a last line that a kill has cut off.
    pub intact_bytes: usize,
}

pub fn parse(path: &Path) -> Result<Contents> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut contents = Contents { records: Vec::new(), intact_bytes: 0 };
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let json = serde_json::from_slice::<Value>(line);
        let is_cut_off = json.is_err() && !line.ends_with(b"\n");
        if is_cut_off {
            break;
        }
        if !line.trim_ascii().is_empty() {
            let record = json.map_err(anyhow::Error::from).and_then(record_from);
            contents.records.push(record.with_context(|| format!("{}:{number}", path.display()))?);
        }
        contents.intact_bytes += line.len();
    }
    Ok(contents)
}

fn record_from(json: Value) -> Result<Record> {
    let format = &json["format"];
    ensure!(*format == FORMAT, "format {format} is not known to this release, which reads {FORMAT}");
    Ok(serde_json::from_value(json)?)
}
