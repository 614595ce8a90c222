//! Hands the `#script` statements to the caller, who runs them.

use super::Grounder;
use crate::source::diagnostic::{Diagnostic, Location};
use crate::syntax;

/// A `#script` statement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Script {
    /// The name in its parentheses.
    pub language: String,
    /// What stands between the closing parenthesis and `#end`.
    pub code: String,
    /// The whole statement.
    pub location: Location,
}

impl Grounder {
    /// Lets the text that follows have scripts in this language.
    pub fn enable_scripts(&mut self, language: &str) {
        if !self.options.script_languages.iter().any(|known| known == language) {
            self.options.script_languages.push(language.to_owned());
        }
    }

    /// The scripts that have been read since the last call.
    pub fn take_scripts(&mut self) -> Vec<Script> {
        let mut scripts = Vec::new();
        for syntax::Script { language, code, span, .. } in std::mem::take(&mut self.unit.scripts) {
            scripts.push(Script { language, code, location: self.sources.locate(span) });
        }
        scripts
    }

    /// Reports and drops the scripts whose language has not been enabled.
    pub(crate) fn refuse_disabled_scripts(&mut self) {
        let is_disabled =
            |script: &mut syntax::Script| !self.options.script_languages.contains(&script.language);
        for script in self.unit.scripts.extract_if(.., is_disabled) {
            let hint = match script.language.as_str() {
                "python" => {
                    "scripts are off until they are enabled, by enable_python() or Solver::enable_scripts"
                }
                _ => "the command runs #script (python) and no other language",
            };
            let message = format!("{} support not available", script.language);
            self.report.add(Diagnostic::error(&self.sources, script.header, message).hint(hint));
        }
    }
}
