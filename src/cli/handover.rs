//! Hands a run whose input has a Python script to the installed Python package, which replaces this process.
//!
//! By then the heading has been printed, and any pipe has been read. So the new process is told to go on from
//! there, by a first argument that names a file with the contents of those pipes.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::wording::VERSION;
use crate::{Diagnostic, Script};

const ARGUMENT_PREFIX: &str = "--handed-over=";
/// Names the interpreter to use, in place of those on the search path.
const INTERPRETER_VARIABLE: &str = "WELLSET_PYTHON";
/// Since Python 3.11, this keeps the working folder off the module path from the very start.
const SAFE_PATH_VARIABLE: &str = "PYTHONSAFEPATH";
/// What `python -c` would import from the working folder is the input's neighbour, and not to be trusted.
const PRELUDE: &str = "import sys; sys.path[:] = filter(None, sys.path); ";

/// The inputs that cannot be read a second time, by their names.
#[derive(Default)]
pub struct Pipes(Vec<(String, Vec<u8>)>);

impl Pipes {
    pub fn keep(&mut self, name: &str, contents: &[u8]) {
        self.0.push((name.to_owned(), contents.to_vec()));
    }

    pub fn take(&mut self, name: &str) -> Option<Vec<u8>> {
        let index = self.0.iter().position(|(kept, _)| kept == name)?;
        Some(self.0.remove(index).1)
    }

    /// Takes out those that are not among the files of the command line, and so have been included.
    pub fn take_included(&mut self, files: &[&Path]) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.0.extract_if(.., |(name, _)| !files.iter().any(|file| file.display().to_string() == *name))
    }

    /// Writes each name and each content after its length.
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for field in self.0.iter().flat_map(|(name, contents)| [name.as_bytes(), contents]) {
            out.write_all(&(field.len() as u64).to_le_bytes())?;
            out.write_all(field)?;
        }
        Ok(())
    }

    fn read(mut bytes: &[u8]) -> Option<Self> {
        let mut pipes = Self::default();
        while !bytes.is_empty() {
            let name = str::from_utf8(take_field(&mut bytes)?).ok()?;
            pipes.keep(name, take_field(&mut bytes)?);
        }
        Some(pipes)
    }
}

fn take_field<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u64::from_le_bytes(bytes.split_off(..size_of::<u64>())?.try_into().ok()?);
    bytes.split_off(..usize::try_from(length).ok()?)
}

/// If this run has been handed over, takes that argument out, and returns the pipes.
pub fn receive(arguments: &mut Vec<OsString>) -> Result<Option<Pipes>, String> {
    let path = arguments.get(1).and_then(|first| first.to_str()?.strip_prefix(ARGUMENT_PREFIX));
    let Some(path) = path.map(PathBuf::from) else { return Ok(None) };
    arguments.remove(1);
    let pipes = std::fs::read(&path).ok().and_then(|bytes| Pipes::read(&bytes));
    pipes.map(Some).ok_or_else(|| format!("'{}' does not hold the input of a run", path.display()))
}

/// Replaces this process. It returns only with the error to report for the script.
pub fn hand_over(script: &Script, arguments: &[OsString], pipes: &Pipes) -> Diagnostic {
    let problem = match find_interpreter() {
        Ok(interpreter) => format!("cannot start Python: {}", execute(&interpreter, arguments, pipes)),
        Err(problem) => problem,
    };
    let message = format!("python support not available\n  hint: {problem}");
    Diagnostic::error_at(Some(script.location.clone()), message)
}

/// An interpreter that has the package of this version. The error says how to get one.
fn find_interpreter() -> Result<OsString, String> {
    let chosen = std::env::var_os(INTERPRETER_VARIABLE);
    let candidates = match &chosen {
        Some(chosen) => vec![chosen.clone()],
        None => vec!["python3".into(), "python".into()],
    };
    let mut finding = "no interpreter has it".to_owned();
    for interpreter in candidates {
        let mut probe = python(&interpreter, "from wellset._native import RELEASE; print(RELEASE)");
        let output = match probe.stdin(Stdio::null()).output() {
            Ok(output) => output,
            Err(cause) if chosen.is_some() => {
                finding = format!("{} cannot be started: {cause}", interpreter.display());
                continue;
            }
            Err(_) => continue,
        };
        let version = String::from_utf8_lossy(output.stdout.trim_ascii());
        if version == VERSION {
            return Ok(interpreter);
        }
        if output.status.success() {
            finding = format!("{} has version {version}", interpreter.display());
        }
    }
    Err(format!(
        "a #script needs the Python package wellset {VERSION}, and {finding}; run `pip install .` in \
         wellset's source folder, or name an interpreter in {INTERPRETER_VARIABLE}"
    ))
}

/// The command that runs `code` without the working folder on the module path.
fn python(interpreter: &OsStr, code: &str) -> Command {
    let mut command = Command::new(interpreter);
    let mut restore = String::new();
    if std::env::var_os(SAFE_PATH_VARIABLE).is_none() {
        command.env(SAFE_PATH_VARIABLE, "1");
        restore = format!("import os; del os.environ['{SAFE_PATH_VARIABLE}']; ");
    }
    command.arg("-c").arg(format!("{PRELUDE}{restore}{code}"));
    command
}

/// Replaces this process, or returns why that has failed.
fn execute(interpreter: &OsStr, arguments: &[OsString], pipes: &Pipes) -> io::Error {
    let file = match inheritable_file(pipes) {
        Ok(file) => file,
        Err(error) => return error,
    };
    let path = Path::new("/dev/fd").join(std::os::fd::AsRawFd::as_raw_fd(&file).to_string());
    python(interpreter, "del sys.argv[0]; from wellset.__main__ import main; main()")
        .args(arguments.first())
        .arg(format!("{ARGUMENT_PREFIX}{}", path.display()))
        .args(arguments.iter().skip(1))
        .exec()
}

/// A file without a name that holds the pipes, and stays open in the new process.
fn inheritable_file(pipes: &Pipes) -> io::Result<std::fs::File> {
    let mut file = tempfile::tempfile()?;
    pipes.write(&mut file)?;
    io::Seek::rewind(&mut file)?;
    nix::fcntl::fcntl(&file, nix::fcntl::F_SETFD(nix::fcntl::FdFlag::empty()))?;
    Ok(file)
}
