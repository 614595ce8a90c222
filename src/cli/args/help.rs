//! `--help` and `--version`.

use std::fmt::Write;

use super::table::{Spec, Support, Takes, specs};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub const EXIT_CODES: &str =
    "Exit: 10 model found, 20 no model, 30 all found or optimum proven, 65 input error, +1 interrupted";

/// Clients look in this for `clingo version`, the address model, and Python and Lua.
pub fn version() -> String {
    format!(
        "wellset version {VERSION}\ncompatible with clingo version 5.8.0\nAddress model: {}-bit\n\n\
         Configuration: without Python, without Lua\n\nLicense: MIT OR Apache-2.0\n",
        usize::BITS
    )
}

fn synopsis(spec: &Spec) -> String {
    let short = spec.short.map_or("   ".to_owned(), |short| format!("-{short},"));
    match spec.takes {
        Takes::Nothing | Takes::Switch => format!("{short} --{}", spec.name),
        Takes::Value(value) => format!("{short} --{}={value}", spec.name),
        Takes::Optional(value, _) => format!("{short} --{}[={value}]", spec.name),
    }
}

/// Fills lines of up to 100 columns, the first of which starts with `lead`.
fn wrap(out: &mut String, lead: &str, indent: usize, text: &str) {
    let mut line = format!("{lead:<indent$}");
    for word in text.split(' ') {
        if line.len() + word.len() >= 100 {
            _ = writeln!(out, "{line}");
            line = " ".repeat(indent);
        }
        _ = write!(line, " {word}");
    }
    _ = writeln!(out, "{line}");
}

pub fn help(level: u8) -> String {
    let mut out = format!("wellset version {VERSION}\nusage: wellset [number] [options] [files]\n\n");
    for spec in specs().filter(|spec| matches!(spec.support, Support::Listed(from) if from <= level)) {
        wrap(&mut out, &format!("  {}", synopsis(&spec)), 33, spec.help);
    }
    if level > 1 {
        for (support, title) in [
            (Support::Tuning, "Accepted and ignored, as they only tune clasp:"),
            (Support::Refused, "Refused:"),
        ] {
            let names: Vec<String> = specs()
                .filter(|spec| spec.support == support)
                .map(|spec| format!("--{}", spec.name))
                .collect();
            _ = writeln!(out, "\n{title}");
            wrap(&mut out, "", 1, &names.join(" "));
        }
    }
    format!("{out}\n{EXIT_CODES}\n")
}
