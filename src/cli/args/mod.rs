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

pub use settings::{Args, Depiction, Mode, STDIN_NAME, TableFile, Task};
use settings::{Given, Manual};
use spec::{Action, Spec};
use split::Argument;

use super::application::{Application, Plain};
use super::report::FormatKind;
use crate::{Error, GroundFormat, IntegerTheory, Solver};

/// Reads the arguments, of which the first is the program's name. The error is a message for the user.
pub fn parse(arguments: Vec<OsString>, application: &mut dyn Application) -> Result<Args, String> {
    let added = application.options();
    let added: Vec<Spec<'_>> =
        (0..).zip(&added).map(|(index, option)| Spec::of_application(index, option)).collect();
    let is_hidden = |own: &Spec<'_>| added.iter().any(|spec| spec.name == own.name);
    let specs: Vec<&Spec<'_>> =
        added.iter().chain(table::all().filter(|own| !is_hidden(own)).map(|own| own as &Spec<'_>)).collect();

    let mut arguments = arguments.into_iter();
    let program = PathBuf::from(arguments.next().unwrap_or_default());
    let mut args = read(split::split(arguments, &specs)?, application)?;
    args.mode = args.mode.or(mode_of_program(&program));
    if args.given.iter().all(|given| given.spec.name != "theory") {
        args.options.integer_theory = theory_of_program(&program);
    }
    // A count and the probabilities are a search each.
    args.options.single_shot = !args.counts || args.weighed.is_empty();
    complete(&mut args)?;
    Ok(args)
}

/// Reads the options that a library has too.
pub fn parse_for_library(arguments: impl Iterator<Item = OsString>) -> Result<Args, String> {
    let specs: Vec<&Spec<'_>> = table::all().filter(|spec| !spec.is_for_command).collect();
    let mut args = read(split::split(arguments, &specs)?, &mut Plain)?;
    if let Some(file) = args.files.first() {
        return Err(format!("unknown option: '{}'", file.display()));
    }
    args.options.repeats_parts = true;
    complete(&mut args)?;
    Ok(args)
}

/// The settings with another value for one option.
pub fn with_option(args: &Args, name: &str, value: &str) -> Result<Args, String> {
    let spec = own_option(name).filter(|spec| !matches!(spec.action, Action::AddFile | Action::Refuse));
    let spec = spec.ok_or_else(|| format!("unknown option: '{name}'"))?;
    let others = args.given.iter().filter(|given| given.spec.name != name).cloned();
    let all = others.chain([Given { spec, value: value.to_owned() }]);
    let options = all.map(|Given { spec, value }| Argument::Option { spec, value });
    let mut changed = read(options.collect(), &mut Plain)?;
    changed.files.clone_from(&args.files);
    if name != "theory" {
        changed.options.integer_theory = args.options.integer_theory;
    }
    changed.options.single_shot = args.options.single_shot;
    changed.options.repeats_parts = args.options.repeats_parts;
    complete(&mut changed)?;
    Ok(changed)
}

fn own_option(name: &str) -> Option<&'static Spec<'static>> {
    table::all().find(|spec| spec.name == name)
}

/// Carries out each argument.
fn read(arguments: Vec<Argument<'_>>, application: &mut dyn Application) -> Result<Args, String> {
    let mut args = Args::default();
    let mut seen_options = Vec::new();
    for argument in arguments {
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
        let is_valid = match spec.action {
            Action::Set(set) => {
                set(&mut args);
                true
            }
            Action::Read(read) => read(&mut args, &value).is_some(),
            Action::Pass(index) => {
                application.read_option(index, &value).map_err(|error| error.to_string())?
            }
            Action::Ignore => true,
            Action::AddFile | Action::Refuse => unreachable!("`split` does not return these as options"),
        };
        if !is_valid {
            return Err(format!("'{value}' invalid value for: '{}' ({})", spec.name, spec.help));
        }
        if !matches!(spec.action, Action::Pass(_)) {
            args.given.extend(own_option(spec.name).map(|spec| Given { spec, value }));
        }
    }
    Ok(args)
}

/// Carries out `--show-preds` for one signature.
pub fn show_predicate(solver: &mut Solver, signature: &str) -> Result<(), Error> {
    solver.add_bytes("<show-preds>", format!("#show {signature}.").into())
}

/// Fills in the settings that depend on several options, or on the environment.
fn complete(args: &mut Args) -> Result<(), String> {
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
    if args
        .options
        .least_integer
        .zip(args.options.greatest_integer)
        .is_some_and(|(least, greatest)| least > greatest)
    {
        return Err("'--min-int' must not be greater than '--max-int'".to_owned());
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

/// The theory of a command that was started under the name `clingo-dl` or `clingcon`.
fn theory_of_program(program: &Path) -> Option<IntegerTheory> {
    match program.file_stem()?.to_str()? {
        "clingo-dl" | "clingodl" => Some(IntegerTheory::Dl),
        "clingcon" => Some(IntegerTheory::Csp),
        _ => None,
    }
}

/// The help, version, man page or completion script, if the arguments ask for one in place of a run.
pub fn requested_documentation(args: &Args, application: &dyn Application) -> Option<Vec<u8>> {
    if let Some(level) = args.help {
        return Some(help::help(level, &application.identity(), &application.options()).into());
    }
    if args.version {
        return Some(help::version(&application.identity()).into());
    }
    match args.manual? {
        Manual::Page => Some(manual::man_page()),
        Manual::Completions(shell) => Some(manual::completions(shell)),
    }
}
