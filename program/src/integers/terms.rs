//! Evaluates theory terms: to numbers, to the names of variables, and to sums of products.
//! Terms can be of any depth, so nothing here recurses.

use smallvec::{SmallVec, smallvec};

use super::problem::Problem;
use super::variables::Variables;
use super::{IntegerTheory, Summand, Variable};
use crate::theory::{Bracket, Term, TermId, Theory};
use crate::{ProgramLit, Symbol, SymbolView, is_identifier, symbol_of_text};

/// The most summands that multiplying two sums of variables may give.
const MOST_PRODUCT_TERMS: usize = 1 << 20;

/// A number times some variables.
#[derive(Clone)]
struct Monomial {
    coefficient: i64,
    factors: SmallVec<[Variable; 2]>,
}

/// A sum. Like terms are not collected.
type Polynomial = Vec<Monomial>;

/// The terms of one step.
pub(super) struct Terms<'a> {
    theory: &'a Theory,
    meaning: IntegerTheory,
    /// By term, its value if it is a symbol once its arithmetic is done.
    symbols: Vec<Result<Symbol, Problem>>,
}

impl<'a> Terms<'a> {
    pub fn new(theory: &'a Theory, meaning: IntegerTheory) -> Self {
        let mut terms = Self { theory, meaning, symbols: Vec::with_capacity(theory.terms().len()) };
        // The parts of a term come before it.
        for term in theory.terms() {
            let symbol = terms.evaluate(term);
            terms.symbols.push(symbol);
        }
        terms
    }

    fn evaluate(&self, term: &Term) -> Result<Symbol, Problem> {
        let symbols = |parts: &[TermId]| -> Result<Vec<Symbol>, Problem> {
            parts.iter().map(|&part| self.symbol(part).cloned()).collect()
        };
        match term {
            &Term::Number(number) => Ok(number.into()),
            Term::Name(text) => Ok(symbol_of_text(text)),
            Term::Sequence { bracket: Bracket::Tuple, members } => Ok(Symbol::tuple(symbols(members)?)),
            Term::Sequence { .. } => Err(Problem::BadVariable),
            Term::Function { name, arguments } => {
                let name = self.text(*name).ok_or(Problem::BadVariable)?;
                if is_identifier(name) {
                    return Ok(Symbol::with_any_name(name, symbols(arguments)?, false));
                }
                let number = |operand: TermId| self.symbol(operand)?.as_number().ok_or(Problem::BadVariable);
                match (name, &arguments[..]) {
                    ("-", &[operand]) => match self.symbol(operand)?.negated() {
                        Some(negated) => Ok(negated),
                        None => calculate("-", 0, number(operand)?).map(Symbol::from),
                    },
                    (_, &[left, right]) => calculate(name, number(left)?, number(right)?).map(Symbol::from),
                    _ => Err(Problem::BadVariable),
                }
            }
        }
    }

    pub fn symbol(&self, term: TermId) -> Result<&Symbol, Problem> {
        self.symbols[term.0 as usize].as_ref().map_err(|&problem| problem)
    }

