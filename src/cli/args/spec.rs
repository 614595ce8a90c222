//! The description of one option, and the functions with which `table.rs` builds it.

use super::settings::Args;
use crate::cli::ApplicationOption;

/// Stores the value of an option in the settings, or returns `None` to reject it.
pub type Reader = fn(&mut Args, &str) -> Option<()>;

/// Whether an option has a value. A `placeholder` stands for the value in the help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes<'a> {
    Nothing,
    /// No value, and `--no-NAME` is accepted too.
    Switch,
    /// The value is attached, or is the next argument.
    Value {
        placeholder: &'a str,
    },
    /// The value must be attached. Without one, it is `implied`.
    Optional {
        placeholder: &'a str,
        implied: &'a str,
    },
}

/// What an option does when it is given.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Changes the settings, without a value.
    Set(fn(&mut Args)),
    /// Changes the settings by its value.
    Read(Reader),
    /// Adds its value to the input files.
    AddFile,
    /// Nothing: the option only tunes clasp's search, and cannot change a result.
    Ignore,
    /// Goes to the application, which has added it under this index.
    Pass(usize),
    /// Ends the run with an error.
    Refuse,
}

/// One option.
#[derive(Clone, Copy, Debug)]
pub struct Spec<'a> {
    /// The long name, without dashes.
    pub name: &'a str,
    pub short: Option<char>,
    pub takes: Takes<'a>,
    pub action: Action,
    pub is_repeatable: bool,
    /// Whether clingo has it too. A prefix that fits such an option never means one of wellset's own.
    pub is_clingos: bool,
    /// Whether it tunes clingo-dl or clingcon. A prefix means such an option only if it fits no other.
    pub is_theory_tuning: bool,
    /// Whether it is about the command's own input, output or limits, which a library does not have.
    pub is_for_command: bool,
    pub help: &'a str,
}

/// Begins an option that clingo has too. [`Spec::flag`] or the like must give it its effect.
pub const fn clingo(name: &'static str, help: &'static str) -> Spec<'static> {
    Spec {
        name,
        short: None,
        takes: Takes::Nothing,
        action: Action::Ignore,
        is_repeatable: false,
        is_clingos: true,
        is_theory_tuning: false,
        is_for_command: false,
        help,
    }
}

/// As [`clingo`], for an option that only wellset has.
pub const fn own(name: &'static str, help: &'static str) -> Spec<'static> {
    Spec { is_clingos: false, ..clingo(name, help) }
}

/// An option of clasp that is accepted and ignored.
pub const fn ignored(name: &'static str, takes: Takes<'static>) -> Spec<'static> {
    Spec { takes, ..clingo(name, "") }
}

/// An option of clingo-dl or clingcon that is accepted and ignored.
pub const fn tuning(name: &'static str, takes: Takes<'static>) -> Spec<'static> {
    Spec { takes, is_theory_tuning: true, is_repeatable: true, ..own(name, "") }
}

/// An option of clingo that is an error here.
pub const fn refused(name: &'static str) -> Spec<'static> {
    Spec { takes: Takes::Switch, action: Action::Refuse, ..clingo(name, "") }
}

impl<'a> Spec<'a> {
    /// The option that an application has added under this index.
    pub fn of_application(index: usize, option: &'a ApplicationOption) -> Self {
        let takes =
            option.placeholder.as_deref().map_or(Takes::Switch, |placeholder| Takes::Value { placeholder });
        Self {
            name: &option.name,
            short: option.short,
            takes,
            action: Action::Pass(index),
            is_repeatable: option.is_repeatable,
            is_clingos: true,
            is_theory_tuning: false,
            is_for_command: true,
            help: &option.help,
        }
    }

    /// Keeps the option from a library.
    pub const fn for_command(self) -> Self {
        Self { is_for_command: true, ..self }
    }

    /// Adds a one-letter name.
    pub const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    /// Lets the option be given several times.
    pub const fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    /// The option has no value.
    pub const fn flag(self, set: fn(&mut Args)) -> Self {
        Self { takes: Takes::Nothing, action: Action::Set(set), ..self }
    }

    /// The option needs a value.
    pub const fn value(self, placeholder: &'static str, read: Reader) -> Self {
        Self { takes: Takes::Value { placeholder }, action: Action::Read(read), ..self }
    }

    /// Follows [`Self::value`], and makes the value optional: without one, the reader gets `implied`.
    pub const fn implied(self, implied: &'static str) -> Self {
        let Takes::Value { placeholder } = self.takes else { panic!("only a value can be optional") };
        Self { takes: Takes::Optional { placeholder, implied }, ..self }
    }

    /// The option's value is an input file.
    pub const fn file(self) -> Self {
        Self { takes: Takes::Value { placeholder: "FILE" }, action: Action::AddFile, ..self }
    }
}
