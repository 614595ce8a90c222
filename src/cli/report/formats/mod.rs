//! The output formats, and the one place where a format is chosen.
//!
//! To add a format:
//!
//! 1. Implement [`OutputFormat`] in a new file of this folder. `json.rs` is a complete example, and
//!    `../render/` has the pieces that formats share.
//! 2. In this file, give it a `mod` line, a variant of [`FormatKind`], an arm in `create`, a row in
//!    `OUTF_VALUES` and a mention in `OUTF_HELP`. List it in `docs/command-line.md`.
//!
//! What a format does not print is lost, so it needs a place for each of these:
//!
//! | In | From | What |
//! |---|---|---|
//! | `answer` | `Model::texts` | The true atoms |
//! | | `Model::undefined_texts` | The undefined atoms, which would otherwise look false |
//! | | `Model::costs` | The costs |
//! | | `Model::consequence_range` | That the answer is an estimate of the consequences, and no model |
//! | | `Answer::reasons` | The answers to `--why` |
//! | `finish` | `Summary::status` | Whether there is a model, and whether the last is optimal |
//! | | `Summary::is_exhausted` | That no model is left, or that the last estimate is exact |
//! | | `SearchKind::consequences` | Whether the estimates are of brave or of cautious consequences |
//! | | `Summary::explanation` | The answer to `--explain` |
//! | | `Counters` | `--stats` |

mod competition;
mod dot;
mod json;
mod silent;
mod text;

use super::output_format::OutputFormat;
use super::style::Style;

/// Names an output format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FormatKind {
    #[default]
    Text,
    Competition,
    Json,
    Silent,
    /// Chosen by `--why-format=dot`, not by `--outf`.
    Dot,
}

impl FormatKind {
    /// The values of `--outf`.
    pub const OUTF_VALUES: &[(&str, Self)] =
        &[("0", Self::Text), ("1", Self::Competition), ("2", Self::Json), ("3", Self::Silent)];

    /// What `--help` and the man page say of `--outf`.
    pub const OUTF_HELP: &str = "Output: 0 text, 1 competition, 2 JSON, 3 none";

    /// The format itself, for one run.
    pub fn create(self, style: &Style) -> Box<dyn OutputFormat> {
        match self {
            Self::Text => Box::new(text::Text::new(style.clone(), text::CLINGO)),
            Self::Competition => Box::new(competition::new(style.clone())),
            Self::Json => Box::new(json::Json::new(style.clone())),
            Self::Silent => Box::new(silent::Silent),
            Self::Dot => Box::new(dot::Dot),
        }
    }
}
