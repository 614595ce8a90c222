//! What evaluation tells the user: errors, infos, and the profile.

mod profile;
mod profiler;
mod reporter;

pub use profile::{Cost, Profile, SharedProfile};
pub(crate) use profiler::{Counters, Heads, ProfiledStatement, Profiler};
pub(crate) use reporter::{
    CANDIDATES_WORTH_A_WARNING, Growth, RULES_WORTH_A_WARNING, Reporter, abridged, in_words,
};
