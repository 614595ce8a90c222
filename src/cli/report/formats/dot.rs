//! `--why-format=dot`: a Graphviz graph of the answers to `--why` for each model, and nothing else.

use std::io::{self, Write};

use crate::cli::report::output_format::{Answer, AnswerParts, OutputFormat};
use crate::cli::report::render;

/// The format that prints only graphs.
pub struct Dot;

impl OutputFormat for Dot {
    fn answer(&mut self, out: &mut dyn Write, answer: &Answer, parts: AnswerParts) -> io::Result<()> {
        if parts.atoms {
            out.write_all(render::why::graph(answer.number, &answer.reasons).as_bytes())?;
        }
        Ok(())
    }
}
