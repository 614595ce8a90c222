//! Takes in a program: source text, syntax trees, facts, constants, a query, and ground programs.

use std::collections::HashMap;
use std::path::Path;

use wellset_program::{Directive, ProgramLit, is_identifier};

use super::Solver;
use crate::ast::{Statement, StatementKind};
use crate::ground_input::{GroundFile, GroundInput};
use crate::{Diagnostic, Error, Script, Symbol, SymbolView};

impl Solver {
    /// Adds source text.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        self.add_bytes("<text>", text.into())
    }

    /// Adds a file of source text or aspif. A file that was added before is skipped, with a warning.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if !self.grounder.is_new_file(path) {
            return Ok(());
        }
        let name = path.display().to_string();
        match std::fs::read(path) {
            Ok(bytes) => self.add_bytes(&name, bytes),
            Err(cause) => Err(Error::Input(vec![Diagnostic::unreadable(&name, &cause)])),
        }
    }

    /// Adds the contents of a file of source text or aspif, under a name for messages.
    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        self.add_to_part(name, bytes, "base", &[])
    }

    /// As [`Self::add_bytes`], as if the text began with `#program part(parameters).`
    pub fn add_to_part(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        part: &str,
        parameters: &[&str],
    ) -> Result<(), Error> {
        let bytes = transcoded(name, bytes)?;
        if wellset_program::format::is_aspif(&bytes) {
            return self.add_ground(name, bytes);
        }
        self.has_text = true;
        self.grounder.add(name, bytes, part, parameters);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Adds a statement of a [syntax tree](crate::ast). It belongs to the part that was entered last, by a
    /// statement or in a text, and at first to `base`.
    pub fn add_statement(&mut self, statement: &Statement) -> Result<(), Error> {
        if let StatementKind::Aspif(bytes) = &statement.kind {
            return self.add_ground(&statement.location.begin.file, bytes.clone());
        }
        self.has_text = true;
        self.grounder.add_statement(statement);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Adds a ground program in aspif or smodels format. If it is incremental, each grounding reads one step.
    pub fn add_ground(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        if self.options.semantics.has_assumptions() {
            return Err(Error::input(format!(
                "{name} is a ground program, which has no predicates for the founded or the constraint semantics"
            )));
        }
        if self.has_ground_steps_left() {
            return Err(Error::input("no ground program can follow an incremental one"));
        }
        self.prepare_waiting_step()?;
        let opened = GroundFile::open(name, transcoded(name, bytes)?, self.options.special_names());
        let mut file = self.break_on_error(opened)?;
        self.read_ground_step(&mut file)?;
        if self.has_ground_steps_left() {
            self.ground_input.incremental = Some(file);
        }
        self.tell_observers()
    }

    /// Lets the text that is added from now on have `#script (language)`. Otherwise that is an error. The
    /// solver runs no script: the caller takes them by [`Self::take_scripts`].
    pub fn enable_scripts(&mut self, language: &str) {
        self.grounder.enable_scripts(language);
    }

    /// The scripts that have been added since the last call, in their order.
    pub fn take_scripts(&mut self) -> Vec<Script> {
        self.grounder.take_scripts()
    }

    /// Adds atoms as facts. One with a name that no program can spell needs the [backend](Self::backend).
    pub fn add_facts(&mut self, facts: impl IntoIterator<Item = Symbol>) -> Result<(), Error> {
        let mut text = String::new();
        for fact in facts {
            if let Some(name) = unspellable_name(&fact) {
                return Err(Error::misuse(format!(
                    "the name {name:?} in the fact {fact} is not an identifier"
                )));
            }
            text += &format!("{fact}.\n");
        }
        self.add_bytes("<facts>", text.into_bytes())
    }

    /// Defines a constant by `name=term`, as `-c` does; it beats a `#const`.
    pub fn define(&mut self, definition: &str) -> Result<(), Error> {
        self.grounder.define(definition);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Asks for the instances of an atom, which may have variables, as `atom?` in a program does.
    /// It replaces any earlier query, and takes effect at the next grounding.
    ///
    /// A search then has one model at most: the instances that hold in every stable model, or with
    /// [`Enumeration::Brave`](crate::Enumeration::Brave) in some.
    ///
    /// ```
    /// use wellset::{Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add("edge(1,2). edge(2,3). path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z).")?;
    /// solver.query("path(2,Y)")?;
    /// solver.ground()?;
    /// assert_eq!(Vec::from_iter(solver.model()?.unwrap().texts()), ["path(2,3)"]);
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn query(&mut self, atom: &str) -> Result<(), Error> {
        self.has_text = true;
        self.grounder.ask(atom);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Reads the next step of the incremental ground program, if there is one.
    pub(super) fn read_next_ground_step(&mut self) -> Result<(), Error> {
        if self.has_ground_steps_left()
            && let Some(mut file) = self.ground_input.incremental.take()
        {
            self.read_ground_step(&mut file)?;
            self.ground_input.incremental = Some(file);
        }
        Ok(())
    }

    /// Adds a file's next step to the waiting rules.
    fn read_ground_step(&mut self, file: &mut GroundFile) -> Result<(), Error> {
        self.update_shown();
        let first_atom = self.program.atom_bound();
        let first_directive = self.program.directives.len();
        let outcome = file.read_step(&mut self.program);
        self.ground_input.has_steps_left = self.break_on_error(outcome)?;
        self.ground_input.note_atoms(first_atom..self.program.atom_bound());

        for directive in &self.program.directives[first_directive..] {
            if let &Directive::External(atom, _) = directive {
                self.grounder.externals().insert(atom);
            }
        }
        if let Some(location) = file.take_first_edge() {
            self.grounder.inform(
                Some(location),
                "atoms like this one are read as #edge statements",
                "give --no-parse-ext if they are ordinary atoms",
            );
        }
        let new_symbols = self.shown.update(&mut self.program, true);
        self.ground_input.symbols.extend(new_symbols);
        Ok(())
    }

    /// Tells the grounder the shown symbols of ground input, so that rules, assumptions and
    /// `set_external` can refer to them.
    pub(crate) fn import_symbols(&mut self) {
        let GroundInput { symbols, imported, .. } = &mut self.ground_input;
        let unimported = &symbols[std::mem::replace(imported, symbols.len())..];
        if unimported.is_empty() {
            return;
        }
        let texts = self.program.texts.clone();
        for &index in unimported {
            let symbol = self.shown.symbols()[index];
            self.grounder.import(texts.get(symbol.text as usize), symbol.condition, &mut self.program);
        }
    }

    /// Gives each atom that ground input shows its present condition. The grounder knows only the first, but a later
    /// step may have shown the atom again.
    pub(crate) fn update_imported(&self, atoms: &mut [(Symbol, ProgramLit)]) {
        if !self.ground_input.is_incremental() {
            return;
        }
        let shown = self.ground_input.symbols.iter().map(|&index| self.shown.symbols()[index]);
        let conditions: HashMap<&str, ProgramLit> =
            shown.map(|symbol| (self.program.texts.get(symbol.text as usize), symbol.condition)).collect();
        for (atom, lit) in atoms.iter_mut().filter(|(_, lit)| *lit != ProgramLit::TRUE) {
            *lit = conditions.get(atom.to_string().as_str()).copied().unwrap_or(*lit);
        }
    }
}

/// The bytes of a file as UTF-8, whatever encoding it was saved in.
fn transcoded(name: &str, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    wellset_grounder::transcode(name, bytes).map_err(|error| Error::Input(vec![error]))
}

/// A name in the symbol that would be read as something else if it were printed.
pub(crate) fn unspellable_name(symbol: &Symbol) -> Option<&str> {
    if matches!(symbol.view(), SymbolView::Number(_) | SymbolView::String(_)) {
        return None;
    }
    let mut pending = vec![symbol];
    while let Some(next) = pending.pop() {
        if let SymbolView::Function { name, arguments, .. } = next.view() {
            if !name.is_empty() && !is_identifier(name) {
                return Some(name);
            }
            pending.extend(arguments);
        }
    }
    None
}
