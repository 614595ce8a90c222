//! Meets a join's need for the values of an external function.

use std::ops::Range;

use smallvec::SmallVec;
use wellset_program::Symbol;

use super::Instantiator;
use crate::eval::join::{Entry, Join};
use crate::eval::stop::{EvalResult, Stop};
use crate::functions::{Call, Reply};
use crate::plan::FunctionCall;
use crate::term::Value;

impl Instantiator<'_> {
    /// Binds the call's result to its next value, or tests it. Returns whether that succeeds.
    pub(super) fn next_call_result(&mut self, call: &FunctionCall, join: &mut Join<'_>) -> EvalResult<bool> {
        let entry = join.entry();
        let cursor = join.paused_cursor();
        if entry == Entry::Fresh {
            let results = self.results_of(call)?;
            cursor.next = results.start;
            cursor.end = results.end;
        }
        let remaining = &self.call_results.values()[cursor.next..cursor.end];
        if call.only_tests {
            return Ok(remaining.contains(&self.machine.bindings.get(call.result)));
        }
        let Some(&value) = remaining.first() else { return Ok(false) };
        cursor.next += 1;
        self.machine.bindings.set(call.result, value);
        Ok(true)
    }

    /// The place of the results for the present arguments. The function is called if they are new.
    fn results_of(&mut self, call: &FunctionCall) -> EvalResult<Range<usize>> {
        let values: SmallVec<[Value; 4]> =
            call.arguments.iter().map(|&reg| self.machine.bindings.get(reg)).collect();
        if let Some(results) = self.call_results.find(call.span, &values) {
            return Ok(results);
        }
        let Some(functions) = &mut self.functions else { return Ok(0..0) };
        // A call can take any time, so it cannot wait for the next checkpoint.
        self.interrupt.check().map_err(|_| Stop::Interrupted)?;

        let name = self.symbols.text(call.name).to_owned();
        let arguments: SmallVec<[Symbol; 4]> =
            values.iter().map(|&value| self.symbols.symbol(value)).collect();
        let reply = functions.call(Call {
            name: &name,
            arguments: &arguments,
            atoms: self.emitter.atoms(self.store, self.symbols),
            sources: self.reporter.sources,
            span: call.span,
        });
        let results = match reply {
            Reply::Values(results) => results,
            Reply::Unknown => {
                self.reporter.unknown_function(&name, call.span);
                Vec::new()
            }
            Reply::Abort => return Err(Stop::Interrupted),
        };
        let results = results.iter().map(|symbol| self.symbols.value_of(symbol));
        Ok(self.call_results.add(call.span, &values, results))
    }
}
