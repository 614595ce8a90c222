//! Finds problems and their instances, and says what it leaves out.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::unpack::Compression;

const PROGRAMS: [&str; 6] = ["lp", "asp", "dl", "dlv", "gringo", "aspif"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    pub problem: String,
    /// Its path within the problem's folder.
    pub name: String,
    pub encodings: Vec<PathBuf>,
    pub file: PathBuf,
}

fn skip(path: &Path, reason: &str) {
    eprintln!("skipping {}: {reason}", path.display());
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<BTreeSet<_>>>());
    Ok(listed
        .with_context(|| format!("cannot read {}", folder.display()))?
        .into_iter()
        .filter(|path| !file_name(path).starts_with('.'))
        .collect())
}

fn encodings(folder: &Path, names: &[String]) -> Option<Vec<PathBuf>> {
    if names.is_empty() {
        return ["encoding.lp", "encoding.asp"]
            .iter()
            .map(|name| folder.join(name))
            .find(|path| path.is_file())
            .map(|path| vec![path]);
    }
    names.iter().map(|name| Some(folder.join(name)).filter(|path| path.is_file())).collect()
}

/// The encodings, and the files beside them that they include.
pub fn with_includes(encodings: &[PathBuf]) -> BTreeSet<PathBuf> {
    let (mut found, mut pending) = (BTreeSet::new(), encodings.to_vec());
    while let Some(path) = pending.pop() {
        let Some(path) = path.canonicalize().ok().filter(|path| found.insert(path.clone())) else { continue };
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let included = text
            .split("#include")
            .skip(1)
            .filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next());
        pending.extend(included.map(|name| path.with_file_name(name)));
    }
    found
}

fn instances(folder: &Path, encodings: &[PathBuf]) -> Result<Vec<Instance>> {
    let parts = with_includes(encodings);
    let (mut found, mut pending) = (Vec::new(), entries(folder)?);
    while let Some(path) = pending.pop() {
        let plain = if Compression::of(&path).is_some() { path.with_extension("") } else { path.clone() };
        let is_set_apart = path.starts_with(folder.join("instances"));
        match () {
            () if encodings.contains(&path) => {}
            () if path.is_dir() && is_set_apart && (!path.is_symlink() || path.parent() == Some(folder)) => {
                pending.extend(entries(&path)?)
            }
            () if path.is_dir() => skip(&path, "only a folder named instances is searched"),
            () if !path.is_file() => skip(&path, "not a readable file"),
            () if path.canonicalize().is_ok_and(|path| parts.contains(&path)) => {
                skip(&path, "the encoding includes it")
            }
            () if !is_set_apart && file_name(&path).starts_with("encoding") => {
                skip(&path, "another encoding")
            }
            () if !has_extension(&plain, &PROGRAMS) => skip(&path, "its name does not end in .lp or .asp"),
            () => {
                let name = path.strip_prefix(folder)?.to_string_lossy().into_owned();
                found.push(Instance {
                    problem: file_name(folder),
                    name,
                    encodings: encodings.to_vec(),
                    file: path,
                });
            }
        }
    }
    if found.is_empty() {
        skip(folder, "it has no instances");
    }
    Ok(found)
}

/// Sorted by problem and name.
pub fn find(folders: &[PathBuf], names: &[String]) -> Result<Vec<Instance>> {
    let wanted =
        if names.is_empty() { "encoding.lp or encoding.asp".to_owned() } else { names.join(" and ") };
    let mut problems = BTreeSet::new();
    for folder in folders {
        let folder = folder.canonicalize().with_context(|| format!("cannot read {}", folder.display()))?;
        problems.extend(if encodings(&folder, names).is_some() { vec![folder] } else { entries(&folder)? });
    }
    let mut found = Vec::new();
    let mut seen = BTreeSet::new();
    for folder in problems {
        match encodings(&folder, names) {
            Some(_) if !seen.insert(file_name(&folder)) => {
                bail!("two problems are named {}; run them into separate folders", file_name(&folder))
            }
            Some(encodings) => found.extend(instances(&folder, &encodings)?),
            None if folder.is_dir() => skip(&folder, &format!("it has no {wanted}; see --encoding")),
            None => skip(&folder, &format!("there is no {wanted} beside it")),
        }
    }
    found.sort_by(|one, other| (&one.problem, &one.name).cmp(&(&other.problem, &other.name)));
    Ok(found)
}
