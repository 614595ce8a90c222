//! Reads the command line as clingo does.
//!
//! `split` divides it into files and options. `table` says which options there are, and names for each a
//! function of `readers` that stores its value in the [`Args`]. To add an option, add a row to the table.

mod help;
mod manual;
mod readers;
mod settings;
mod spec;
mod split;
mod table;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use settings::Manual;
pub use settings::{Args, Depiction, Mode, STDIN_NAME, Task};
use spec::Action;
use split::Argument;

use super::report::FormatKind;
use crate::GroundFormat;

/// Reads the arguments, of which the first is the program's name. The error is a message for the user.
pub fn parse(arguments: Vec<OsString>) -> Result<Args, String> {
    let mut arguments = arguments.into_iter();
    let program = PathBuf::from(arguments.next().unwrap_or_default());
    let mut args = Args::default();
    let mut seen_options = Vec::new();
    for argument in split::split(arguments)? {
        let (spec, value) = match argument {
            Argument::Option { spec, value } => (spec, value),
            Argument::File(file) => {
                args.files.push(file.into());
                continue;
            }
        };
        if seen_options.contains(&spec.name) && !spec.is_repeatable {
            return Err(format!("multiple occurrences: '{}'", spec.name));
        }
        seen_options.push(spec.name);
        match spec.action {
            Action::Set(set) => set(&mut args),
            Action::Read(read) => {
                if read(&mut args, &value).is_none() {
                    return Err(format!("'{value}' invalid value for: '{}' ({})", spec.name, spec.help));
                }
            }
            Action::Ignore => {}
            Action::AddFile | Action::Refuse => unreachable!("`split` does not return these as options"),
        }
    }
    complete(&mut args, &program)?;
    Ok(args)
}

/// Fills in the settings that depend on several options, on the program's name or on the environment.
fn complete(args: &mut Args, program: &Path) -> Result<(), String> {
    args.mode = args.mode.or(mode_of_program(program));
    args.options.single_shot = true;
    args.options.explains = args.explains || !args.why.is_empty();
    if args.obeys_heuristics {
        args.options.domain_heuristic = Some(args.domain_defaults);
    }
    if args.pre == Some(GroundFormat::Smodels) || args.output == Some(GroundFormat::Smodels) {
        // The format has no statements for edges and heuristics, so their atoms are copied as they are.
        args.options.ignores_edge_atoms = true;
        args.options.domain_heuristic = None;
    }
    if args.why_format == Some(Depiction::Dot) {
        if args.why.is_empty() {
            return Err("'--why-format' needs '--why'".to_owned());
        }
        args.format = FormatKind::Dot;
    }
    if let Some(paths) = std::env::var_os("CLINGOPATH") {
        args.options.include_paths = std::env::split_paths(&paths).collect();
    }
    Ok(())
}

/// The mode of a command that was started under the name `gringo` or `clasp`.
fn mode_of_program(program: &Path) -> Option<Mode> {
    match program.file_stem()?.to_str()? {
        "gringo" => Some(Mode::Gringo),
        "clasp" => Some(Mode::Clasp),
        _ => None,
    }
}

/// The help, version, man page or completion script, if the arguments ask for one in place of a run.
pub fn requested_documentation(args: &Args) -> Option<Vec<u8>> {
    if let Some(level) = args.help {
        return Some(help::help(level).into());
    }
    if args.version {
        return Some(help::version().into());
    }
    match args.manual? {
        Manual::Page => Some(manual::man_page()),
        Manual::Completions(shell) => Some(manual::completions(shell)),
    }
}
