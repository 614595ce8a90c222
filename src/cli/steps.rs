//! Which parts to ground before each search: once `base`, or the loop of `#include <incmode>`.

use crate::{Error, External, Solver, Symbol};

use crate::cli::report::Summary;

pub type Part = (&'static str, Vec<Symbol>);

struct Incmode {
    at_least: i64,
    at_most: Option<i64>,
    /// The status that ends the loop; any other text never does.
    stop: Option<String>,
}

pub struct Steps {
    incmode: Option<Incmode>,
    next: i64,
}

fn query(step: i64) -> Symbol {
    Symbol::function("query", [step.into()]).expect("the name is an identifier")
}

impl Incmode {
    fn stops(&self, step: i64, last_status: &str) -> bool {
        step > 0 && step >= self.at_least && self.stop.as_deref() == Some(last_status)
            || self.at_most.is_some_and(|most| step >= most)
    }
}

impl Steps {
    pub fn new(solver: &mut Solver) -> Result<Self, Error> {
        if !solver.uses_incmode() {
            return Ok(Self { incmode: None, next: 0 });
        }
        solver.add_bytes("<incmode>", b"#program check(t). #external query(t). [true]".into())?;
        let mut number = |name: &str| solver.constant(name)?.as_number();
        let (at_least, at_most) = (number("imin").unwrap_or(0), number("imax"));
        let stop = solver.constant("istop").map_or(Some("SAT".to_owned()), |status| status.as_string());
        Ok(Self { incmode: Some(Incmode { at_least, at_most, stop }), next: 0 })
    }

    /// The parts of the first two steps, which stand for all in an analysis.
    pub fn sample(&self) -> Vec<Part> {
        let later = [("check", 0), ("step", 1), ("check", 1)].into_iter().filter(|_| self.incmode.is_some());
        [("base", Vec::new())]
            .into_iter()
            .chain(later.map(|(name, step)| (name, vec![Symbol::from(step)])))
            .collect()
    }

    /// Whether the present step is the last if it turns out unsatisfiable.
    pub fn ends_without_a_model(&self) -> bool {
        self.incmode.as_ref().is_none_or(|incmode| incmode.stops(self.next, "UNSAT"))
    }

    /// The parts of the next step, given the result of the last; `None` when the run is over.
    pub fn next(&mut self, solver: &mut Solver, last: &Summary) -> Result<Option<Vec<Part>>, Error> {
        let step = self.next;
        self.next += 1;
        let Some(incmode) = &self.incmode else {
            return Ok((step == 0 || solver.has_ground_steps_left()).then(|| vec![("base", Vec::new())]));
        };
        let status = match (last.has_model, last.is_exhausted) {
            (true, _) => "SAT",
            (false, true) => "UNSAT",
            (false, false) => "UNKNOWN",
        };
        if incmode.stops(step, status) {
            return Ok(None);
        }
        if step > 0 {
            solver.set_external(&query(step - 1), External::Released)?;
        }
        Ok(Some(vec![
            if step == 0 { ("base", Vec::new()) } else { ("step", vec![step.into()]) },
            ("check", vec![step.into()]),
        ]))
    }
}
