//! Ground programs as output.

use std::io::{BufWriter, Write};

use wellset_program::format::{AspifWriter, Reifier, ReifyOptions, SmodelsWriter, TextWriter};
use wellset_program::{Program, Sink};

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

enum Encoder<W: Write> {
    Aspif(AspifWriter<W>),
    Text(TextWriter, BufWriter<W>),
    /// Its writer is made at the first step, when the program is known.
    Smodels(Option<SmodelsWriter>, BufWriter<W>),
    Reified(Reifier, BufWriter<W>),
}

/// Grounds a solver's program into a file instead of solving it. See [`Solver::into_writer`].
pub struct GroundWriter<W: Write> {
    solver: Solver,
    encoder: Encoder<W>,
    /// How many labels of ground input have been copied.
    labels_done: usize,
}

impl Solver {
    /// Turns the solver into one that writes its ground program.
    pub fn into_writer<W: Write>(self, format: GroundFormat, out: W) -> GroundWriter<W> {
        GroundWriter::new(self, format, out)
    }
}

impl<W: Write> GroundWriter<W> {
    fn new(mut solver: Solver, format: GroundFormat, out: W) -> Self {
        let incremental = solver.is_incremental();
        solver.grounder.write_only();
        solver.program.keeps_hidden_atoms = format == GroundFormat::Text;
        let encoder = match format {
            GroundFormat::Aspif => {
                Encoder::Aspif(AspifWriter::new(out, incremental, solver.interrupt.clone()))
            }
            GroundFormat::Text => Encoder::Text(TextWriter::default(), BufWriter::new(out)),
            GroundFormat::Smodels => Encoder::Smodels(None, BufWriter::new(out)),
            GroundFormat::Reified { components, steps } => Encoder::Reified(
                Reifier::new(ReifyOptions { components, steps, incremental }),
                BufWriter::new(out),
            ),
        };
        Self { solver, encoder, labels_done: 0 }
    }

    /// The solver, for its warnings and externals, and to add text.
    pub fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    /// Writes one step: as [`Solver::ground_parts`] grounds it.
    pub fn ground_parts(&mut self, parts: &[(&str, &[Symbol])]) -> Result<(), Error> {
        let solver = &mut self.solver;
        if let Encoder::Aspif(writer) = &mut self.encoder {
            solver.begin_grounding()?;
            writer.reserve_atoms(solver.program.atom_bound());
            solver.program.take_step().replay(writer);
            solver
                .program
                .labelled()
                .skip(self.labels_done)
                .for_each(|(label, text, lit)| writer.label(label, text, lit));
            self.labels_done = solver.program.labels.len();
            let outcome = solver.ground_into(parts, Some(writer));
            solver.program.reserve_atoms(writer.atom_bound());
            writer.status()?;
            return outcome;
        }
        solver.ground_parts(parts)?;
        let expects_steps = solver.asks_for_steps() || solver.is_incremental() && solver.grounder.has_parts();
        let program: &mut Program = &mut solver.program;
        match &mut self.encoder {
            Encoder::Text(writer, out) => writer.step(program, out).and_then(|()| out.flush())?,
            Encoder::Reified(writer, out) => writer.step(program, out).and_then(|()| out.flush())?,
            Encoder::Smodels(writer, out) => {
                let writer = writer.get_or_insert_with(|| SmodelsWriter::new(expects_steps));
                writer.step(program, out).and_then(|()| out.flush())?
            }
            Encoder::Aspif(_) => unreachable!("aspif is streamed"),
        }
        program.take_step();
        Ok(())
    }
}
