//! `--why-format=dot`: a graph for each model, and nothing else.

use std::io::{self, Write};

use super::{Answer, Counters, Layout, Summary};

pub struct Dot;

impl Layout for Dot {
    fn answer(&mut self, out: &mut dyn Write, answer: &Answer, with_atoms: bool, _: bool) -> io::Result<()> {
        if with_atoms {
            out.write_all(super::reasons::dot(answer.number, &answer.reasons).as_bytes())
        } else {
            Ok(())
        }
    }

    fn finish(&mut self, _: &mut dyn Write, _: &Summary, _: Option<&Counters>) -> io::Result<()> {
        Ok(())
    }
}
