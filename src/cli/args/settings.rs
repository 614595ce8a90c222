//! What the command line has asked for.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap_complete::Shell;

use super::spec::Spec;
use crate::cli::report::{FormatKind, SearchKind, Style};
use crate::{
    DiagnosticKind, DomainDefaults, Enumeration, GroundFormat, Options, Projection, SolveOptions,
    TableOptions,
};

/// The file name that stands for standard input.
pub const STDIN_NAME: &str = "-";

/// `--mode`: the program that the command imitates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Grounds and solves.
    Clingo,
    /// Only grounds.
    Gringo,
    /// Only solves, so the input must be ground.
    Clasp,
}

/// The form of an analysis, or of the answers to `--why`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depiction {
    /// In words, in the format that `--outf` has chosen.
    Text,
    /// As a graph for Graphviz.
    Dot,
}

/// `--help=N`: which options are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HelpLevel {
    Basic,
    Full,
}

/// `--man` or `--completions`.
#[derive(Clone, Copy, Debug)]
pub enum Manual {
    Page,
    Completions(Shell),
}

/// What a run does with the program that it has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Solve,
    WriteGround(GroundFormat),
    Analyze(Depiction),
    Compare,
    /// `--updates`.
    Maintain,
}

/// `--facts` or `--write`.
#[derive(Clone, Debug)]
pub struct TableFile {
    /// As [`Solver::add_rows`](crate::Solver::add_rows) takes it.
    pub predicate: String,
    pub file: PathBuf,
}

impl TableFile {
    pub fn is_standard_stream(&self) -> bool {
        is_stdin(&self.file)
    }
}

/// One occurrence of an option.
#[derive(Clone, Debug)]
pub struct Given {
    pub spec: &'static Spec<'static>,
    /// Empty if the option takes none.
    pub value: String,
}

/// The settings of one run. A field without a comment holds the option of its name.
#[derive(Clone, Debug, Default)]
pub struct Args {
    /// The command's own options that were given, in their order.
    pub given: Vec<Given>,

    // The input.
    /// With none, standard input is read.
    pub files: Vec<PathBuf>,
    /// Each `--const`, as `name=term`.
    pub constants: Vec<String>,
    /// `--show-preds`, each as `name/arity`.
    pub shown_predicates: Vec<String>,
    pub query: Option<String>,
    /// Each `--facts`.
    pub tables: Vec<TableFile>,
    /// `--header` and `--encoding`.
    pub table_options: TableOptions,
    pub updates: Option<PathBuf>,

    // The task. `Args::task` combines these.
    pub mode: Option<Mode>,
    pub(super) analyze: Option<Depiction>,
    pub(super) compare: bool,
    /// `--count`.
    pub counts: bool,
    /// Each `--probability`.
    pub weighed: Vec<String>,
    pub(super) text: bool,
    pub(super) output: Option<GroundFormat>,
    pub(super) pre: Option<GroundFormat>,
    pub(super) reify_sccs: bool,
    pub(super) reify_steps: bool,

    // The solver and its searches.
    pub options: Options,
    /// Its `limit` is not set, since that depends on the program as well as on `models`.
    pub solve: SolveOptions,
    /// 0 asks for all, and `None` leaves it to the kind of search.
    pub models: Option<u64>,
    /// `--heuristic=Domain`.
    pub(super) obeys_heuristics: bool,
    /// `--dom-mod`.
    pub(super) domain_defaults: DomainDefaults,
    pub time_limit: Option<Duration>,
    /// In mebibytes.
    pub memory_limit: Option<u64>,

    // The output.
    pub format: FormatKind,
    pub style: Style,
    /// The warnings that `--warn` has turned off.
    pub silenced: Vec<DiagnosticKind>,
    /// `--explain`.
    pub explains: bool,
    pub why: Vec<String>,
    pub(super) why_format: Option<Depiction>,
    /// Each `--write`.
    pub written: Vec<TableFile>,

    // Documentation, which is printed in place of a run.
    pub(super) help: Option<HelpLevel>,
    pub(super) version: bool,
    pub(super) manual: Option<Manual>,
}

impl Args {
    /// What the run is to do. The error says why it cannot start.
    pub fn task(&self) -> Result<Task, String> {
        let ground_format = self.ground_format()?;
        // As in clingo, a missing first file is not reported here, but as an error in the input.
        for file in self.files.iter().skip(1) {
            if !is_stdin(file) && !file.exists() {
                return Err(format!("'{}': could not open input file!", file.display()));
            }
        }
        if self.compare {
            self.check_comparison(ground_format.is_some())?;
        }
        let task = match (self.analyze, ground_format) {
            _ if self.compare => Task::Compare,
            (Some(depiction), _) => Task::Analyze(depiction),
            (None, Some(format)) => Task::WriteGround(format),
            (None, None) if self.updates.is_some() => Task::Maintain,
            (None, None) => Task::Solve,
        };
        self.check_data_options(task)?;
        self.check_sums(task)?;
        Ok(task)
    }

    /// Fails if `--compare` comes with an option that picks one meaning, or that asks for other output.
    fn check_comparison(&self, writes_ground_program: bool) -> Result<(), String> {
        const EXCLUDED: [&str; 10] = [
            "semantics",
            "aggregates",
            "supp-models",
            "analyze",
            "explain",
            "why",
            "profile",
            "stats",
            "updates",
            "write",
        ];
        if writes_ground_program {
            return Err("'--compare' needs a search, not a ground program as output!".to_owned());
        }
        match self.given.iter().find(|given| EXCLUDED.contains(&given.spec.name)) {
            Some(given) => Err(format!("'--compare' cannot be used with '--{}'!", given.spec.name)),
            None => Ok(()),
        }
    }

