//! The options that say how much of a report is printed, and how its atoms look.

/// Which of the models, costs or calls are printed: one level of `--quiet`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Print {
    All,
    Last,
    None,
}

/// The three levels of `--quiet`.
#[derive(Clone, Copy, Debug)]
pub struct Quiet {
    /// For the atoms of models.
    pub models: Print,
    /// For the costs of models, and the range of an estimate of the consequences.
    pub costs: Print,
    /// For the summaries of single calls.
    pub calls: Print,
}

impl Quiet {
    /// What most formats print without `--quiet`.
    pub const DEFAULT: Self = Self { models: Print::All, costs: Print::All, calls: Print::None };

    /// The levels once the optimum is proven. "Only the last" then means all, since no model is
    /// better than another.
    pub fn for_optimal_models(self) -> Self {
        let widened = |print| if print == Print::Last { Print::All } else { print };
        Self { models: widened(self.models), costs: widened(self.costs), calls: self.calls }
    }
}

/// `--out-atomf`: the text around each atom.
#[derive(Clone, Debug)]
pub struct AtomFormat {
    pub before: String,
    pub after: String,
}

/// The options about output, other than its format. A format ignores those that do not apply to it.
#[derive(Clone, Debug)]
pub struct Style {
    /// The command's name and version.
    pub heading: String,
    /// `None` leaves it to the format.
    pub quiet: Option<Quiet>,
    /// At 0, only the answers and the result are printed.
    pub verbosity: u32,
    pub prints_statistics: bool,
    pub atom_format: Option<AtomFormat>,
    /// What stands between two atoms, and between two costs.
    pub separator: char,
    /// Whether atoms that start with `_` are left out. The report does that for all formats.
    pub hides_auxiliary: bool,
    /// Whether the line `Answer: 1` also gives the time.
    pub has_answer_time: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            heading: String::new(),
            quiet: None,
            verbosity: 1,
            prints_statistics: false,
            atom_format: None,
            separator: ' ',
            hides_auxiliary: false,
            has_answer_time: true,
        }
    }
}
