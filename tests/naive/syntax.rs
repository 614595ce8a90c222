//! A small language with variables, its text, and its grounding by substitution.

use std::fmt::{self, Display};

/// A bit for each atom: `p(1)`, `p(2)`, `q(1)`, `q(2)`, then `a`, `b`, `c` and so on.
pub type Set = u32;

pub fn name(bit: usize) -> String {
    if bit < 4 {
        format!("{}({})", ["p", "q"][bit / 2], bit % 2 + 1)
    } else {
        char::from(b'a' + bit as u8 - 4).to_string()
    }
}

pub fn describe(certain: Set, possible: Set) -> String {
    let members = (0..32).filter(|bit| possible >> bit & 1 == 1);
    crate::support::sorted(
        members.map(|bit| format!("{}{}", if certain >> bit & 1 == 1 { "" } else { "?" }, name(bit))),
    )
    .join(" ")
}

/// Variables range over 1 and 2. `X` is global and `L` local.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Number(i64),
    X,
    L,
}

#[derive(Clone, Copy, Debug)]
pub enum Atom {
    Plain(usize),
    Unary(usize, Term),
}

#[derive(Clone, Copy, Debug)]
pub struct Literal {
    pub nots: usize,
    pub atom: Atom,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Count,
    Sum,
    SumPlus,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub weight: Term,
    pub tag: u8,
    pub condition: Vec<Literal>,
    /// In an instance, the `L` of the `dom(L)` that the text has in its condition.
    pub domain: Option<i64>,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub nots: usize,
    pub function: Function,
    pub elements: Vec<Element>,
    /// One or two, each read as `aggregate comparison term`.
    pub guards: Vec<(&'static str, Term)>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Literal(Literal),
    Aggregate(Aggregate),
    Conditional(Literal, Vec<Literal>),
}

#[derive(Clone, Debug)]
pub enum Head {
    Disjunction(Vec<Atom>),
    Choice(Vec<Atom>),
    Cost { weight: i64, priority: i64, tag: u8 },
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Head,
    pub body: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub atoms: usize,
    pub rules: Vec<Rule>,
}

impl Term {
    fn with(self, variable: Self, value: i64) -> Self {
        if self == variable { Self::Number(value) } else { self }
    }

    pub fn value(self) -> i64 {
        let Self::Number(number) = self else { panic!("{self:?} is not ground") };
        number
    }
}

impl Atom {
    fn with(self, variable: Term, value: i64) -> Self {
        if let Self::Unary(predicate, term) = self {
            Self::Unary(predicate, term.with(variable, value))
        } else {
            self
        }
    }

    pub fn bit(self) -> Set {
        match self {
            Self::Plain(number) => 16 << number,
            Self::Unary(predicate, term) => 1 << (2 * predicate as i64 + term.value() - 1),
        }
    }
}

impl Literal {
    fn with(self, x: i64, l: i64) -> Self {
        Self { atom: self.atom.with(Term::X, x).with(Term::L, l), ..self }
    }
}

impl Element {
    fn has_local(&self) -> bool {
        let is_local = |literal: &Literal| matches!(literal.atom, Atom::Unary(_, Term::L));
        self.weight == Term::L || self.condition.iter().any(is_local)
    }
}

impl Aggregate {
    /// The aggregate if `dom(1)` and `dom(2)` are true only where `domain` has their bits.
    pub fn within(&self, domain: Set) -> Self {
        let mut within = self.clone();
        within.elements.retain(|element| element.domain.is_none_or(|l| domain >> (l - 1) & 1 == 1));
        within
    }

    /// The value over distinct tuples; `#inf` and `#sup` are the extreme integers.
    pub fn value(&self, weights: impl Iterator<Item = i64>) -> i64 {
        match self.function {
            Function::Count => weights.count() as i64,
            Function::Sum => weights.sum(),
            Function::SumPlus => weights.map(|weight| weight.max(0)).sum(),
            Function::Min => weights.min().unwrap_or(i64::MAX),
            Function::Max => weights.max().unwrap_or(i64::MIN),
        }
    }

    pub fn accepts(&self, value: i64) -> bool {
        self.guards.iter().all(|&(comparison, bound)| match comparison {
            "<" => value < bound.value(),
            "<=" => value <= bound.value(),
            "=" => value == bound.value(),
            "!=" => value != bound.value(),
            ">=" => value >= bound.value(),
            _ => value > bound.value(),
        })
    }

