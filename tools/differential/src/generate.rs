//! Random safe programs with variables, over the whole grammar, whose grounding is finite.
//!
//! `d/1`, `e/2` and `u/1` are data. `a`, `b`, `c`, `p/1`, `-p/1`, `q/1`, `s/2` and `r/1` have rules, with any
//! recursion. Only variables bound by data may be computed with in a head, so nothing grows forever.

use fastrand::Rng;

/// A statement in the pieces that shrinking can drop.
#[derive(Clone)]
pub struct Statement {
    pub head: String,
    pub separator: &'static str,
    pub body: Vec<String>,
    pub tail: String,
}

impl std::fmt::Display for Statement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let separator = if self.body.is_empty() && self.separator != ":~" && !self.head.is_empty() {
            ""
        } else {
            self.separator
        };
        write!(f, "{} {separator} {}. {}", self.head, self.body.join("; "), self.tail)
    }
}

impl Statement {
    /// For a disjunction, the constraint that its body is not true with its whole head false.
    pub fn implied_constraint(&self) -> Option<Self> {
        let is_disjunction = self.separator == ":-"
            && !self.head.contains(['{', '\n'])
            && (self.head.contains(" ; ") || self.head.contains(" : "));
        let negated = self.head.split(" ; ").map(|element| {
            element.strip_prefix("not not ").map_or(format!("not {element}"), |rest| format!("not {rest}"))
        });
        is_disjunction.then(|| Self {
            head: String::new(),
            body: self.body.iter().cloned().chain(negated).collect(),
            ..self.clone()
        })
    }

    /// A head aggregate as its definition reads: a choice for each atom, and a constraint.
    pub fn spelled_out(&self) -> Vec<Self> {
        let parts = self.head.split_once("{ ").and_then(|(left, rest)| Some((left, rest.rsplit_once(" }")?)));
        let Some((left, (elements, right))) = parts else { return vec![self.clone()] };
        let has_tuples = ["#count", "#sum", "#min", "#max"].iter().any(|function| left.contains(function));
        let (mut rules, mut counted) = (Vec::new(), Vec::new());
        for element in elements.split("; ") {
            let (tuple, choice) = element.split_once(" : ").filter(|_| has_tuples).unwrap_or(("", element));
            rules.push(Self { head: format!("{{ {choice} }}"), ..self.clone() });
            counted.push(if has_tuples {
                format!("{tuple} : {}", choice.replace(" : ", ", "))
            } else {
                choice.to_owned()
            });
        }
        let bounds = format!("not {left}{{ {} }}{right}", counted.join("; "));
        rules.push(Self {
            head: String::new(),
            body: [self.body.as_slice(), &[bounds]].concat(),
            ..self.clone()
        });
        rules
    }
}

/// The variables in scope.
#[derive(Clone, Default)]
struct Scope {
    /// Bound by data.
    data: Vec<&'static str>,
    /// Bound by a predicate that has rules.
    derived: Vec<&'static str>,
}

struct Generator(Rng);

