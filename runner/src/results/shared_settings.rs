//! Checks that runs are comparable: that they were made with the same limits, solvers and inputs.

use std::collections::HashMap;
use std::fmt::Display;

use super::record::{Key, Record, Settings};

/// A setting on which two runs differ.
#[derive(Debug, thiserror::Error)]
#[error("{setting} was `{old}` and is now `{new}`")]
pub struct Change {
    setting: String,
    old: String,
    new: String,
}

/// The settings of the runs added so far. Adding a run fails at the first setting on which it differs.
#[derive(Default)]
pub struct SharedSettings {
    /// The value of each setting, by its description.
    values: HashMap<String, String>,
}

fn or_none(value: Option<impl Display>) -> String {
    value.map_or("none".to_owned(), |value| value.to_string())
}

impl SharedSettings {
    pub fn add_records(&mut self, records: &[Record]) -> Result<(), Change> {
        for record in records {
            if record.never_started() {
                // Repairing the solver or the instance changes the version or the checksum, and is allowed.
                self.add_arguments(&record.key, &record.settings)?;
            } else {
                self.add_run(&record.key, &record.settings)?;
            }
        }
        Ok(())
    }

    pub fn add_run(&mut self, key: &Key, settings: &Settings) -> Result<(), Change> {
        self.add_arguments(key, settings)?;
        self.add(&format!("the version of {}", key.solver), &settings.version)?;
        self.add(
            &format!("the checksum of {}/{} and its encoding", key.problem, key.instance),
            &settings.input,
        )
    }

    /// Adds the settings that come from the command line.
    fn add_arguments(&mut self, key: &Key, settings: &Settings) -> Result<(), Change> {
        self.add("the time limit", &settings.time_limit.to_string())?;
        self.add("the memory limit", &or_none(settings.memory_limit_mib))?;
        self.add("the check", &or_none(settings.check_command.as_ref()))?;
        self.add(&format!("the command of {}", key.solver), &settings.command)
    }

    fn add(&mut self, setting: &str, value: &str) -> Result<(), Change> {
        let old = self.values.entry(setting.to_owned()).or_insert_with(|| value.to_owned());
        if old != value {
            return Err(Change { setting: setting.to_owned(), old: old.clone(), new: value.to_owned() });
        }
        Ok(())
    }
}
