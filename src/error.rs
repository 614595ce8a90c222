//! The library's error type.

use crate::Diagnostic;

/// The error of code that the solver calls back, such as an external function or a propagator.
pub type CallbackError = Box<dyn std::error::Error + Send + Sync>;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program is faulty or not supported: from one to twenty errors, with their positions.
    #[error("{}", paragraphs(.0))]
    Input(Vec<Diagnostic>),
    /// A [`Canceller`](crate::Canceller) stopped it. A search can be taken up again; a solver
    /// whose grounding was stopped cannot be used further.
    #[error("cancelled")]
    Cancelled,
    /// The ground program could not be written.
    #[error("cannot write the ground program: {0}")]
    Write(#[from] std::io::Error),
    /// The call does not fit the solver's state or options.
    #[error("{0}")]
    Misuse(String),
    /// A model failed the check that [`Options::verify`](crate::Options::verify) asks for.
    #[error("internal error: {0}; please report this")]
    Unsound(String),
    /// Code that the solver has called back has failed. This is its error, unchanged.
    #[error(transparent)]
    Callback(CallbackError),
    /// The facts of [`Updates`](crate::Updates) violate this constraint.
    #[error("{0}")]
    NoModel(Diagnostic),
}

impl Error {
    /// An error in the input that has no position.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(vec![Diagnostic::error_at(None, message)])
    }

    /// A call that does not fit the solver's state or options.
    pub(crate) fn misuse(message: impl Into<String>) -> Self {
        Self::Misuse(message.into())
    }

    /// Converts the grounder's error. A `From` impl would make that internal type part of the interface.
    pub(crate) fn of_grounder(error: wellset_grounder::Error) -> Self {
        match error {
            wellset_grounder::Error::Input(errors) => Self::Input(errors),
            wellset_grounder::Error::Interrupted => Self::Cancelled,
        }
    }
}

/// The messages, with an empty line between them.
fn paragraphs(diagnostics: &[Diagnostic]) -> String {
    let messages: Vec<String> = diagnostics.iter().map(Diagnostic::to_string).collect();
    messages.join("\n\n")
}
