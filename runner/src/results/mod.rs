//! The results' folder, whose `results.jsonl` has one line for each finished run.
//!
//! Released results must open in every later release. So a field of [`Record`] may be added, with a
//! default. But none may go or change its meaning without a new [`FORMAT`] and a migration in `file.rs`.

mod file;
mod log;
mod record;
mod shared_settings;

pub use file::{read, scratch_folder};
pub use log::Log;
pub use record::{Check, FORMAT, Key, Machine, Record, Settings, Status, one_for_each_run, stored_name};
pub use shared_settings::SharedSettings;
