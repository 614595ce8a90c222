//! Decides which parts of the program each step grounds, and when the steps end.
//!
//! An ordinary program has one step, which grounds `base`. Incremental ground input has as many as its
//! file. `#include <incmode>` asks for clingo's loop: `base` and `check(0)`, then `step(t)` and `check(t)`
//! for t = 1, 2 and so on, with the external `query(t)` true only in step t.

use crate::cli::report::Status;
use crate::{Error, External, Solver, Symbol};

/// A part of the program, as `#program` names it, with the values of its parameters.
pub struct Part {
    name: &'static str,
    arguments: Vec<Symbol>,
}

impl Part {
    fn base() -> Self {
        Self { name: "base", arguments: Vec::new() }
    }

    fn at_step(name: &'static str, step: i64) -> Self {
        Self { name, arguments: vec![step.into()] }
    }
}

/// The parts as the solver takes them.
pub fn borrowed(parts: &[Part]) -> Vec<(&str, &[Symbol])> {
    parts.iter().map(|part| (part.name, part.arguments.as_slice())).collect()
}

/// The constants that control the loop of `#include <incmode>`.
struct Incmode {
    /// `imin`.
    min_steps: i64,
    /// `imax`.
    max_steps: Option<i64>,
    /// `istop`: the result that ends the loop. Anything but "SAT", "UNSAT" and "UNKNOWN" never does.
    stop_result: Option<String>,
}

impl Incmode {
    fn from_constants(solver: &mut Solver) -> Self {
        let min_steps = solver.constant("imin").and_then(|value| value.as_number()).unwrap_or(0);
        let max_steps = solver.constant("imax").and_then(|value| value.as_number());
        let stop_result = match solver.constant("istop") {
            Some(value) => value.as_string(),
            None => Some("SAT".to_owned()),
        };
        Self { min_steps, max_steps, stop_result }
    }

    /// Whether the loop ends after this many steps, the last of which had this status.
    fn stops_after(&self, steps_done: i64, last_status: Status) -> bool {
        if self.max_steps.is_some_and(|max_steps| steps_done >= max_steps) {
            return true;
        }
        let result = match last_status {
            Status::Satisfiable | Status::OptimumFound => "SAT",
            Status::Unsatisfiable => "UNSAT",
            Status::Unknown => "UNKNOWN",
        };
        steps_done > 0 && steps_done >= self.min_steps && self.stop_result.as_deref() == Some(result)
    }

    /// The parts that a step grounds.
    fn parts(step: i64) -> Vec<Part> {
        let rules = if step == 0 { Part::base() } else { Part::at_step("step", step) };
        vec![rules, Part::at_step("check", step)]
    }
}

/// The steps of one run.
pub struct Steps {
    incmode: Option<Incmode>,
    /// The number of the next step, counting from 0.
    next: i64,
}

impl Steps {
    /// The steps of the program that the solver has read. For incmode, it declares `query(t)`.
    pub fn new(solver: &mut Solver) -> Result<Self, Error> {
        if !solver.uses_incmode() {
            return Ok(Self { incmode: None, next: 0 });
        }
        solver.add_bytes("<incmode>", b"#program check(t). #external query(t). [true]".into())?;
        Ok(Self { incmode: Some(Incmode::from_constants(solver)), next: 0 })
    }

    /// The parts that stand for the whole program in an analysis: with incmode, those of two steps.
    pub fn parts_to_analyze(&self) -> Vec<Part> {
        if self.incmode.is_none() {
            return vec![Part::base()];
        }
        (0..2).flat_map(Incmode::parts).collect()
    }

    /// Whether the present step is the last if it turns out to have no model.
    pub fn ends_if_unsatisfiable(&self) -> bool {
        self.incmode.as_ref().is_none_or(|incmode| incmode.stops_after(self.next, Status::Unsatisfiable))
    }

    /// Begins the next step and returns its parts, or `None` if the run is over. `last_status` is the
    /// result of the last search, if there was one.
    pub fn next(
        &mut self,
        solver: &mut Solver,
        last_status: Option<Status>,
    ) -> Result<Option<Vec<Part>>, Error> {
        let step = self.next;
        self.next += 1;
        let Some(incmode) = &self.incmode else {
            let has_step = step == 0 || solver.has_ground_steps_left();
            return Ok(if has_step { Some(vec![Part::base()]) } else { None });
        };
        if incmode.stops_after(step, last_status.unwrap_or(Status::Unknown)) {
            return Ok(None);
        }
        if step > 0 {
            let last_query =
                Symbol::function("query", [(step - 1).into()]).expect("`query` is an identifier");
            solver.set_external(&last_query, External::Released)?;
        }
        Ok(Some(Incmode::parts(step)))
    }
}
