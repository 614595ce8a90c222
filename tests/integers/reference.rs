//! Random programs with integer variables, and their models by brute force.

use std::collections::BTreeMap;

use fastrand::Rng;

pub const VARIABLES: [&str; 3] = ["x", "y", "z(1)"];
/// `a`, `b` and `c` are chosen, and `d` is derived.
const ATOMS: [&str; 4] = ["a", "b", "c", "d"];
const DERIVED: usize = 3;
const OPERATORS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];

/// One candidate for a model.
#[derive(Clone, Copy)]
struct World {
    atoms: [bool; 4],
    values: [i64; 3],
}

/// An atom with a sign, or nothing.
#[derive(Clone, Copy)]
struct Condition(Option<(usize, bool)>);

impl Condition {
    const TRUE: Self = Self(None);

    /// One in `rarity` is not trivial. It reads one of the first `atoms`.
    fn random(rng: &mut Rng, rarity: u32, atoms: usize) -> Self {
        Self((rng.u32(..rarity) == 0).then(|| (rng.usize(..atoms), rng.bool())))
    }

    fn holds(self, world: World) -> bool {
        self.0.is_none_or(|(atom, sign)| world.atoms[atom] == sign)
    }

    fn after(self, prefix: &str) -> String {
        self.0.map_or(String::new(), |(atom, sign)| {
            format!(" {prefix} {}{}", if sign { "" } else { "not " }, ATOMS[atom])
        })
    }
}

/// A sum of products, each given by its coefficient and its variables.
#[derive(Clone)]
struct Term(Vec<(i64, Vec<usize>)>);

impl Term {
    fn random(rng: &mut Rng, most_factors: usize) -> Self {
        let product = |rng: &mut Rng| {
            let coefficient = if rng.bool() { 1 } else { rng.i64(-3..=3) };
            let factors = if rng.u32(..5) == 0 { 0 } else { rng.usize(1..=most_factors) };
            (coefficient, (0..factors).map(|_| rng.usize(..3)).collect())
        };
        Self((0..rng.usize(1..=2)).map(|_| product(rng)).collect())
    }

    fn number(number: i64) -> Self {
        Self(vec![(number, Vec::new())])
    }

    fn value(&self, world: World) -> i64 {
        let product = |(coefficient, factors): &(i64, Vec<usize>)| {
            coefficient * factors.iter().map(|&factor| world.values[factor]).product::<i64>()
        };
        self.0.iter().map(product).sum()
    }

    fn text(&self) -> String {
        let product = |(coefficient, factors): &(i64, Vec<usize>)| {
            factors
                .iter()
                .fold(format!("({coefficient})"), |text, &factor| format!("{text}*{}", VARIABLES[factor]))
        };
        self.0.iter().map(product).collect::<Vec<_>>().join(" + ")
    }
}

#[derive(Clone)]
struct Element {
    term: Term,
    /// The length in `&disjoint`, and in `&dom` how far the range goes on after the term.
    extent: i64,
    condition: Condition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Diff,
    Sum,
    Nsum,
    Dom(usize),
    Distinct,
    Disjoint,
}

#[derive(Clone)]
struct TheoryAtom {
    kind: Kind,
    elements: Vec<Element>,
    operator: &'static str,
    right: Term,
}

fn total(elements: &[Element], world: World) -> i64 {
    elements
        .iter()
        .filter(|element| element.condition.holds(world))
        .map(|element| element.term.value(world))
        .sum()
}

impl TheoryAtom {
    fn random(rng: &mut Rng, kind: Kind) -> Self {
        let element = |rng: &mut Rng| Element {
            term: match kind {
                Kind::Diff => {
                    let first = rng.usize(..3);
                    let second = if rng.bool() { vec![(first + rng.usize(1..3)) % 3] } else { Vec::new() };
                    let sign = if rng.bool() { 1 } else { -1 };
                    Term(vec![(sign, vec![first]), (-sign, second)])
                }
                Kind::Dom(_) => Term::number(rng.i64(-4..=4)),
                Kind::Nsum => Term::random(rng, 3),
                Kind::Sum | Kind::Distinct | Kind::Disjoint => Term::random(rng, 1),
            },
            extent: rng.i64(-1..=3),
            condition: Condition::random(rng, 4, DERIVED),
        };
        let count = if kind == Kind::Diff { 1 } else { rng.usize(1..=4) };
        Self {
            kind,
            elements: (0..count).map(|_| element(rng)).collect(),
            operator: OPERATORS[rng.usize(..6)],
            right: if kind == Kind::Diff || rng.bool() {
                Term::number(rng.i64(-3..=3))
            } else {
                Term::random(rng, 1)
            },
        }
    }

    fn comparison(&self, world: World) -> std::cmp::Ordering {
        total(&self.elements, world).cmp(&self.right.value(world))
    }