pub fn program(seed: u64) -> Vec<Statement> {
    let mut generator = Generator(Rng::with_seed(seed));
    let data = generator.pick(&[
        "d(1..2)",
        "d(1..2)",
        "d(0;1;2)",
        "d(1;x)",
        "d(-1;2)",
        "d(1;f(1);\"s\")",
        "d((1,2);2)",
        "d(1..k)",
    ]);
    let edges = generator.pick(&["e(1,2;2,1)", "e(1,1;1,2)", "e(1,2;2,3)", "e(x,1;1,x;2,0)"]);
    let choice = generator.pick(&[
        "{ a; p(1) }",
        "{ p(1..2) }",
        "{ a; b }",
        "a; b",
        "{ q(X) : d(X) } 2",
        "{ c; s(1,2) }",
        "p(1)",
    ]);
    let input = generator.pick(&["u(1)", "{ u(1) }", "u(1); u(2)", "u(1..2)"]);
    let fixed = [data, edges, choice, input, "#const k = 2"].map(|text| Statement {
        head: text.to_owned(),
        separator: ":-",
        body: Vec::new(),
        tail: String::new(),
    });
    fixed.into_iter().chain((0..generator.0.usize(2..8)).map(|_| generator.statement())).collect()
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.0.u32(0..100) < percent
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.0.usize(0..options.len())]
    }

    fn several(&mut self, most: usize, separator: &str, mut item: impl FnMut(&mut Self) -> String) -> String {
        (0..self.0.usize(1..=most)).map(|_| item(self)).collect::<Vec<_>>().join(separator)
    }

    fn leaf(&mut self, variables: &[&'static str]) -> String {
        match self.0.u32(0..100) {
            0..60 if !variables.is_empty() => self.pick(variables),
            0..92 => self.pick(&["1", "1", "2", "2", "0", "k"]),
            _ => self.pick(&["x", "-x", "3", "-1", "#inf", "#sup", "\"s\"", "()", "f(1)", "(1,2)"]),
        }
        .to_owned()
    }

    fn term(&mut self, scope: &Scope) -> String {
        let [one, other] = [(); 2].map(|()| self.leaf(&scope.data));
        match self.0.u32(0..100) {
            0..78 => self.leaf(&[scope.data.as_slice(), &scope.derived].concat()),
            78..87 => format!(
                "{one} {} {other}",
                self.pick(&["+", "+", "-", "-", "*", "/", "\\", "**", "&", "?", "^"])
            ),
            87..90 => self.pick(&["-(_)", "|_|", "~(_)"]).replace('_', &one),
            90..93 => self.pick(&["f(_)", "(_,2)", "-f(_)"]).replace('_', &one),
            // clingo merges the instances of a conditional head whose local variable is only in an interval or a pool.
            93..97 => {
                format!("({one}..{other})").replace(['L', '#'], "k").replace("kinf", "0").replace("ksup", "3")
            }
            _ => format!("({one};{other})").replace('L', "k"),
        }
    }

    fn atom(&mut self, scope: &Scope, is_anonymous: bool) -> String {
        let [one, other] =
            [(); 2].map(|()| if is_anonymous && self.chance(12) { "_".to_owned() } else { self.term(scope) });
        match self.0.u32(0..100) {
            0..38 => self.pick(&["a", "b", "c"]).to_owned(),
            // clingo refuses `not -p(_)`.
            38..44 if one != "_" => format!("-p({one})"),
            38..88 => format!("{}({one})", self.pick(&["p", "p", "p", "q", "q"])),
            _ => format!("s({one},{other})"),
        }
    }

    fn sign(&mut self, percent: u32) -> &'static str {
        if self.chance(percent) { self.pick(&["not ", "not ", "not ", "not not "]) } else { "" }
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["<", "<=", "=", "!=", ">=", ">"])
    }

    fn literal(&mut self, scope: &Scope, is_in_body: bool) -> String {
        let sign = self.sign(if is_in_body { 40 } else { 10 });
        match self.0.u32(0..100) {
            0..85 => format!("{sign}{}", self.atom(scope, is_in_body)),
            85..88 if is_in_body => format!("{sign}r({})", self.leaf(&scope.data)),
            85..94 => format!("{sign}{} {} {}", self.term(scope), self.comparison(), self.term(scope)),
            // clingo takes a negated chain with an undefined term to be true.
            94..98 => format!(
                "{sign}{}",
                [(); 3]
                    .map(|()| format!("{} {}", self.comparison(), self.leaf(&scope.data)))
                    .join(" ")
                    .trim_start_matches(['<', '>', '=', '!'])
            ),
            _ => format!("{sign}{}", self.pick(&["#true", "#false"])),
        }
    }

    /// A literal that binds a variable, which it adds to the scope.
    fn binder(&mut self, variable: &'static str, scope: &mut Scope) -> String {
        let other = self.leaf(&scope.data);
        let is_data = self.chance(60);
        let pattern = if is_data {
            self.pick(&[
                "d(V)",
                "d(V)",
                "d(V)",
                "d(V)",
                "e(V,_)",
                "e(O,V)",
                "V = 1..2",
                "V = O",
                "d(V+1)",
                "d(-V)",
                "d(2*V)",
                "0 < V < 3",
                "d((V,_))",
                "f(V) = f(O)",
            ])
        } else {
            self.pick(&["p(V)", "p(V)", "q(V)", "q(V)", "s(V,_)", "s(O,V)", "p(f(V))", "-p(V)", "s(V,V)"])
        };
        if is_data { &mut scope.data } else { &mut scope.derived }.push(variable);
        pattern.replace('V', variable).replace('O', &other)
    }

    /// `front : condition`, where `front` may use a local variable of the condition.
    fn conditioned(
        &mut self,
        scope: &Scope,
        is_required: bool,
        front: impl FnOnce(&mut Self, &Scope) -> String,
    ) -> String {
        let mut scope = scope.clone();
        let mut condition = Vec::from_iter(self.chance(50).then(|| self.binder("L", &mut scope)));
        if self.chance(25) || is_required && condition.is_empty() {
            condition.push(self.literal(&scope, true));
        }
        let front = front(self, &scope);
        if condition.is_empty() { front } else { format!("{front} : {}", condition.join(", ")) }
    }

    /// Its condition is outside the recursion: clingo loses models or rules if it is inside.
    fn conditional_disjunct(&mut self, scope: &Scope) -> String {
        let inner = Scope { data: [scope.data.as_slice(), &["L"]].concat(), ..scope.clone() };
        // clingo also merges the instances of a comparison.
        let literal = if self.chance(80) {
            format!("{}{}", self.sign(15), self.atom(&inner, false))
        } else {
            self.literal(scope, false)
        };
        format!(
            "{literal} : {}",
            self.pick(&["d(L)", "u(L)", "u(L)", "e(L,_), not u(L)", "L = 1..2, not not u(1)"])
        )
    }

    fn tuple(&mut self, scope: &Scope, is_in_body: bool) -> String {
        if !is_in_body {
            // Whether clingo evaluates a head's tuple depends on which variables are in it.
            return format!("{},{}", self.leaf(&scope.data), self.leaf(&scope.derived));
        }
        let weight =
            if self.chance(35) { self.pick(&["-1", "-2", "2", "3"]).to_owned() } else { self.term(scope) };
        if self.chance(50) { weight } else { format!("{weight},{}", self.term(scope)) }
    }

    fn braces(&mut self, scope: &Scope, is_in_body: bool) -> String {
        if self.chance(if is_in_body { 25 } else { 75 }) {
            return format!(
                "{{ {} }}",
                self.several(3, "; ", |this| this
                    .conditioned(scope, false, |this, scope| this.literal(scope, is_in_body)))
            );
        }
        let front = |this: &mut Self, scope: &Scope| {
            if is_in_body {
                this.tuple(scope, true)
            } else {
                format!("{} : {}", this.tuple(scope, false), this.literal(scope, false))
            }
        };
        let function = self.pick(&["#count", "#sum", "#sum", "#sum+", "#min", "#max"]);
        format!(
            "{function} {{ {} }}",
            self.several(3, "; ", |this| this.conditioned(scope, is_in_body, front))
        )
    }

    fn aggregate(&mut self, scope: &Scope, is_in_body: bool) -> String {
        let braces = self.braces(scope, is_in_body);
        let left = if self.chance(30) {
            format!("{} {}", self.term(scope), self.comparison())
        } else {
            String::new()
        };
        let right = if self.chance(if is_in_body { 85 } else { 35 }) {
            format!("{} {}", self.comparison(), self.term(scope))
        } else {
            String::new()
        };
        format!("{left} {braces} {right}")
    }

    fn body_item(&mut self, scope: &Scope) -> String {
        match self.0.u32(0..100) {
            0..66 => self.literal(scope, true),
            66..88 => format!("{}{}", self.sign(25), self.aggregate(scope, true)),
            _ => self.conditioned(scope, true, |this, scope| this.literal(scope, true)),
        }
    }

    fn statement(&mut self) -> Statement {
        let mut scope = Scope::default();
        let mut body: Vec<String> = ["X", "Y"][..self.0.usize(0..5) / 2]
            .iter()
            .map(|variable| self.binder(variable, &mut scope))
            .collect();
        let kind = self.0.u32(0..100);
        let extra = if (62..67).contains(&kind) { 2 } else { self.0.usize(0..5).div_ceil(2) };
        body.extend((0..extra).map(|_| self.body_item(&scope)));
        let (head, separator, tail) = match kind {
            0..42 => (self.literal(&scope, false), ":-", String::new()),
            42..62 => (self.aggregate(&scope, false), ":-", String::new()),
            62..67 => (String::new(), ":-", String::new()),
            67..80 => (
                self.several(3, " ; ", |this| {
                    if this.chance(30) {
                        this.conditional_disjunct(&scope)
                    } else {
                        this.literal(&scope, false)
                    }
                }),
                ":-",
                String::new(),
            ),
            80..88 => {
                body.push(format!("N = {}", self.braces(&scope, true)));
                ("r(N)".to_owned(), ":-", String::new())
            }
            88..93 => (
                String::new(),
                ":~",
                format!("[{}@{},{}]", self.term(&scope), self.pick(&["0", "1"]), self.term(&scope)),
            ),
            93..96 => (format!("#show t({})", self.term(&scope)), ":", String::new()),
            96..98 => (format!("#edge ({},{})", self.term(&scope), self.term(&scope)), ":", String::new()),
            _ => {
                let head = self.pick(&[
                    "#show p/1",
                    "#show a/0. #show -p/1",
                    "#external x(1..2). [free]\nb :- x(1), not x(2)",
                    "#external y. [true]\nc :- y",
                ]);
                return Statement {
                    head: head.to_owned(),
                    separator: ":-",
                    body: Vec::new(),
                    tail: String::new(),
                };
            }
        };
        self.0.shuffle(&mut body);
        // clingo confuses local variables of one name in a head and its body.
        Statement { head: head.replace('L', "H"), separator, body, tail }
    }
}
