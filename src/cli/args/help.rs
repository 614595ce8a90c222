//! The texts of `--help` and `--version`.

use std::fmt::Write;

use super::settings::HelpLevel;
use super::spec::{Spec, Takes};
use super::table;
use crate::cli::wording::{VERSION, joined};
use crate::cli::{ApplicationOption, Identity};

/// The last line of the help and of the man page.
pub const EXIT_CODES: &str =
    "Exit: 10 model found, 20 no model, 30 all found or optimum proven, 65 input error, +1 interrupted";

/// The most columns of a line.
const LINE_WIDTH: usize = 100;
/// The width of the column that names the options.
const SYNOPSIS_WIDTH: usize = 33;

/// Clients search this text for `clingo version`, the address model, and Python and Lua.
pub fn version(identity: &Identity) -> String {
    let Identity { name, version, python } = identity;
    let basis =
        if name == "wellset" { String::new() } else { format!("based on wellset version {VERSION}\n") };
    let python =
        python.as_ref().map_or("without Python".to_owned(), |version| format!("with Python {version}"));
    format!(
        "{name} version {version}\n{basis}\
         compatible with clingo version 5.8.0\n\
         Address model: {}-bit\n\n\
         Configuration: {python}, without Lua\n\n\
         License: MIT OR Apache-2.0\n",
        usize::BITS
    )
}

/// The usage line and the list of options. Those that an application has `added` come last, by group.
pub fn help(level: HelpLevel, identity: &Identity, added: &[ApplicationOption]) -> String {
    let Identity { name, version, .. } = identity;
    let mut out = format!("{name} version {version}\nusage: {name} [number] [options] [files]\n\n");
    match level {
        HelpLevel::Basic => describe_options(&mut out, table::BASIC),
        HelpLevel::Full => {
            describe_options(&mut out, table::implemented());
            name_options(&mut out, "Accepted and ignored, as they only tune clasp:", table::IGNORED);
            let heading = "Accepted and ignored, as they only tune clingo-dl or clingcon:";
            name_options(&mut out, heading, table::THEORY_TUNING);
            name_options(&mut out, "Refused:", table::REFUSED);
        }
    }
    let mut group = None;
    for (index, option) in added.iter().enumerate() {
        if group.replace(&option.group) != Some(&option.group) {
            _ = writeln!(out, "\n{}:", option.group);
        }
        let synopsis = synopsis(&Spec::of_application(index, option));
        let mut lead = synopsis.as_str();
        // The application has laid out its own lines.
        for line in option.help.split('\n') {
            _ = writeln!(out, "{lead:<SYNOPSIS_WIDTH$} {line}");
            lead = "";
        }
    }
    // The short help has no line to spare.
    let gap = if level == HelpLevel::Basic && added.is_empty() { "" } else { "\n" };
    format!("{out}{gap}{EXIT_CODES}\n")
}

/// Appends each option with its help text.
fn describe_options(out: &mut String, specs: impl IntoIterator<Item = &'static Spec<'static>>) {
    for spec in specs {
        wrap(out, &synopsis(spec), SYNOPSIS_WIDTH, spec.help);
    }
}

/// Appends a title, and only the names of the options.
fn name_options(out: &mut String, title: &str, specs: &[Spec<'_>]) {
    _ = writeln!(out, "\n{title}");
    let names = joined(specs.iter().map(|spec| format!("--{}", spec.name)), " ");
    wrap(out, "", 1, &names);
}

/// How an option is written: `  -n, --models=N`.
fn synopsis(spec: &Spec<'_>) -> String {
    let short = match spec.short {
        Some(letter) => format!("-{letter},"),
        None => String::new(),
    };
    let value = match spec.takes {
        Takes::Nothing | Takes::Switch => String::new(),
        Takes::Value { placeholder } => format!("={placeholder}"),
        Takes::Optional { placeholder, .. } => format!("[={placeholder}]"),
    };
    format!("  {short:3} --{}{value}", spec.name)
}

/// Appends `text` in lines that are indented by `indent`. The first has `lead` in place of the indentation.
fn wrap(out: &mut String, lead: &str, indent: usize, text: &str) {
    let mut line = format!("{lead:<indent$}");
    for word in text.split(' ') {
        if line.len() + word.len() >= LINE_WIDTH {
            _ = writeln!(out, "{line}");
            line = " ".repeat(indent);
        }
        _ = write!(line, " {word}");
    }
    _ = writeln!(out, "{line}");
}