    fn holds(&self, world: World) -> bool {
        let present = self.elements.iter().filter(|element| element.condition.holds(world));
        let span =
            |element: &Element, length: i64| element.term.value(world)..element.term.value(world) + length;
        let mut taken: Vec<i64> = match self.kind {
            Kind::Diff | Kind::Sum | Kind::Nsum => {
                let order = self.comparison(world);
                let outcomes = [
                    order.is_lt(),
                    order.is_le(),
                    order.is_eq(),
                    order.is_ne(),
                    order.is_ge(),
                    order.is_gt(),
                ];
                return OPERATORS
                    .iter()
                    .zip(outcomes)
                    .any(|(&operator, holds)| operator == self.operator && holds);
            }
            Kind::Dom(variable) => {
                return present
                    .flat_map(|next| span(next, next.extent + 1))
                    .any(|next| next == world.values[variable]);
            }
            Kind::Distinct => present.flat_map(|next| span(next, 1)).collect(),
            Kind::Disjoint => present.flat_map(|next| span(next, next.extent)).collect(),
        };
        taken.sort();
        taken.windows(2).all(|pair| pair[0] != pair[1])
    }

    fn text(&self) -> String {
        let element = |Element { term, extent, condition }: &Element| {
            let rest = match self.kind {
                Kind::Dom(_) => format!(" .. {} + ({extent})", term.text()),
                Kind::Disjoint => format!(" @ ({extent})"),
                _ => String::new(),
            };
            format!("{}{rest}{}", term.text(), condition.after(":"))
        };
        let elements = self.elements.iter().map(element).collect::<Vec<_>>().join("; ");
        let comparison =
            |name: &str| format!("&{name} {{ {elements} }} {} {}", self.operator, self.right.text());
        match self.kind {
            Kind::Diff => comparison("diff"),
            Kind::Sum => comparison("sum"),
            Kind::Nsum => comparison("nsum"),
            Kind::Dom(variable) => format!("&dom {{ {elements} }} = {}", VARIABLES[variable]),
            Kind::Distinct => format!("&distinct {{ {elements} }}"),
            Kind::Disjoint => format!("&disjoint {{ {elements} }}"),
        }
    }
}

/// Where a theory atom stands in its rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Head,
    /// In the body of a rule for `d`.
    Derives,
    /// Under `not` in a constraint.
    Required,
}

#[derive(Clone)]
struct Rule {
    atom: TheoryAtom,
    place: Place,
    body: Condition,
}

impl Rule {
    fn text(&self) -> String {
        let atom = self.atom.text();
        match self.place {
            Place::Head => format!("{atom}{}.\n", self.body.after(":-")),
            Place::Derives => format!("d :- {atom}{}.\n", self.body.after(",")),
            Place::Required => format!(":- not {atom}{}.\n", self.body.after(",")),
        }
    }
}

/// A weak constraint.
#[derive(Clone, Copy)]
struct Penalty {
    weight: i64,
    priority: i64,
    condition: Condition,
}

/// A model as [`describe`](super::describe) gives it, with its costs.
pub type Answer = (String, Vec<i64>);

#[derive(Clone)]
pub struct Program {
    pub is_difference_logic: bool,
    /// The least and the greatest value of each variable.
    domains: [(i64, i64); 3],
    rules: Vec<Rule>,
    /// What `&minimize` has. In difference logic, it is `x`.
    objective: Vec<Element>,
    penalties: Vec<Penalty>,
}

impl Program {
    pub fn random(rng: &mut Rng, is_difference_logic: bool, has_objective: bool) -> Self {
        let rule = |rng: &mut Rng| {
            let kinds = [
                Kind::Diff,
                Kind::Sum,
                Kind::Sum,
                Kind::Nsum,
                Kind::Dom(rng.usize(..3)),
                Kind::Distinct,
                Kind::Disjoint,
            ];
            let kind = if is_difference_logic { Kind::Diff } else { kinds[rng.usize(..kinds.len())] };
            let is_comparison = matches!(kind, Kind::Diff | Kind::Sum | Kind::Nsum);
            let place = [Place::Head, Place::Derives, Place::Required]
                [if is_comparison { rng.usize(..3) } else { 0 }];
            // A body that reads `d` could turn out false in grounding, which takes its theory atom away.
            let atoms = if place == Place::Head { ATOMS.len() } else { DERIVED };
            let body = if rng.u32(..4) == 0 { Condition::TRUE } else { Condition::random(rng, 1, atoms) };
            Rule { atom: TheoryAtom::random(rng, kind), place, body }
        };
        let domain = |rng: &mut Rng| {
            let low = if is_difference_logic { rng.i64(0..=1) } else { rng.i64(-4..=1) };
            (low, low + rng.i64(1..=6))
        };
        let mut program = Self {
            is_difference_logic,
            domains: [domain(rng), domain(rng), domain(rng)],
            rules: (0..rng.usize(1..=6)).map(|_| rule(rng)).collect(),
            objective: Vec::new(),
            penalties: Vec::new(),
        };
        if has_objective {
            program.objective = if is_difference_logic {
                vec![Element { term: Term(vec![(1, vec![0])]), extent: 0, condition: Condition::TRUE }]
            } else {
                TheoryAtom::random(rng, Kind::Sum).elements
            };
            let penalty = |rng: &mut Rng| Penalty {
                weight: rng.i64(-4..=4),
                priority: rng.i64(-1..=1),
                condition: Condition::random(rng, 1, DERIVED),
            };
            program.penalties = (0..rng.usize(..4)).map(|_| penalty(rng)).collect();
        }
        program
    }