    /// The distinct tuples that have a condition which passes the test.
    pub fn tuples(&self, passes: impl Fn(&[Literal]) -> bool) -> Vec<(i64, u8)> {
        let passing = self.elements.iter().filter(|element| passes(&element.condition));
        let mut tuples = crate::support::sorted(passing.map(|element| (element.weight.value(), element.tag)));
        tuples.dedup();
        tuples
    }
}

impl Rule {
    fn instance(&self, x: i64) -> Self {
        let atoms = |atoms: &[Atom]| atoms.iter().map(|atom| atom.with(Term::X, x)).collect();
        let literals = |literals: &[Literal], l: i64| {
            literals.iter().map(|literal| literal.with(x, l)).collect::<Vec<_>>()
        };
        let head = match &self.head {
            Head::Disjunction(heads) => Head::Disjunction(atoms(heads)),
            Head::Choice(heads) => Head::Choice(atoms(heads)),
            cost => cost.clone(),
        };
        let body = self.body.iter().flat_map(|item| match item {
            Item::Literal(literal) => vec![Item::Literal(literal.with(x, 0))],
            Item::Conditional(literal, condition) => {
                [1, 2].map(|l| Item::Conditional(literal.with(x, l), literals(condition, l))).to_vec()
            }
            Item::Aggregate(aggregate) => {
                let instance = |element: &Element, l| Element {
                    weight: element.weight.with(Term::L, l),
                    condition: literals(&element.condition, l),
                    domain: element.has_local().then_some(l),
                    ..*element
                };
                let elements = aggregate
                    .elements
                    .iter()
                    .flat_map(|element| [1, 2].map(|l| instance(element, l)))
                    .collect();
                let guards = aggregate
                    .guards
                    .iter()
                    .map(|&(comparison, bound)| (comparison, bound.with(Term::X, x)))
                    .collect();
                vec![Item::Aggregate(Aggregate { elements, guards, ..*aggregate })]
            }
        });
        Self { head, body: body.collect() }
    }

    pub fn heads(&self) -> Set {
        match &self.head {
            Head::Disjunction(atoms) | Head::Choice(atoms) => {
                atoms.iter().fold(0, |set, atom| set | atom.bit())
            }
            Head::Cost { .. } => 0,
        }
    }

    pub fn is_constraint(&self) -> bool {
        matches!(&self.head, Head::Disjunction(atoms) if atoms.is_empty())
    }
}

impl Program {
    pub fn ground(&self) -> Vec<Rule> {
        self.rules.iter().flat_map(|rule| [rule.instance(1), rule.instance(2)]).collect()
    }

    pub fn everything(&self) -> Set {
        (1 << self.atoms) - 1
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Literals, with the domain atom that makes `L` safe if `context` or they have it.
fn condition(literals: &[Literal], context: &str) -> String {
    let text = joined(literals, ", ");
    if text.contains('L') || context.contains('L') { format!("{text}, dom(L)") } else { text }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Number(number) = self { write!(f, "{number}") } else { write!(f, "{self:?}") }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(number) => f.write_str(&name(4 + number)),
            Self::Unary(predicate, term) => write!(f, "{}({term})", ["p", "q"][*predicate]),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", "not ".repeat(self.nots), self.atom)
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let aggregate = match self {
            Self::Literal(literal) => return literal.fmt(f),
            Self::Conditional(literal, literals) => {
                return write!(f, "{literal} : {}", condition(literals, &literal.to_string()));
            }
            Self::Aggregate(aggregate) => aggregate,
        };
        let mirrored = |comparison: &str| comparison.replace('<', "]").replace('>', "<").replace(']', ">");
        let left = aggregate
            .guards
            .get(1)
            .map_or(String::new(), |(comparison, bound)| format!("{bound} {} ", mirrored(comparison)));
        let function = ["#count", "#sum", "#sum+", "#min", "#max"][aggregate.function as usize];
        let element = |element: &Element| {
            format!(
                "{},{} : {}",
                element.weight,
                element.tag,
                condition(&element.condition, &element.weight.to_string())
            )
        };
        let (elements, (comparison, bound)) =
            (joined(aggregate.elements.iter().map(element), "; "), aggregate.guards[0]);
        write!(f, "{}{left}{function} {{ {elements} }} {comparison} {bound}", "not ".repeat(aggregate.nots))
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = match &self.head {
            Head::Disjunction(atoms) => joined(atoms, " | "),
            Head::Choice(atoms) => format!("{{ {} }}", joined(atoms, "; ")),
            Head::Cost { .. } => String::new(),
        };
        let mut body: Vec<String> = self.body.iter().map(Item::to_string).collect();
        body.extend((head.contains('X') || body.concat().contains('X')).then(|| "dom(X)".to_owned()));
        match self.head {
            Head::Cost { weight, priority, tag } => {
                write!(f, ":~ {}. [{weight}@{priority},{tag}]", body.join("; "))
            }
            _ if body.is_empty() && !head.is_empty() => write!(f, "{head}."),
            _ => write!(f, "{head} :- {}.", body.join("; ")),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = joined((4..self.atoms).map(|bit| format!("#show {}/0.", name(bit))), " ");
        write!(f, "dom(1). dom(2). #show p/1. #show q/1. {shown}\n{}\n", joined(&self.rules, "\n"))
    }
}