    /// The text of a term that is a name or an operator.
    pub fn text(&self, term: TermId) -> Option<&'a str> {
        match self.theory.term(term) {
            Term::Name(text) => Some(text),
            _ => None,
        }
    }

    /// The operator of a term with its operands, if it has one.
    fn operation(&self, term: TermId) -> Option<(&'a str, &'a [TermId])> {
        let Term::Function { name, arguments } = self.theory.term(term) else { return None };
        let operator = self.text(*name).filter(|name| !is_identifier(name))?;
        Some((operator, arguments))
    }

    /// The two sides of a term whose outermost operator is this one.
    pub fn split(&self, term: TermId, operator: &str) -> Option<[TermId; 2]> {
        let (_, operands) = self.operation(term).filter(|&(own, _)| own == operator)?;
        operands.try_into().ok()
    }

    /// The value of a term that must be a number. `otherwise` is the problem if it is something else.
    pub fn number(&self, term: TermId, otherwise: Problem) -> Result<i64, Problem> {
        match self.symbol(term) {
            Ok(symbol) => symbol.as_number().ok_or(otherwise),
            Err(Problem::BadVariable) => Err(otherwise),
            Err(problem) => Err(problem),
        }
    }

    /// A term as a sum, all of whose summands get this condition.
    pub fn sum(
        &self,
        root: TermId,
        condition: ProgramLit,
        variables: &mut Variables,
    ) -> Result<Vec<Summand>, Problem> {
        enum Task<'t> {
            Visit(TermId),
            Apply { operator: &'t str, arity: usize },
        }
        let mut results: Vec<Polynomial> = Vec::new();
        let mut tasks = vec![Task::Visit(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(term) => {
                    let is_number = self.symbol(term).is_ok_and(|symbol| symbol.as_number().is_some());
                    match self.operation(term).filter(|_| !is_number) {
                        Some((operator, operands)) => {
                            tasks.push(Task::Apply { operator, arity: operands.len() });
                            tasks.extend(operands.iter().rev().copied().map(Task::Visit));
                        }
                        None => results.push(vec![self.leaf(term, variables)?]),
                    }
                }
                Task::Apply { operator, arity } => {
                    let operands = results.split_off(results.len() - arity);
                    results.push(apply(operator, operands)?);
                }
            }
        }
        let summand = |Monomial { coefficient, factors }| Summand {
            coefficient: i128::from(coefficient),
            factors,
            condition,
        };
        Ok(results.into_iter().flatten().map(summand).collect())
    }

    /// A number or a variable. As in clingo-dl, a string of digits is a number in difference logic.
    fn leaf(&self, term: TermId, variables: &mut Variables) -> Result<Monomial, Problem> {
        let symbol = self.symbol(term)?;
        match symbol.view() {
            SymbolView::Number(number) => Ok(constant(number)),
            SymbolView::String(text) if self.meaning == IntegerTheory::Dl && is_numeral(text) => {
                let problem =
                    if text.contains(['.', 'e', 'E']) { Problem::RealNumber } else { Problem::Overflow };
                text.parse().map(constant).map_err(|_| problem)
            }
            _ => Ok(Monomial { coefficient: 1, factors: smallvec![variables.named(symbol)] }),
        }
    }
}

fn is_numeral(text: &str) -> bool {
    text.contains(|next: char| next.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

fn constant(coefficient: i64) -> Monomial {
    Monomial { coefficient, factors: SmallVec::new() }
}

/// Division truncates, also that of a negative power.
fn calculate(operator: &str, left: i64, right: i64) -> Result<i64, Problem> {
    let result = match operator {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" | "\\" if right == 0 => return Err(Problem::DivisionByZero),
        "/" => left.checked_div(right),
        "\\" => Some(left.wrapping_rem(right)),
        "**" if right < 0 => match left {
            0 => return Err(Problem::DivisionByZero),
            1 | -1 if right % 2 != 0 => Some(left),
            1 | -1 => Some(1),
            _ => Some(0),
        },
        // Beyond 64, only the exponent's parity can matter.
        "**" => left.checked_pow(right.min(64 + right % 2) as u32),
        _ => return Err(Problem::BadVariable),
    };
    result.ok_or(Problem::Overflow)
}

fn apply(operator: &str, mut operands: Vec<Polynomial>) -> Result<Polynomial, Problem> {
    let right = operands.pop().ok_or(Problem::NotPolynomial)?;
    let minus_one = [constant(-1)];
    match (operator, operands.pop()) {
        _ if !operands.is_empty() => Err(Problem::NotPolynomial),
        ("-", None) => multiply(&minus_one, &right),
        ("+", Some(left)) => Ok(concatenate(left, right)),
        ("-", Some(left)) => Ok(concatenate(left, multiply(&minus_one, &right)?)),
        ("*", Some(left)) => multiply(&left, &right),
        ("/" | "\\" | "**", Some(left)) => {
            Ok(vec![constant(calculate(operator, as_number(&left)?, as_number(&right)?)?)])
        }
        _ => Err(Problem::NotPolynomial),
    }
}

fn concatenate(mut left: Polynomial, right: Polynomial) -> Polynomial {
    left.extend(right);
    left
}

fn as_number(polynomial: &[Monomial]) -> Result<i64, Problem> {
    polynomial.iter().try_fold(0, |total, next| {
        if next.factors.is_empty() {
            calculate("+", total, next.coefficient)
        } else {
            Err(Problem::NotPolynomial)
        }
    })
}

fn multiply(left: &[Monomial], right: &[Monomial]) -> Result<Polynomial, Problem> {
    if left.len().min(right.len()) > 1 && left.len().saturating_mul(right.len()) > MOST_PRODUCT_TERMS {
        return Err(Problem::TooManyTerms);
    }
    let mut product = Vec::with_capacity(left.len() * right.len());
    for one in left {
        for other in right {
            let coefficient = calculate("*", one.coefficient, other.coefficient)?;
            let factors = one.factors.iter().chain(&other.factors).copied().collect();
            product.push(Monomial { coefficient, factors });
        }
    }
    Ok(product)
}
