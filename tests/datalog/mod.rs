//! Programs over data: recursion a set at a time, threads, tables and updates.

mod chains;
mod stream;
mod tables;
mod threads;
mod updates;

use wellset::{GroundFormat, Options, Solver};

/// The ground program as text with all messages, or the error.
fn written(text: &str, options: &Options) -> String {
    let mut solver = Solver::new(options.clone());
    if let Err(error) = solver.add(text) {
        return error.to_string();
    }
    let mut out = Vec::new();
    let mut writer = solver.into_writer(GroundFormat::Aspif, &mut out);
    let outcome = writer.ground_parts(&[("base", &[])]);
    let warnings = writer.solver().take_warnings();
    drop(writer);
    match outcome {
        Ok(()) => format!("{}{warnings:?}", String::from_utf8(out).unwrap()),
        Err(error) => error.to_string(),
    }
}
