//! External functions: the `@f(X)` of a program, computed by the caller.

use wellset_grounder::Reply;

use crate::ground::SymbolicAtoms;
use crate::{CallbackError, Location, Symbol};

/// Computes the external functions of a grounding. See [`Solver::ground_with`](crate::Solver::ground_with).
///
/// ```
/// use wellset::{Call, Options, Solver, Symbol};
///
/// let mut solver = Solver::new(Options::default());
/// solver.add("divisor(@divisors(6)).")?;
/// solver.ground_with(&[("base", &[])], &mut |call: &mut Call<'_>| {
///     if call.name() != "divisors" {
///         return Ok(None);
///     }
///     let number = call.arguments()[0].as_number().ok_or("not a number")?;
///     Ok(Some((1..=number).filter(|divisor| number % divisor == 0).map(Symbol::from).collect()))
/// })?;
/// assert_eq!(solver.model()?.unwrap().texts().len(), 4);
/// # Ok::<(), wellset::Error>(())
/// ```
pub trait Functions {
    /// The values that a call stands for, as a pool does: with none, its instance is dropped. `None` means
    /// that there is no such function, which drops the instance with an info. An error ends the grounding.
    ///
    /// In one grounding, each `@f` of the source is called once at most for the same arguments.
    fn call(&mut self, call: &mut Call<'_>) -> Result<Option<Vec<Symbol>>, CallbackError>;
}

impl<F: FnMut(&mut Call<'_>) -> Result<Option<Vec<Symbol>>, CallbackError>> Functions for F {
    fn call(&mut self, call: &mut Call<'_>) -> Result<Option<Vec<Symbol>>, CallbackError> {
        self(call)
    }
}

/// One call of an external function.
pub struct Call<'a>(wellset_grounder::Call<'a>);

impl Call<'_> {
    /// The function's name, without the `@`.
    pub fn name(&self) -> &str {
        self.0.name
    }

    /// The values of its arguments.
    pub fn arguments(&self) -> &[Symbol] {
        self.0.arguments
    }

    /// Where it stands in the source.
    pub fn location(&self) -> Location {
        self.0.location()
    }

    /// The atoms of the earlier groundings, and those that this one has found so far.
    pub fn symbolic_atoms(&mut self) -> SymbolicAtoms<'_> {
        SymbolicAtoms(self.0.atoms.reborrow())
    }
}

/// Offers [`Functions`] to the grounder, and keeps the error that has ended the grounding.
pub(crate) struct Adapter<'a> {
    pub functions: &'a mut dyn Functions,
    pub error: Option<CallbackError>,
}

impl wellset_grounder::Functions for Adapter<'_> {
    fn call(&mut self, call: wellset_grounder::Call<'_>) -> Reply {
        match self.functions.call(&mut Call(call)) {
            Ok(Some(values)) => Reply::Values(values),
            Ok(None) => Reply::Unknown,
            Err(error) => {
                self.error = Some(error);
                Reply::Abort
            }
        }
    }
}
