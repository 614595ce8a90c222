//! The command line, as clingo takes it.

mod help;
mod manual;
mod split;
mod table;
mod values;

pub use help::{VERSION, help, version};

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{DiagnosticKind, DomainDefaults, GroundFormat, Options, SolveOptions};

use crate::cli::report::{Format, Print, Style};
use split::Argument;
use table::Support;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Clingo,
    Gringo,
    Clasp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depiction {
    Text,
    /// For Graphviz.
    Dot,
}

#[derive(Debug, Default)]
pub struct Args {
    pub files: Vec<PathBuf>,
    pub options: Options,
    pub solve: SolveOptions,
    pub style: Style,
    /// `None` leaves it to the kind of search.
    pub models: Option<u64>,

    pub constants: Vec<String>,
    pub query: Option<String>,
    pub shown_predicates: Vec<String>,
    pub silenced: Vec<DiagnosticKind>,
    pub explains: bool,
    pub why: Vec<String>,
    pub memory_limit: Option<u64>,
    why_format: Option<Depiction>,
    pub time_limit: Option<Duration>,
    pub help: Option<u8>,
    pub version: bool,
    pub manual: Option<manual::Manual>,
    pub mode: Option<Mode>,
    pub analysis: Option<Depiction>,
    text: bool,
    output: Option<GroundFormat>,
    pre: Option<GroundFormat>,
    reify: (bool, bool),
    uses_domain: bool,
    domain_defaults: DomainDefaults,
}

impl Args {
    /// The first argument is the program's name, which can pick a mode.
    pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Self, String> {
        let mut arguments = arguments.into_iter();
        let program = PathBuf::from(arguments.next().unwrap_or_default());
        let mut args = Self::default();
        let mut seen = Vec::new();
        for argument in split::split(arguments)? {
            match argument {
                Argument::File(file) => args.files.push(file.into()),
                Argument::Option(spec, _)
                    if seen.contains(&spec.name) && !["const", "warn", "why"].contains(&spec.name) =>
                {
                    return Err(format!("multiple occurrences: '{}'", spec.name));
                }
                Argument::Option(spec, value) => {
                    seen.push(spec.name);
                    if spec.support != Support::Tuning && args.set(spec.name, &value).is_none() {
                        return Err(format!("'{value}' invalid value for: '{}' ({})", spec.name, spec.help));
                    }
                }
            }
        }
        args.mode = args.mode.or(mode_by_name(&program));
        args.options.domain_heuristic = args.uses_domain.then_some(args.domain_defaults);
        if [args.pre, args.output].contains(&Some(GroundFormat::Smodels)) {
            // The format has no statements for them, so the names are copied as they are.
            args.options.ignores_edge_atoms = true;
            args.options.domain_heuristic = None;
        }
        args.options.single_shot = true;
        args.options.explains = args.explains || !args.why.is_empty();
        if args.why_format == Some(Depiction::Dot) {
            if args.why.is_empty() {
                return Err("'--why-format' needs '--why'".to_owned());
            }
            args.style.format = Format::Dot;
        }
        args.options.include_paths = std::env::var_os("CLINGOPATH")
            .map(|paths| std::env::split_paths(&paths).collect())
            .unwrap_or_default();
        Ok(args)
    }

    /// The format in which to write the ground program, if it is not to be solved.
    pub fn ground_format(&self) -> Result<Option<GroundFormat>, &'static str> {
        if self.text && self.output.is_some() {
            return Err("'--text' and '--output' are mutually exclusive!");
        }
        let asked = self.output.or(self.text.then_some(GroundFormat::Text));
        if asked.is_some() && self.mode.is_some_and(|mode| mode != Mode::Gringo) {
            return Err("'--text' and '--output' can only be used with '--mode=gringo'!");
        }
        if self.options.explains && (asked.or(self.pre).is_some() || self.mode == Some(Mode::Gringo)) {
            return Err("'--explain' and '--why' need a search, not a ground program as output!");
        }
        Ok(match asked.or(self.pre) {
            Some(GroundFormat::Reified { .. }) => {
                Some(GroundFormat::Reified { components: self.reify.0, steps: self.reify.1 })
            }
            None if self.mode == Some(Mode::Gringo) => Some(GroundFormat::Aspif),
            format => format,
        })
    }
}

fn mode_by_name(program: &Path) -> Option<Mode> {
    match program.file_stem()?.to_str()? {
        "gringo" => Some(Mode::Gringo),
        "clasp" => Some(Mode::Clasp),
        _ => None,
    }
}
