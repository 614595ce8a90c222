//! Searches folders for problems and instances, and tells the user what it leaves out.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::includes::with_included_files;
use super::instance::Instance;
use super::unpack::Compression;

/// Without `--encoding`, the first of these that exists is the encoding.
const DEFAULT_ENCODINGS: [&str; 2] = ["encoding.lp", "encoding.asp"];
const INSTANCE_EXTENSIONS: [&str; 6] = ["lp", "asp", "dl", "dlv", "gringo", "aspif"];

/// Finds the instances, sorted by problem and name.
///
/// Each of `folders` is a problem, or a folder of problems. `encoding_names` is what `--encoding` gave.
pub fn find(folders: &[PathBuf], encoding_names: &[String]) -> Result<Vec<Instance>> {
    let mut candidates = BTreeSet::new();
    for folder in folders {
        let folder = folder.canonicalize().with_context(|| format!("cannot read {}", folder.display()))?;
        if encodings_in(&folder, encoding_names).is_some() {
            candidates.insert(folder);
        } else {
            candidates.extend(entries(&folder)?);
        }
    }
    let mut instances = Vec::new();
    let mut problem_names = BTreeSet::new();
    for folder in candidates {
        let Some(encodings) = encodings_in(&folder, encoding_names) else {
            skip_without_encoding(&folder, encoding_names);
            continue;
        };
        let name = file_name(&folder);
        let is_new = problem_names.insert(name.clone());
        ensure!(is_new, "two problems are named {name}; run them into separate folders");
        instances.extend(Problem::new(folder, encodings).instances()?);
    }
    instances.sort_by(|one, other| (&one.problem, &one.name).cmp(&(&other.problem, &other.name)));
    Ok(instances)
}

/// The encodings in a folder, or `None` if the folder is not a problem.
fn encodings_in(folder: &Path, names: &[String]) -> Option<Vec<PathBuf>> {
    if names.is_empty() {
        let encoding = DEFAULT_ENCODINGS.iter().map(|name| folder.join(name)).find(|path| path.is_file())?;
        return Some(vec![encoding]);
    }
    let encodings: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    if encodings.iter().all(|path| path.is_file()) { Some(encodings) } else { None }
}

/// A folder that has an encoding.
struct Problem {
    folder: PathBuf,
    encodings: Vec<PathBuf>,
    /// The canonical paths of the encodings and of what they include.
    encoding_parts: BTreeSet<PathBuf>,
}

/// What a path within a problem's folder is.
enum Entry {
    Encoding,
    Instance,
    FolderOfInstances,
    /// With the reason.
    Skipped(&'static str),
}

impl Problem {
    fn new(folder: PathBuf, encodings: Vec<PathBuf>) -> Self {
        let encoding_parts = with_included_files(&encodings);
        Self { folder, encodings, encoding_parts }
    }

    fn instances(&self) -> Result<Vec<Instance>> {
        let mut instances = Vec::new();
        let mut pending = entries(&self.folder)?;
        while let Some(path) = pending.pop() {
            match self.classify(&path) {
                Entry::Encoding => {}
                Entry::FolderOfInstances => pending.extend(entries(&path)?),
                Entry::Skipped(reason) => skip(&path, reason),
                Entry::Instance => instances.push(Instance {
                    problem: file_name(&self.folder),
                    name: path.strip_prefix(&self.folder)?.to_string_lossy().into_owned(),
                    encodings: self.encodings.clone(),
                    file: path,
                }),
            }
        }
        if instances.is_empty() {
            skip(&self.folder, "it has no instances");
        }
        Ok(instances)
    }

    fn classify(&self, path: &Path) -> Entry {
        if self.encodings.iter().any(|encoding| encoding == path) {
            return Entry::Encoding;
        }
        let is_under_instances = path.starts_with(self.folder.join("instances"));
        if path.is_dir() {
            // `instances` itself may be a link. A link below it could lead in a circle.
            let is_inner_link = path.is_symlink() && path.parent() != Some(&self.folder);
            if is_under_instances && !is_inner_link {
                Entry::FolderOfInstances
            } else {
                Entry::Skipped("only a folder named instances is searched")
            }
        } else if !path.is_file() {
            Entry::Skipped("not a readable file")
        } else if path.canonicalize().is_ok_and(|path| self.encoding_parts.contains(&path)) {
            Entry::Skipped("the encoding includes it")
        } else if !is_under_instances && file_name(path).starts_with("encoding") {
            Entry::Skipped("another encoding")
        } else if !has_instance_extension(path) {
            Entry::Skipped("its name does not end in .lp or .asp")
        } else {
            Entry::Instance
        }
    }
}

/// Looks at the extension before that of a compression, if there is one.
fn has_instance_extension(path: &Path) -> bool {
    let plain = if Compression::of(path).is_some() { path.with_extension("") } else { path.to_owned() };
    let extension = plain.extension().unwrap_or_default();
    INSTANCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The sorted paths in a folder, without the hidden ones.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let cannot_read = || format!("cannot read {}", folder.display());
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).with_context(cannot_read)? {
        let path = entry.with_context(cannot_read)?.path();
        if !file_name(&path).starts_with('.') {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn skip(path: &Path, reason: &str) {
    eprintln!("skipping {}: {reason}", path.display());
}

fn skip_without_encoding(path: &Path, encoding_names: &[String]) {
    let wanted =
        if encoding_names.is_empty() { DEFAULT_ENCODINGS.join(" or ") } else { encoding_names.join(" and ") };
    if path.is_dir() {
        skip(path, &format!("it has no {wanted}; see --encoding"));
    } else {
        skip(path, &format!("there is no {wanted} beside it"));
    }
}
