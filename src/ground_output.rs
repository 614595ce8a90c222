//! Ground programs as output: chooses the writer for a format, and feeds it step by step.
//! The writers themselves are in the `format` module of the `wellset-program` crate.

use std::io::{self, BufWriter, Write};

use wellset_program::Sink;
use wellset_program::format::{AspifWriter, Reifier, ReifyOptions, SmodelsWriter, TextWriter};

use crate::{Error, Solver, Symbol};

/// How a ground program is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroundFormat {
    /// What clasp reads. It is written while grounding goes on.
    Aspif,
    /// Source text with the same answers.
    Text,
    /// The numeric format of lparse. Steps are marked as clasp does it, which other readers do not know.
    /// So the first is marked only if the program asks for steps, or has parts and is not single-shot.
    Smodels,
    /// Facts, for meta-encodings.
    Reified {
        /// Adds `scc/2`.
        components: bool,
        /// Adds the step's number to each fact.
        steps: bool,
    },
}

/// The writer of a format that needs a whole step before it can write any of it.
enum StepWriter {
    Text(TextWriter),
    /// It is made at the first step, when it is known whether the program has several.
    Smodels(Option<SmodelsWriter>),
    Reified(Reifier),
}

impl StepWriter {
    /// Writes the solver's waiting rules.
    fn write(&mut self, solver: &mut Solver, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Text(writer) => writer.step(&solver.program, out),
            Self::Reified(writer) => writer.step(&mut solver.program, out),
            Self::Smodels(writer) => {
                let may_have_steps = solver.is_incremental() && solver.grounder.has_parts();
                let marks_steps = may_have_steps || solver.asks_for_steps();
                let writer = writer.get_or_insert_with(|| SmodelsWriter::new(marks_steps));
                writer.step(&mut solver.program, out)
            }
        }
    }
}

/// Where the ground rules go.
enum Destination<W: Write> {
    /// Straight from the grounder to the file.
    Streamed(AspifWriter<W>),
    /// Into the solver's program, which is written after each step.
    Collected { writer: StepWriter, out: BufWriter<W> },
}

/// Grounds a solver's program into a file instead of solving it. See [`Solver::into_writer`].
pub struct GroundWriter<W: Write> {
    solver: Solver,
    destination: Destination<W>,
    /// How many labels of ground input have been streamed.
    labels_streamed: usize,
}

impl Solver {
    /// Turns the solver into one that writes its ground program.
    pub fn into_writer<W: Write>(mut self, format: GroundFormat, out: W) -> GroundWriter<W> {
        let incremental = self.is_incremental();
        self.grounder.write_only();
        self.program.keeps_hidden_atoms = format == GroundFormat::Text;
        let collected =
            |writer: StepWriter, out: W| Destination::Collected { writer, out: BufWriter::new(out) };
        let destination = match format {
            GroundFormat::Aspif => {
                Destination::Streamed(AspifWriter::new(out, incremental, self.interrupt.clone()))
            }
            GroundFormat::Text => collected(StepWriter::Text(TextWriter::default()), out),
            GroundFormat::Smodels => collected(StepWriter::Smodels(None), out),
            GroundFormat::Reified { components, steps } => {
                let reifier = Reifier::new(ReifyOptions { components, steps, incremental });
                collected(StepWriter::Reified(reifier), out)
            }
        };
        GroundWriter { solver: self, destination, labels_streamed: 0 }
    }
}

impl<W: Write> GroundWriter<W> {
    /// The solver, for its warnings and externals, and to add text.
    pub fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    /// Writes one step: as [`Solver::ground_parts`] grounds it.
    pub fn ground_parts(&mut self, parts: &[(&str, &[Symbol])]) -> Result<(), Error> {
        let solver = &mut self.solver;
        match &mut self.destination {
            Destination::Collected { writer, out } => {
                solver.ground_parts(parts)?;
                writer.write(solver, out)?;
                out.flush()?;
                // The rules are written, so they are dropped.
                solver.program.take_step();
                Ok(())
            }
            Destination::Streamed(writer) => {
                solver.begin_grounding()?;
                // Ground input and the values of externals wait in the solver's program, and go first.
                writer.reserve_atoms(solver.program.atom_bound());
                solver.program.take_step().replay(writer);
                for (label, text, lit) in solver.program.labelled().skip(self.labels_streamed) {
                    writer.label(label, text, lit);
                }
                self.labels_streamed = solver.program.labels.len();

                let outcome = solver.ground_into(parts, Some(writer));
                solver.program.reserve_atoms(writer.atom_bound());
                // A failed write stops the grounder too, so it is the error to report.
                writer.status()?;
                outcome
            }
        }
    }
}
