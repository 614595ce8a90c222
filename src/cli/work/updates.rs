//! `--updates`: prints the first model, and then the changes that each batch of a file or a pipe makes to it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use super::comments::Comments;
use super::failure::Failure;
use super::input::unreadable;
use super::tables;
use crate::cli::args::{Args, STDIN_NAME};
use crate::cli::console::diagnostics::Diagnostics;
use crate::cli::console::{Console, Stdout};
use crate::cli::session::Session;
use crate::{Batch, Diagnostic, Error, Location, Solver, Updates};

const BUFFER_BYTES: usize = 1 << 16;

pub fn run(
    solver: Solver,
    file: &Path,
    args: &Args,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let name = file.display().to_string();
    let mut input = open(&name, file)?;
    let mut warnings = Vec::new();
    let started = solver.start_updates(&mut warnings);
    diagnostics.show(&warnings);
    let console = &session.host.console;
    // From here on, the run waits for its input, and has no progress to show.
    console.end_progress();
    let out = BufWriter::with_capacity(BUFFER_BYTES, console.stdout());
    let mut stream = Stream {
        updates: started?,
        out,
        console,
        name,
        line: 0,
        comments: Comments::default(),
        batch: None,
        has_errors: false,
    };
    stream.print_model()?;

    let mut bytes = Vec::new();
    while input.read_until(b'\n', &mut bytes).map_err(|cause| unreadable(&stream.name, &cause))? > 0 {
        stream.take_line(&bytes)?;
        diagnostics.show(&stream.updates.take_warnings());
        bytes.clear();
    }
    if let Some(line) = stream.comments.open_since() {
        let problem = "the rest of the input is skipped, since the comment that starts here has no end";
        let hint = "`%*` starts a block comment, and `*%` ends it";
        stream.report(line, &format!("{problem}\n  hint: {hint}"), &[]);
    }
    if stream.batch.is_some() {
        stream.end_batch()?;
        diagnostics.show(&stream.updates.take_warnings());
    }
    let written = tables::write_updated(&mut stream.updates, args, session);
    session.host.discard(stream.updates);
    written?;
    if stream.has_errors {
        Err(Failure::Input { conclusion: "some updates were not applied" })
    } else {
        Ok(())
    }
}

/// A file is read whole, so that it can be in any encoding. A pipe is read line by line.
fn open(name: &str, path: &Path) -> Result<Box<dyn BufRead>, Error> {
    if name == STDIN_NAME {
        return Ok(Box::new(io::stdin().lock()));
    }
    if path.is_file() {
        let bytes = std::fs::read(path).map_err(|cause| unreadable(name, &cause))?;
        let bytes = wellset_grounder::transcode(name, bytes).map_err(|error| Error::Input(vec![error]))?;
        return Ok(Box::new(io::Cursor::new(bytes)));
    }
    Ok(Box::new(BufReader::new(File::open(path).map_err(|cause| unreadable(name, &cause))?)))
}

/// A batch whose empty line has not come yet.
struct OpenBatch {
    first_line: usize,
    batch: Batch,
}

struct Stream<'s> {
    updates: Updates,
    out: BufWriter<Stdout>,
    console: &'s Console,
    name: String,
    /// The number of the last line.
    line: usize,
    comments: Comments,
    batch: Option<OpenBatch>,
    has_errors: bool,
}

impl Stream<'_> {
    fn print_model(&mut self) -> io::Result<()> {
        self.updates.maintained.each_shown_text(|text| {
            self.out.write_all(b"+ ")?;
            self.out.write_all(text.as_bytes())?;
            self.out.write_all(b".\n")
        })?;
        self.end_answer()
    }

    fn end_answer(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        self.out.flush()
    }

    fn take_line(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.line += 1;
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        if self.comments.open_since().is_none() && String::from_utf8_lossy(bytes).trim().is_empty() {
            return self.end_batch();
        }
        let bytes = self.comments.strip(bytes, self.line);
        let line = String::from_utf8_lossy(&bytes);
        let text = line.trim();
        if text.is_empty() {
            return Ok(());
        }
        let open = self.batch.get_or_insert_with(|| OpenBatch { first_line: self.line, batch: Batch::new() });
        let is_utf8 = str::from_utf8(&bytes).is_ok();
        let fact = text.strip_prefix(['+', '-']).and_then(|fact| self.updates.maintained.read_fact(fact));
        match fact.filter(|_| is_utf8) {
            Some(fact) if text.starts_with('+') => _ = open.batch.add(fact),
            Some(fact) => _ = open.batch.remove(fact),
            None if is_utf8 => {
                self.report_line(text, "is not + or - and one fact without variables, ranges or arithmetic")
            }
            None => self.report_line(text, "is not UTF-8"),
        }
        Ok(())
    }

    fn report_line(&mut self, text: &str, problem: &str) {
        const MOST_CHARACTERS: usize = 140;
        let excerpt: String =
            text.chars().take(MOST_CHARACTERS).filter(|letter| !letter.is_control()).collect();
        let message = format!(
            "the line is skipped, since it {problem}:\n  {excerpt}\n  hint: write it like `+ edge(1,2).`"
        );
        self.report(self.line, &message, &[]);
    }

    /// Each error is printed, however many there are, since each says that an update is missing.
    fn report(&mut self, line: usize, message: &str, causes: &[Diagnostic]) {
        self.has_errors = true;
        let error = Diagnostic::error_at(Some(Location::whole_line(&self.name, line)), message);
        let causes: String = causes.iter().map(|cause| format!("{cause}\n")).collect();
        self.console.print(&format!("{error}\n{causes}\n"));
    }

    /// Every batch gets an answer, so that the two ends of a pipe stay in step.
    fn end_batch(&mut self) -> Result<(), Failure> {
        const REJECTED: &str = "the batch that starts here changes nothing";
        let OpenBatch { first_line, batch } =
            self.batch.take().unwrap_or(OpenBatch { first_line: self.line, batch: Batch::new() });
        match self.updates.apply(&batch) {
            Ok(changes) => {
                for symbol in changes.removed {
                    writeln!(self.out, "- {symbol}.")?;
                }
                for symbol in changes.added {
                    writeln!(self.out, "+ {symbol}.")?;
                }
            }
            Err(Error::NoModel(violation)) => self.report(first_line, REJECTED, &[violation]),
            Err(Error::Input(errors)) => self.report(first_line, REJECTED, &errors),
            Err(error) => return Err(error.into()),
        }
        Ok(self.end_answer()?)
    }
}
