//! The man page and the shell completions. `clap` generates them from the table of options, and is not
//! used for parsing.

use clap::builder::{PossibleValuesParser, ValueHint};
use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;

use super::help::EXIT_CODES;
use super::spec::{Spec, Takes};
use super::table;
use crate::cli::wording::VERSION;

/// The man page, in roff.
pub fn man_page() -> Vec<u8> {
    let mut page = Vec::new();
    clap_mangen::Man::new(command()).render(&mut page).expect("writing to memory cannot fail");
    page
}

/// The completion script for a shell.
pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "wellset", &mut script);
    script
}

/// The command line in `clap`'s terms.
fn command() -> Command {
    let files = Arg::new("FILES")
        .num_args(0..)
        .value_hint(ValueHint::FilePath)
        .help("Programs to read; standard input by default");
    Command::new("wellset")
        .version(VERSION)
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(EXIT_CODES)
        .disable_help_flag(true)
        .disable_version_flag(true)
        .arg(files)
        .args(table::implemented().map(argument))
}

/// One option in `clap`'s terms.
fn argument(spec: &Spec<'static>) -> Arg {
    let named = Arg::new(spec.name).long(spec.name).short(spec.short).help(spec.help);
    let with_value = match spec.takes {
        Takes::Nothing | Takes::Switch => return named.action(ArgAction::SetTrue),
        Takes::Value { placeholder } => named.value_name(placeholder),
        Takes::Optional { placeholder, .. } => {
            named.value_name(placeholder).num_args(0..=1).require_equals(true)
        }
    };
    match keywords(spec.help) {
        Some(words) => with_value.value_parser(PossibleValuesParser::new(words)).hide_possible_values(true),
        None => with_value,
    }
}

/// The keywords of a help text that is a list of them, or ends in one: `The value: asp, pos, neg`.
fn keywords(help: &'static str) -> Option<Vec<&'static str>> {
    let list = help.rsplit_once(": ").map_or(help, |(_, list)| list);
    let words: Vec<&str> = list.split(", ").collect();
    let is_list = words.len() > 1 && words.iter().all(|word| !word.contains(' '));
    is_list.then_some(words)
}
