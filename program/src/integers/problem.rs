//! What can be wrong with a built-in theory atom.

/// A fault in a theory atom. `Display` gives the first line of the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("integer overflow: a number does not fit 64 bits")]
    Overflow,
    #[error("division by zero")]
    DivisionByZero,
    #[error("real numbers are not supported")]
    RealNumber,
    #[error("an operation on variables that is not a sum or a product")]
    NotPolynomial,
    #[error("a term that cannot name an integer variable")]
    BadVariable,
    #[error("a product of variables")]
    NotLinear,
    #[error("the products of sums have too many terms")]
    TooManyTerms,
    #[error("not a difference constraint")]
    NotDifference,
    #[error("a comparison is missing")]
    MissingGuard,
    #[error("an element has no term")]
    EmptyElement,
    #[error("a domain that is not made of numbers")]
    BadRange,
    #[error("an interval without a start or a fixed length")]
    BadInterval,
    #[error("difference logic has only &diff")]
    NeedsCsp,
}

impl Problem {
    /// What to do about it.
    pub fn hint(self) -> Option<&'static str> {
        Some(match self {
            Self::Overflow | Self::DivisionByZero | Self::EmptyElement => return None,
            Self::RealNumber => "there is no --rdl; scale the numbers to integers",
            Self::NotPolynomial => "`/`, `\\` and `**` take only numbers",
            Self::BadVariable => {
                "a variable is a constant, a function or a tuple, with arithmetic on numbers only"
            }
            Self::NotLinear => "only &nsum can multiply variables",
            Self::TooManyTerms => "give each sum a variable of its own",
            Self::NotDifference => {
                "&diff has one element, and must reduce to `u - v <= k`; &sum takes any linear term"
            }
            Self::MissingGuard => "write it as in `&sum { x; y } <= 3` or `&dom { 1..3 } = x`",
            Self::BadRange => "write it as in `&dom { 1..3; 5 } = x`",
            Self::BadInterval => "write it as in `&disjoint { x@2; y@3 }`",
            Self::NeedsCsp => "--theory=csp has all built-in atoms",
        })
    }
}

/// A problem, and the theory atom that has it.
#[derive(Clone, Debug)]
pub struct ReadError {
    pub problem: Problem,
    /// Its index among the step's theory atoms.
    pub atom: usize,
}
