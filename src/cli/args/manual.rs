//! The man page and the shell completions, made from the table of options.

use std::io::{self, Write};

use clap::builder::{PossibleValuesParser, ValueHint};
use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;

use super::help::{EXIT_CODES, VERSION};
use super::table::{Spec, Support, Takes, specs};

#[derive(Clone, Copy, Debug)]
pub enum Manual {
    Page,
    Completions(Shell),
}

/// The keywords that the help text lists, if it is such a list or ends in one.
fn keywords(spec: &Spec) -> Option<Vec<&'static str>> {
    let words: Vec<&str> = spec.help.rsplit(": ").next()?.split(", ").collect();
    (words.len() > 1 && words.iter().all(|word| !word.contains(' '))).then_some(words)
}

fn argument(spec: Spec) -> Arg {
    let argument = Arg::new(spec.name).long(spec.name).short(spec.short).help(spec.help);
    let argument = match spec.takes {
        Takes::Nothing | Takes::Switch => return argument.action(ArgAction::SetTrue),
        Takes::Value(value) => argument.value_name(value),
        Takes::Optional(value, _) => argument.value_name(value).num_args(0..=1).require_equals(true),
    };
    match keywords(&spec) {
        Some(words) => argument.value_parser(PossibleValuesParser::new(words)).hide_possible_values(true),
        None => argument,
    }
}

impl Manual {
    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let mut command = Command::new("wellset")
            .version(VERSION)
            .about(env!("CARGO_PKG_DESCRIPTION"))
            .after_help(EXIT_CODES)
            .disable_help_flag(true)
            .disable_version_flag(true)
            .arg(
                Arg::new("FILES")
                    .num_args(0..)
                    .value_hint(ValueHint::FilePath)
                    .help("Programs to read; standard input by default"),
            )
            .args(specs().filter(|spec| matches!(spec.support, Support::Listed(_))).map(argument));
        let Self::Completions(shell) = self else { return clap_mangen::Man::new(command).render(out) };
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "wellset", &mut script);
        out.write_all(&script)
    }
}
