//! Ground programs as files.

mod aspif_reader;
mod aspif_writer;
mod fields;
mod reify;
mod smodels_names;
mod smodels_reader;
mod smodels_writer;
mod text;

pub use aspif_reader::{AspifReader, is_aspif};
pub use aspif_writer::AspifWriter;
pub use fields::ReadError;
pub use reify::{Reifier, ReifyOptions};
pub use smodels_reader::{SmodelsReader, SpecialNames};
pub use smodels_writer::SmodelsWriter;
pub use text::TextWriter;

use std::collections::BTreeMap;

use crate::{Directive, ProgramLit, Weight};

/// The terms of the objective, by ascending priority.
fn objective(directives: &[Directive]) -> BTreeMap<i64, Vec<(ProgramLit, Weight)>> {
    let mut levels: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for directive in directives {
        if let &Directive::Minimize { priority, lit, weight } = directive {
            levels.entry(priority).or_default().push((lit, weight));
        }
    }
    levels
}
