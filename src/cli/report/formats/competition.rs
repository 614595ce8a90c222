//! `--outf=1`: the format of the ASP competitions.
//!
//! It is the text format in another dialect. Atoms are facts, and each line that the competition does not
//! define is a comment:
//!
//! ```text
//! % Answer: 3
//! ANSWER
//! a. b.
//! COST 7
//! OPTIMUM
//! ```

use super::text::{Dialect, Text};
use crate::cli::report::style::{AtomFormat, Print, Quiet, Style};
use crate::cli::report::summary::Status;

const COMPETITION: Dialect = Dialect {
    comment: "% ",
    before_atoms: "ANSWER\n",
    before_costs: "COST ",
    has_values_as_atoms: true,
    status_line,
    default_quiet: Quiet { models: Print::Last, costs: Print::Last, calls: Print::None },
};

/// The competition's format.
pub fn new(mut style: Style) -> Text {
    style.atom_format.get_or_insert(AtomFormat { before: String::new(), after: ".".to_owned() });
    Text::new(style, COMPETITION)
}

fn status_line(status: Status) -> Option<&'static str> {
    match status {
        Status::OptimumFound => Some("OPTIMUM"),
        // The line `ANSWER` has said so already.
        Status::Satisfiable => None,
        Status::Unsatisfiable => Some("INCONSISTENT"),
        Status::Unknown => Some("UNKNOWN"),
    }
}
