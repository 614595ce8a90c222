//! The man page and the shell completions, generated from the arguments.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Cli;

pub fn print_completions(shell: Shell) -> Result<()> {
    // `generate` panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "wellset-bench", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

/// Prints one page, with a section for the options of each subcommand that has any.
pub fn print_man_page() -> Result<()> {
    let command = Cli::command();
    let mut page = Vec::new();
    Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands() {
        if subcommand.is_hide_set() || subcommand.get_arguments().count() <= 1 {
            continue;
        }
        let mut section = Vec::new();
        Man::new(subcommand.clone()).render_options_section(&mut section)?;
        let heading = format!(".SH \"OPTIONS OF {}\"", subcommand.get_name().to_uppercase());
        page.extend(String::from_utf8(section)?.replace(".SH OPTIONS", &heading).bytes());
    }
    Ok(std::io::stdout().write_all(&page)?)
}
