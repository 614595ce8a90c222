//! Seeded programs in a beginner's style: guessed values, helper predicates and sums, compared in many ways.

use fastrand::Rng;

/// A predicate that bodies may read.
#[derive(Clone, Copy)]
struct Predicate {
    name: &'static str,
    arity: usize,
}

const GUESSED: [Predicate; 2] = [Predicate { name: "v", arity: 2 }, Predicate { name: "w", arity: 1 }];
const FACTS: [Predicate; 2] = [Predicate { name: "k", arity: 1 }, Predicate { name: "e", arity: 2 }];
const HELPERS: [&str; 3] = ["f", "g", "h"];
const VARIABLES: [&str; 6] = ["A", "B", "X", "Y", "Z", "U"];

/// The parts are grounded together, or one after the other.
pub struct Program {
    pub base: String,
    /// It reads the base's predicates, and may derive its external.
    pub later: String,
}

struct Generator {
    rng: Rng,
    helpers: Vec<Predicate>,
    /// The variables that the present body binds.
    bound: Vec<&'static str>,
}

pub fn program(seed: u64) -> Program {
    let mut generator = Generator { rng: Rng::with_seed(seed), helpers: Vec::new(), bound: Vec::new() };
    let mut base = generator.guesses();
    for name in &HELPERS[..generator.rng.usize(0..=3)] {
        base.extend(generator.helper(name));
    }
    for _ in 0..generator.rng.usize(1..=3) {
        base.push(generator.reader());
    }
    if generator.rng.bool() {
        base.push("#show v/2. #show w/1. #show r/1.".to_owned());
        base.extend(generator.rng.bool().then(|| "#show f/1. #show g/2. #show h/1.".to_owned()));
    }
    generator.rng.shuffle(&mut base);
    let closing = generator.pick(&["", "", "{ y }. x :- y. x :- r(_).", "{ y }. x :- y. x :- f(_)."]);
    // Text that is added later cannot keep the earlier rules from being rewritten.
    let later =
        std::iter::repeat_with(|| generator.reader()).find(|rule| !rule.starts_with("#external")).unwrap();
    Program { base: base.join("\n"), later: format!("{} {closing}", later.replace("r(", "s(")) }
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn guesses(&mut self) -> Vec<String> {
        let values = self.pick(&["0..2", "1..3", "-1;1;4", "0..3", "1;2;a", "b;a;f(1)"]);
        let keys = if values == "0..3" { "1..2" } else { self.pick(&["1..2", "1..2", "1..3"]) };
        let edges =
            Vec::from_iter((0..4).map(|_| format!("e({},{}).", self.rng.i32(0..4), self.rng.i32(0..4))));
        let guess = self.pick(&[
            "{ v(A,X) : d(X) } = 1 :- k(A).",
            "{ v(A,X) : d(X) } = 1 :- k(A).",
            "{ v(A,X) : d(X) } <= 1 :- k(A).",
            "{ v(A,X) : d(X) } = 1 :- k(A), w(A).",
            "{ v(A,X) : d(X) } = 1 :- k(A), A > 1. v(1,1).",
            "{ v(A,X) : d(X) } :- k(A). :- v(A,X), v(A,Y), X < Y.",
            "{ v(1,X) : d(X) }. :- not v(1,_). v(2,1).",
            "{ v(A,X) : d(X), k(A) } 2.",
            "v(A,X) : d(X) :- k(A).",
        ]);
        let other = self.pick(&[
            "{ w(1..2) }.",
            "{ w(1..3) } = 1.",
            "{ w(1) }. w(3).",
            "#external x. [free] w(1) :- x. { w(2) }.",
            "#external x. [free] { w(1..2) } = 1 :- x.",
        ]);
        vec![format!("d({values}). k({keys}). {}", edges.concat()), guess.to_owned(), other.to_owned()]
    }

    fn variable(&mut self) -> &'static str {
        if self.bound.is_empty() { "1" } else { self.bound[self.rng.usize(..self.bound.len())] }
    }

    fn term(&mut self) -> String {
        let (one, other) = (self.variable(), self.variable());
        let number = self.rng.i32(0..4);
        match self.rng.u32(..20) {
            0..=8 => one.to_owned(),
            9 | 10 => number.to_string(),
            11 | 12 => format!("{one}+{number}"),
            13 => format!("{one}+{other}"),
            14 => format!("{one}-{other}"),
            15 | 16 => format!("|{one}-{other}|"),
            17 => format!("{}*{one}", number - 1),
            18 => format!("{one}{}{other}", self.pick(&["*", "\\", "/"])),
            _ => self.pick(&["-@", "(@,1)", "a"]).replace('@', one),
        }
    }

    fn comparison(&mut self) -> String {
        format!("{} {} {}", self.term(), self.pick(&["<", "<=", ">", ">=", "=", "!=", "<"]), self.term())
    }

    fn predicate(&mut self) -> Predicate {
        match self.rng.u32(..10) {
            0..=3 if !self.helpers.is_empty() => self.helpers[self.rng.usize(..self.helpers.len())],
            4 => self.pick(&FACTS),
            5 => GUESSED[1],
            _ => GUESSED[0],
        }
    }

    /// An atom that may bind variables.
    fn binding_atom(&mut self) -> String {
        let Predicate { name, arity } = self.predicate();
        let mut arguments = Vec::new();
        let mut new = Vec::new();
        for _ in 0..arity {
            let fresh = VARIABLES.into_iter().find(|name| !self.bound.contains(name) && !new.contains(name));
            arguments.push(match fresh.filter(|_| self.bound.is_empty() || !self.one_in(3)) {
                Some(fresh) => {
                    new.push(fresh);
                    fresh.to_owned()
                }
                None if self.one_in(3) => self.term(),
                None if self.one_in(6) => "_".to_owned(),
                None => self.variable().to_owned(),
            });
        }
        self.bound.extend(new);
        format!("{name}({})", arguments.join(","))
    }

    fn bound_atom(&mut self) -> String {
        let Predicate { name, arity } = self.predicate();
        format!("{name}({})", Vec::from_iter((0..arity).map(|_| self.term())).join(","))
    }

    fn sum(&mut self) -> String {
        format!("#sum {{ {} }}", self.pick(&["V,K : v(K,V)", "K*3,K : w(K)", "V-1 : v(1,V); 2,K : w(K)"]))
    }

    fn aggregate(&mut self) -> String {
        let key = self.variable();
        let elements = self.pick(&[
            "V,K : v(K,V)",
            "V : v(@,V)",
            "K*2-3,K : w(K); 2,K,V : v(K,V), K != @",
            "K : v(K,@)",
        ]);
        let function = self.pick(&["#sum", "#sum", "#sum", "#count", "#sum+", "#max", "#min", "#max"]);
        match self.helpers.last().copied() {
            Some(Predicate { name, arity }) if self.one_in(3) => {
                let atom = if arity == 1 { format!("{name}(V), k(K)") } else { format!("{name}(K,V)") };
                let tuple = self.pick(&["V", "V", "V,K", "V,K", "K", "1,K", "V,K,V"]);
                let test = self.pick(&["", "", ", e(K,V)", ", V > 1", ", V != @", ", K != @", ", w(K)"]);
                format!("{function} {{ {tuple} : {atom}{} }}", test.replace('@', key))
            }
            _ => format!("{function} {{ {} }}", elements.replace('@', key)),
        }
    }

    /// A body item that reads the last helper under `not` or in a condition.
    fn use_of_helper(&mut self) -> String {
        let Some(Predicate { name, arity }) = self.helpers.last().copied() else { return self.comparison() };
        let key = if arity == 2 { format!("{},", self.pick(&["1", "2", "3", "@"])) } else { String::new() };
        let item =
            self.pick(&["not %@)", "not %@)", "not %_)", "not not %_)", "w(1) : %V), V > @", "w(V) : %V)"]);
        item.replace('%', &format!("{name}({key}")).replace('@', self.variable())
    }

    fn body(&mut self) -> String {
        self.bound.clear();
        let mut items = Vec::from_iter((0..self.pick(&[1, 2, 2, 2, 3, 3, 4])).map(|_| self.binding_atom()));
        if self.one_in(8) {
            items.push(format!("S = {}", self.aggregate()));
            self.bound.push("S");
        }
        if self.one_in(10) {
            items.push(self.pick(&["T = @", "T = @+1", "T = 0..@"]).replace('@', self.variable()));
            self.bound.push("T");
        }
        for _ in 0..self.rng.usize(0..=3) {
            items.push(match self.rng.u32(..17) {
                0 | 1 => format!("not {}", self.bound_atom()),
                2 => format!("not not {}", self.bound_atom()),
                3 => format!("not v({},_)", self.variable()),
                4 => format!("{} > {}", self.aggregate(), self.variable()),
                5 => format!("{} = {}", self.variable(), self.sum()),
                6 | 7 => self.use_of_helper(),
                _ => self.comparison(),
            });
        }
        items.join("; ")
    }

    fn helper(&mut self, name: &'static str) -> Vec<String> {
        let arity = self.rng.usize(1..=2);
        let mut rules = Vec::new();
        for _ in 0..self.pick(&[1, 1, 1, 2]) {
            let (body, mut arguments) = match self.rng.u32(..5) {
                0 | 1 => {
                    self.bound = if arity == 2 { vec!["A"] } else { Vec::new() };
                    (
                        format!("{}S = {}", if arity == 2 { "k(A), " } else { "" }, self.aggregate()),
                        vec!["A".to_owned(), "S".to_owned()],
                    )
                }
                2 => (
                    "v(A,X), e(A,B)".to_owned(),
                    vec!["A".to_owned(), self.pick(&["X+B", "X", "B-X", "f(X)"]).to_owned()],
                ),
                _ => (self.body(), vec![self.term(), self.term()]),
            };
            rules.push(format!("{name}({}) :- {body}.", arguments.split_off(2 - arity).join(",")));
        }
        self.helpers.push(Predicate { name, arity });
        rules
    }

    fn reader(&mut self) -> String {
        let body = self.body();
        let (one, other) = (self.term(), self.variable());
        match self.rng.u32(..18) {
            16 => format!("#external z({other}) : {body}. [true]"),
            17 => format!(
                ":~ S = {}, T = {}. [|S-T|{}]",
                self.sum(),
                self.sum(),
                self.pick(&["", "*2-1", "*-1"])
            ),
            0..=2 => format!("r({other}) :- {body}."),
            3 => format!("{{ r(1) }} :- {body}."),
            4 => format!("r(1) ; r(2) :- {body}."),
            5 => format!("r(1) :- {body}, not r(2). r(2) :- not r(1)."),
            6 => format!(":~ {body}. [{one}] :~ w(1). [2]"),
            7 => format!(":~ {body}. [{one},{other}] :~ w(1). [1,1]"),
            8 => format!("#show t({one}) : {body}. #show t(1) : w(1)."),
            _ => format!(":- {body}."),
        }
    }
}