    /// The name of an option that asks for a sum over the models in place of a list, if there is one.
    pub fn sum_option(&self) -> Option<&'static str> {
        if self.weighed.is_empty() { self.counts.then_some("count") } else { Some("probability") }
    }

    /// Fails if `--count` or `--probability` comes with an option that is about single models.
    fn check_sums(&self, task: Task) -> Result<(), String> {
        const EXCLUDED: [&str; 7] = ["analyze", "compare", "opt-stop", "query", "updates", "why", "write"];
        const EXCLUDED_BY_PROBABILITY: [&str; 2] = ["explain", "solve-limit"];
        let Some(option) = self.sum_option() else { return Ok(()) };
        let weighs = !self.weighed.is_empty();
        let is_excluded = |given: &&Given| match given.spec.name {
            "enum-mode" => matches!(self.solve.enumeration, Enumeration::Brave | Enumeration::Cautious),
            "models" => weighs && self.models != Some(0),
            "project" => weighs && !self.counts && self.solve.projection != Projection::None,
            name => EXCLUDED.contains(&name) || weighs && EXCLUDED_BY_PROBABILITY.contains(&name),
        };
        match self.given.iter().find(is_excluded) {
            Some(given) => Err(format!("'--{option}' cannot be used with '--{}'!", given.spec.name)),
            None if task == Task::Solve => Ok(()),
            None => Err(format!("'--{option}' needs a search, not a ground program as output!")),
        }
    }

    /// Fails if `--facts`, `--write` or `--updates` does not go with another option.
    fn check_data_options(&self, task: Task) -> Result<(), String> {
        /// The options about a report or a search, neither of which updates have.
        const NOT_FOR_UPDATES: [&str; 7] =
            ["outf", "quiet", "stats", "out-atomf", "out-ifs", "out-hide-aux", "minimize-variable"];
        let stdin_tables = self.tables.iter().filter(|table| table.is_standard_stream()).count();
        let has_piped_updates = self.updates.as_deref().is_some_and(is_stdin);
        if usize::from(self.reads_stdin()) + stdin_tables + usize::from(has_piped_updates) > 1 {
            return Err(
                "only one of the program, '--facts' and '--updates' can come from standard input!".to_owned()
            );
        }
        if self.mode == Some(Mode::Clasp) && !self.tables.is_empty() {
            return Err("'--facts' cannot be used with '--mode=clasp'!".to_owned());
        }
        let has_model = matches!(task, Task::Solve | Task::Maintain);
        if !has_model && (self.updates.is_some() || !self.written.is_empty()) {
            let option = if self.updates.is_some() { "updates" } else { "write" };
            return Err(format!("'--{option}' needs a model, not a ground program or an analysis!"));
        }
        let has_report = task == Task::Solve && self.format != FormatKind::Silent;
        if has_report && self.written.iter().any(TableFile::is_standard_stream) {
            return Err("'--write' can use standard output only with '--outf=3', which prints nothing else!"
                .to_owned());
        }
        for (index, table) in self.written.iter().enumerate() {
            if !table.is_standard_stream()
                && self.written[..index].iter().any(|other| other.file == table.file)
            {
                return Err(format!("'--write' names '{}' twice!", table.file.display()));
            }
        }
        match self
            .given
            .iter()
            .find(|given| task == Task::Maintain && NOT_FOR_UPDATES.contains(&given.spec.name))
        {
            Some(given) => Err(format!(
                "'--updates' has an output of its own, and cannot be used with '--{}'!",
                given.spec.name
            )),
            None => Ok(()),
        }
    }

    /// The format in which to write the ground program, if it is not to be solved.
    fn ground_format(&self) -> Result<Option<GroundFormat>, &'static str> {
        if self.text && self.output.is_some() {
            return Err("'--text' and '--output' are mutually exclusive!");
        }
        let output = if self.text { Some(GroundFormat::Text) } else { self.output };
        if output.is_some() && matches!(self.mode, Some(Mode::Clingo | Mode::Clasp)) {
            return Err("'--text' and '--output' can only be used with '--mode=gringo'!");
        }
        let format = match output.or(self.pre) {
            Some(GroundFormat::Reified { .. }) => {
                GroundFormat::Reified { components: self.reify_sccs, steps: self.reify_steps }
            }
            Some(format) => format,
            None if self.mode == Some(Mode::Gringo) => GroundFormat::Aspif,
            None => return Ok(None),
        };
        if self.options.explains {
            return Err("'--explain' and '--why' need a search, not a ground program as output!");
        }
        Ok(Some(format))
    }

    pub fn reads_stdin(&self) -> bool {
        self.files.is_empty() || self.files.iter().any(|file| is_stdin(file))
    }

    /// The inputs, as the heading of the report names them.
    pub fn input_names(&self) -> Vec<String> {
        if self.files.is_empty() {
            return vec!["stdin".to_owned()];
        }
        self.files.iter().map(|file| file.display().to_string()).collect()
    }

    /// What the report needs to know of the search.
    pub fn search_kind(&self) -> SearchKind {
        let kind = SearchKind::new(self.solve.enumeration, self.solve.optimization, self.options.threads);
        SearchKind { counts: self.counts, only_weighs: !self.counts && !self.weighed.is_empty(), ..kind }
    }
}

fn is_stdin(file: &Path) -> bool {
    file.as_os_str() == STDIN_NAME
}
