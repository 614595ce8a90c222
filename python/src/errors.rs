//! Turns the library's errors and messages into Python's.

use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::{create_exception, import_exception};
use wellset::{Diagnostic, DiagnosticKind, Error};

create_exception!(
    wellset._native,
    InputError,
    PyException,
    "Errors in a program. Its argument lists each one's `MessageCode`, text and brief text."
);
create_exception!(wellset._native, Cancelled, PyRuntimeError, "The work has been cancelled.");
import_exception!(wellset._messages, WrongType);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add("Cancelled", module.py().get_type::<Cancelled>())
}

/// The number of a diagnostic's `MessageCode`, its text, and its brief text.
pub type Message = (u8, String, String);

pub fn message(diagnostic: &Diagnostic) -> Message {
    let code = match diagnostic.kind() {
        DiagnosticKind::OperationUndefined => 0,
        DiagnosticKind::Error => 1,
        DiagnosticKind::AtomUndefined => 2,
        DiagnosticKind::FileIncluded => 3,
        DiagnosticKind::GlobalVariable => 5,
        _ => 6,
    };
    (code, diagnostic.to_string(), diagnostic.brief())
}

/// The exception for an error. That of a callback is the one that the callback has raised.
pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(errors) => InputError::new_err((Vec::from_iter(errors.iter().map(message)),)),
        Error::Misuse(message) => runtime_error(with_python_names(&message)),
        Error::Cancelled => Cancelled::new_err("stopped by a signal or a limit"),
        Error::Write(error) if error.kind() != std::io::ErrorKind::Unsupported => error.into(),
        Error::Callback(error) => match error.downcast::<PyErr>() {
            Ok(raised) => *raised,
            Err(other) => runtime_error(other.to_string()),
        },
        other => runtime_error(other.to_string()),
    }
}

/// The same for a search. As in clingo, an error in the program, such as a redefinition, is the exception's own text.
pub fn search_exception(error: Error) -> PyErr {
    let Error::Input(errors) = error else { return exception(error) };
    let texts = Vec::from_iter(errors.iter().map(Diagnostic::to_string));
    runtime_error(texts.join("\n").trim_start_matches("<cmd>: error: "))
}

/// The library names its options in Rust's way.
fn with_python_names(message: &str) -> String {
    message
        .replace("`Options::explains`", "`Control(explain=True)`")
        .replace("`Options::disables_magic`", "`--magic=no`")
}

/// The kind of exception that clingo raises for any misuse.
pub fn runtime_error(text: impl Into<String>) -> PyErr {
    PyRuntimeError::new_err(text.into())
}

/// The exception for an argument that is not what `expected` says.
pub fn wrong_type(expected: &str, found: &Bound<'_, PyAny>) -> PyErr {
    let kind = found.get_type().name().map_or_else(|_| "something else".to_owned(), |name| name.to_string());
    WrongType::new_err(format!("expected {expected}, not {kind}"))
}

/// Takes a lock without waiting, since its holder may be this thread, or may wait for the interpreter lock.
pub fn try_lock<'a, T>(mutex: &'a Mutex<T>, busy: &str) -> PyResult<MutexGuard<'a, T>> {
    mutex.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => runtime_error(busy),
        TryLockError::Poisoned(_) => runtime_error("an internal error has left this object unusable"),
    })
}

/// Takes a lock that is only ever held for a moment, with no Python code running.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
