//! Compares the two solvers on one program, and recognises the differences that are clingo's known faults.

use std::io;
use std::path::Path;

use wellset::GroundFormat;

use crate::answers::{Answer, of_clingo, of_wellset};
use crate::rewrite;
use crate::statement::{Statement, text_of};

/// The verdict on a program that may show a fault in wellset.
pub const UNEXPLAINED: &str = "unexplained difference";

const WITHOUT_PREPROCESSING: [&str; 3] = ["--eq=0", "--no-gamma", "--trans-ext=no"];

/// How the two solvers are run.
pub struct Comparison<'a> {
    pub clingo: &'a Path,
    /// A format in which wellset writes the ground program and reads it back, before it solves.
    pub round_trip: Option<GroundFormat>,
}

impl Comparison<'_> {
    pub fn wellset_answer(&self, program: &[Statement]) -> Answer {
        of_wellset(&text_of(program), self.round_trip)
    }

    pub fn clingo_answer(&self, program: &[Statement]) -> io::Result<Answer> {
        of_clingo(self.clingo, &text_of(program), &[])
    }

    /// Says how the two answers relate, as a line for the final tally.
    pub fn verdict(&self, program: &[Statement]) -> io::Result<&'static str> {
        let ours = self.wellset_answer(program);
        let theirs = self.clingo_answer(program)?;
        Ok(match &ours {
            Answer::Failed(_) => UNEXPLAINED,
            _ if matches!(theirs, Answer::Failed(_)) => "clingo crashed or did not finish",
            _ if ours != theirs => self.explain_difference(program, &ours, &theirs)?,
            Answer::Refused => "same: refused",
            Answer::TooMany => "same: too many models to compare",
            Answer::Models(models) if models.is_empty() => "same: unsatisfiable",
            Answer::Models(models) if models.len() == 1 => "same: one model",
            Answer::Models(_) => "same: several models",
        })
    }

    /// Asks clingo again, in ways that must not change its answer.
    fn explain_difference(
        &self,
        program: &[Statement],
        ours: &Answer,
        theirs: &Answer,
    ) -> io::Result<&'static str> {
        if *ours == of_clingo(self.clingo, &text_of(program), &WITHOUT_PREPROCESSING)? {
            return Ok("clingo agrees once its preprocessing is off");
        }
        if *theirs == Answer::Refused {
            return Ok("only clingo refuses it");
        }
        if *ours == self.clingo_answer(&rewrite::with_head_aggregates_spelled_out(program))? {
            return Ok("clingo agrees once head aggregates are spelled out");
        }
        if *theirs != self.clingo_answer(&rewrite::with_implied_constraints(program))? {
            return Ok("clingo has a model that violates a disjunctive rule");
        }
        Ok(UNEXPLAINED)
    }

    /// Drops each statement, and each item of a body, without which the difference stays unexplained.
    pub fn shrink(&self, mut program: Vec<Statement>) -> Vec<Statement> {
        let differs =
            |smaller: &[Statement]| self.verdict(smaller).is_ok_and(|verdict| verdict == UNEXPLAINED);
        for index in (0..program.len()).rev() {
            let mut smaller = program.clone();
            smaller.remove(index);
            if differs(&smaller) {
                program = smaller;
                continue;
            }
            for item in (0..program[index].body.len()).rev() {
                let mut smaller = program.clone();
                smaller[index].body.remove(item);
                if differs(&smaller) {
                    program = smaller;
                }
            }
        }
        program
    }
}