    /// The program without the rules in heads after the first `count` rules, and those as text.
    pub fn split(&self, count: usize) -> (Self, String) {
        let mut first = self.clone();
        let mut index = 0;
        let is_late = |rule: &mut Rule| {
            index += 1;
            index > count && rule.place != Place::Derives
        };
        let rest = first.rules.extract_if(.., is_late).map(|rule| rule.text()).collect();
        (first, rest)
    }

    pub fn text(&self) -> String {
        let mut text = "{ a; b; c }.\n#defined d/0.\n".to_owned();
        for (name, (low, high)) in VARIABLES.iter().zip(self.domains) {
            text += &if self.is_difference_logic {
                format!("&diff {{ {name} }} >= {low}. &diff {{ {name} }} <= {high}.\n")
            } else {
                format!("&dom {{ {low} .. {high} }} = {name}.\n")
            };
        }
        text.extend(self.rules.iter().map(Rule::text));
        if !self.is_difference_logic && !self.objective.is_empty() {
            let element = |element: &Element| element.term.text() + &element.condition.after(":");
            text += &format!(
                "&minimize {{ {} }}.\n",
                self.objective.iter().map(element).collect::<Vec<_>>().join("; ")
            );
        }
        for (index, Penalty { weight, priority, condition }) in self.penalties.iter().enumerate() {
            text += &format!("{}. [{weight}@{priority},{index}]\n", condition.after(":~"));
        }
        text
    }

    /// Whether two rules have one theory atom. In difference logic, that would split into cases only once.
    pub fn repeats_an_atom(&self) -> bool {
        let mut texts: Vec<String> = self.rules.iter().map(|rule| rule.atom.text()).collect();
        texts.sort();
        texts.windows(2).any(|pair| pair[0] == pair[1])
    }

    fn worlds(&self) -> Vec<World> {
        let [x, y, z] = self.domains.map(|(low, high)| low..=high);
        let mut worlds = Vec::new();
        for values in x
            .flat_map(|x| y.clone().map(move |y| (x, y)))
            .flat_map(|(x, y)| z.clone().map(move |z| [x, y, z]))
        {
            for bits in 0..8 {
                let mut world = World { atoms: [bits & 1 > 0, bits & 2 > 0, bits & 4 > 0, false], values };
                let derives = |rule: &Rule| {
                    rule.place == Place::Derives && rule.body.holds(world) && rule.atom.holds(world)
                };
                world.atoms[DERIVED] = self.rules.iter().any(derives);
                let is_met = |rule: &Rule| {
                    rule.place == Place::Derives || !rule.body.holds(world) || rule.atom.holds(world)
                };
                if self.rules.iter().all(is_met) {
                    worlds.push(world);
                }
            }
        }
        worlds
    }

    /// In difference logic, the worlds with the same cases are one model, which has their least values.
    fn least_worlds(&self) -> Vec<World> {
        let mut by_case: BTreeMap<_, World> = BTreeMap::new();
        for world in self.worlds() {
            let case = |rule: &Rule| {
                let is_decided = rule.place != Place::Head || rule.body.holds(world);
                let has_sides = matches!(rule.atom.operator, "=" | "!=");
                is_decided.then(|| (rule.atom.holds(world), has_sides.then(|| rule.atom.comparison(world))))
            };
            let least =
                by_case.entry((world.atoms, Vec::from_iter(self.rules.iter().map(case)))).or_insert(world);
            least.values = [0, 1, 2].map(|index| least.values[index].min(world.values[index]));
        }
        by_case.into_values().collect()
    }

    fn costs(&self, world: World) -> Vec<i64> {
        let mut by_priority = BTreeMap::new();
        if !self.objective.is_empty() {
            by_priority.insert(0, total(&self.objective, world));
        }
        for Penalty { weight, priority, condition } in &self.penalties {
            *by_priority.entry(*priority).or_default() += if condition.holds(world) { *weight } else { 0 };
        }
        by_priority.into_values().rev().collect()
    }

    /// All models, sorted.
    pub fn answers(&self) -> Vec<Answer> {
        let worlds = if self.is_difference_logic { self.least_worlds() } else { self.worlds() };
        let describe = |world: World| {
            let atoms: Vec<&str> = (0..4).filter(|&atom| world.atoms[atom]).map(|atom| ATOMS[atom]).collect();
            let values = VARIABLES.iter().zip(world.values).map(|(name, value)| format!("{name}={value}"));
            format!("{} | {}", atoms.join(" "), values.collect::<Vec<_>>().join(" "))
        };
        let mut answers: Vec<Answer> =
            worlds.into_iter().map(|world| (describe(world), self.costs(world))).collect();
        answers.sort();
        answers
    }
}
