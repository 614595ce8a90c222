//! Ground programs as output: chooses the writer for a format, and feeds it step by step.
//! The writers themselves are in the `format` module of the `wellset-program` crate.

use std::io::{self, BufWriter, Write};
use std::sync::{Mutex, PoisonError};

use wellset_program::format::{AspifWriter, Reifier, ReifyOptions, SmodelsWriter, TextWriter};
use wellset_program::{Directive, Interrupt, Program, ProgramLit, Sink};

use crate::theory::TheoryState;
use crate::{Error, Functions, Solver, Symbol};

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

/// Writes a whole step at once. Only aspif can also be written while the grounder runs.
enum StepWriter {
    Aspif {
        writer: AspifWriter<Vec<u8>>,
        labels_written: usize,
    },
    Text(TextWriter),
    /// It is made at the first step, when it is known whether the program has several.
    Smodels(Option<SmodelsWriter>),
    Reified(Reifier),
}

/// Hands a writer the waiting step, with the labels from the `labels_written`th on.
fn replay<W: Write>(program: &Program, labels_written: &mut usize, writer: &mut AspifWriter<W>) {
    writer.reserve_atoms(program.atom_bound());
    program.replay(writer);
    for (label, text, lit) in program.labelled().skip(*labels_written) {
        writer.label(label, text, lit);
    }
    *labels_written = program.labels.len();
}

impl StepWriter {
    fn new(format: GroundFormat, incremental: bool) -> Self {
        match format {
            GroundFormat::Aspif => {
                let writer = AspifWriter::new(Vec::new(), incremental, Interrupt::default());
                Self::Aspif { writer, labels_written: 0 }
            }
            GroundFormat::Text => Self::Text(TextWriter::default()),
            GroundFormat::Smodels => Self::Smodels(None),
            GroundFormat::Reified { components, steps } => {
                Self::Reified(Reifier::new(ReifyOptions { components, steps, incremental }))
            }
        }
    }

    /// Writes the solver's waiting rules, and the assumptions of their search.
    fn write_assuming(
        &mut self,
        solver: &mut Solver,
        assumed: &[ProgramLit],
        out: &mut impl Write,
    ) -> io::Result<()> {
        // Source text could only state them as constraints, which would hold in later steps too.
        if matches!(self, Self::Text(_)) {
            return self.write(solver, out);
        }
        // The search gets them by another way, so they are in the step only while it is written.
        let own_directives = solver.program.directives.len();
        solver.program.directives.extend(assumed.iter().copied().map(Directive::Assume));
        let outcome = self.write(solver, out);
        solver.program.directives.drain(own_directives..own_directives + assumed.len());
        outcome
    }

    /// Writes the solver's waiting rules.
    fn write(&mut self, solver: &mut Solver, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Aspif { writer, labels_written } => {
                replay(&solver.program, labels_written, writer);
                writer.end_step();
                solver.program.reserve_atoms(writer.atom_bound());
                out.write_all(&std::mem::take(writer.output()))
            }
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

/// A [`StepWriter`] with its file.
struct StepFile {
    writer: StepWriter,
    out: BufWriter<Box<dyn Write + Send>>,
}

/// The files that get each step when its search starts. The lock is never contended; it keeps the solver
/// `Sync`.
#[derive(Default)]
pub(crate) struct StepWriters(Mutex<Vec<StepFile>>);

impl StepWriters {
    fn files(&mut self) -> &mut Vec<StepFile> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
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
    /// Writes each step to `out` as well, when its search starts, with that search's assumptions. The steps
    /// of earlier searches are not written. The text format has no assumptions, and needs this call before the
    /// first grounding.
    pub fn add_writer(&mut self, format: GroundFormat, out: impl Write + Send + 'static) {
        self.prepare_for_writing();
        self.grounder.write_too();
        self.program.keeps_hidden_atoms |= format == GroundFormat::Text;
        let writer = StepWriter::new(format, self.is_incremental());
        self.writers.files().push(StepFile { writer, out: BufWriter::new(Box::new(out)) });
    }

    /// Gives the steps to the observers and the writers alone. A search then only ends its step: it finds
    /// no model, and is not exhausted.
    pub fn skip_searches(&mut self) {
        self.prepare_for_writing();
        self.skips_searches = true;
        self.grounder.write_only();
    }

    /// Spells out as rules all that the waiting step has in another form.
    fn prepare_for_writing(&mut self) {
        self.try_to_ground_everything();
        let implicit = std::mem::take(&mut self.program.implicit);
        self.is_broken |=
            implicit.write_rules(&mut self.program, &self.interrupt).is_err() || self.program.is_too_large();
    }

    /// Writes the waiting step and the assumptions of its search to the files of [`Self::add_writer`].
    pub(crate) fn write_waiting_step(&mut self, assumed: &[ProgramLit]) -> Result<(), Error> {
        let mut files = std::mem::take(self.writers.files());
        let outcome = files.iter_mut().try_for_each(|StepFile { writer, out }| {
            writer.write_assuming(self, assumed, out)?;
            out.flush()
        });
        *self.writers.files() = files;
        Ok(outcome?)
    }

    /// Forgets the waiting step, which has been written.
    pub(crate) fn drop_waiting_step(&mut self) {
        self.program.take_step();
        self.theory = TheoryState::default();
        self.observers.skip(&self.program);
    }

    /// Turns the solver into one that writes its ground program.
    pub fn into_writer<W: Write>(mut self, format: GroundFormat, out: W) -> GroundWriter<W> {
        let incremental = self.is_incremental();
        self.prepare_for_writing();
        self.grounder.write_only();
        self.program.keeps_hidden_atoms = format == GroundFormat::Text;
        let destination = if format == GroundFormat::Aspif {
            Destination::Streamed(AspifWriter::new(out, incremental, self.interrupt.clone()))
        } else {
            Destination::Collected { writer: StepWriter::new(format, incremental), out: BufWriter::new(out) }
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
        self.write_step(parts, None)
    }

    /// Writes one step: as [`Solver::ground_with`] grounds it.
    pub fn ground_with(
        &mut self,
        parts: &[(&str, &[Symbol])],
        functions: &mut dyn Functions,
    ) -> Result<(), Error> {
        self.write_step(parts, Some(functions))
    }

    fn write_step(
        &mut self,
        parts: &[(&str, &[Symbol])],
        functions: Option<&mut dyn Functions>,
    ) -> Result<(), Error> {
        let solver = &mut self.solver;
        solver.begin_grounding()?;
        match &mut self.destination {
            Destination::Collected { writer, out } => {
                solver.ground_into(parts, None, functions)?;
                writer.write(solver, out)?;
                out.flush()?;
                solver.end_observed_step(&[])?;
                solver.drop_waiting_step();
                Ok(())
            }
            // Observers read the solver's program.
            Destination::Streamed(writer) if !solver.observers.is_empty() => {
                solver.ground_into(parts, None, functions)?;
                solver.end_observed_step(&[])?;
                replay(&solver.program, &mut self.labels_streamed, writer);
                writer.end_step();
                solver.program.reserve_atoms(writer.atom_bound());
                solver.drop_waiting_step();
                Ok(writer.status()?)
            }
            Destination::Streamed(writer) => {
                // Ground input and the values of externals wait in the solver's program, and go first.
                replay(&solver.program, &mut self.labels_streamed, writer);
                solver.drop_waiting_step();

                let outcome = solver.ground_into(parts, Some(writer), functions);
                solver.program.reserve_atoms(writer.atom_bound());
                // A failed write stops the grounder too, so it is the error to report.
                writer.status()?;
                outcome
            }
        }
    }
}
