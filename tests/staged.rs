//! XY-stratified programs, which are evaluated stage by stage.

use fastrand::Rng;
use wellset::{Aggregates, Options, Semantics};

use crate::properties::varied;
use crate::support::{REDUCTS, answers, answers_with, assert_answers, grounded, options, run, seeds};
use crate::work::{measured, measured_with};

const PREDICATES: [&str; 3] = ["p", "q", "r"];

/// Makes programs over stages from 0 to 4 and values from 0 to 2. Most of them are XY-stratified.
struct Generator {
    rng: Rng,
    /// By predicate, whether the stage is its first argument or its second.
    is_stage_first: [bool; 3],
    /// Whether an aggregate assigns a variable that nothing else binds.
    has_assignment: bool,
}

/// How one rule writes its own stage and the one before.
struct Stages {
    own: &'static str,
    before: &'static str,
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn atom(&self, predicate: usize, stage: &str, value: &str) -> String {
        let [first, second] = if self.is_stage_first[predicate] { [stage, value] } else { [value, stage] };
        format!("{}({first},{second})", PREDICATES[predicate])
    }

    /// An atom that a rule for `head` can read under `not`, and now and then one that it cannot.
    fn settled_atom(&mut self, head: usize, stages: &Stages, value: &str) -> String {
        let predicate = self.rng.usize(..3);
        let stage = match self.rng.u8(..40) {
            0 => "T+2",
            1..4 => "0",
            4..7 => "T-2",
            7 => stages.own,
            8..24 if predicate < head => stages.own,
            _ => stages.before,
        };
        self.atom(predicate, stage, value)
    }

    fn aggregate(&mut self, head: usize, stages: &Stages) -> String {
        let function = self.pick(&["#count", "#sum", "#min", "#max"]);
        let atom = self.settled_atom(head, stages, "Y");
        let condition = match self.rng.u8(..6) {
            0 => format!("x(Y), not {atom}"),
            1 => format!("{atom}, Y != X"),
            2 => {
                let predicate = self.rng.usize(..3);
                format!("{}, S < {}", self.atom(predicate, "S", "Y"), stages.own)
            }
            3 => {
                let predicate = self.rng.usize(..3);
                format!("{}, T-3 < S, S <= {}", self.atom(predicate, "S", "Y"), stages.before)
            }
            _ => atom,
        };
        format!("{function} {{ {},Y : {condition} }}", self.pick(&["Y", "1-Y"]))
    }

    fn literal(&mut self, head: usize, stages: &Stages) -> String {
        let value = self.pick(&["X", "X", "2-X", "1", "_"]);
        match self.rng.u8(..10) {
            0..4 => format!("not {}", self.settled_atom(head, stages, value)),
            4 => format!("not not {}", self.settled_atom(head, stages, value)),
            5 => self.settled_atom(head, stages, value),
            6 => {
                format!("{} : {}", self.settled_atom(head, stages, "Y"), self.settled_atom(head, stages, "Y"))
            }
            _ => {
                let sign = self.pick(&["", "", "not "]);
                let comparison = self.pick(&["<", "=", "!=", ">="]);
                format!("{sign}{} {comparison} {}", self.aggregate(head, stages), self.pick(&["1", "2", "X"]))
            }
        }
    }

    /// A rule without its period.
    fn rule(&mut self) -> String {
        let head = self.rng.usize(..3);
        let stages = if self.rng.bool() {
            Stages { own: "T+1", before: "T" }
        } else {
            Stages { own: "T", before: "T-1" }
        };
        let source = self.rng.usize(..3);
        let mut body = vec![match self.rng.u8(..10) {
            0 => "t(T); x(X)".to_owned(),
            1 | 2 => self.atom(source.min(head), stages.own, "X"),
            3 => format!("t(T); {}; R < {}", self.atom(source, "R", "X"), stages.own),
            4 => format!("t(T); {}; R <= {}", self.atom(source.min(head), "R", "X"), stages.own),
            5 => format!("{}; x(D); D > 0; T = R+D", self.atom(source, "R", "X")),
            6 => {
                let [one, other] = [self.atom(source, "R", "X"), self.atom(head, "Q", "_")];
                format!("t(T); {one}; {other}; R < {0}; Q <= {0}", stages.own)
            }
            _ => self.atom(source, stages.before, "X"),
        }];
        // A rule that reads any earlier stage can also test that stage.
        if body[0].contains('R') && self.rng.bool() {
            body.push(self.literal(head, &Stages { own: "R", before: "R-1" }));
        }
        body.push(format!("{} <= 4", stages.own));
        for _ in 0..self.rng.usize(..3) {
            body.push(self.literal(head, &stages));
        }
        let mut value = self.pick(&["X", "X", "(X+1)\\3"]);
        if self.rng.u8(..6) == 0 {
            self.has_assignment = true;
            value = "N";
            body.push(format!("N = {}; 0 <= N; N <= 2", self.aggregate(head, &stages)));
        }
        format!("{} :- {}", self.atom(head, stages.own, value), body.join("; "))
    }
}

fn rule_count(text: &str) -> u64 {
    grounded(text, &options(|_| {})).unwrap().statistics().get("rules")
}

#[test]
fn evaluation_in_stages_agrees_with_the_general_path() {
    let mut staged = 0;
    for seed in seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let is_stage_first = [rng.bool(), rng.bool(), rng.bool()];
        let mut generator = Generator { rng, is_stage_first, has_assignment: false };
        let facts =
            [generator.atom(0, "0", "0..1"), generator.atom(1, "0", "2"), generator.atom(2, "2", "1")];
        let rules: Vec<String> = (0..generator.rng.usize(3..8)).map(|_| generator.rule()).collect();
        let program = |condition: &str| {
            let rules: String = rules.iter().map(|rule| format!("{rule}{condition}.\n")).collect();
            format!("t(0..4). x(0..2). {}. #show p/2. #show q/2. #show r/2.\n{rules}", facts.join(". "))
        };
        // The grounder does not see that `u` is true, and so takes the general path.
        let general = program("; u") + "#external u. [true]";
        let mut meanings = vec![(Semantics::WellFounded, Aggregates::Ferraris)];
        meanings.extend(REDUCTS.map(|reduct| (Semantics::Stable, reduct)));
        meanings.retain(|&(_, reduct)| reduct != Aggregates::Ks || !generator.has_assignment);
        for meaning in meanings {
            let chosen = varied(seed, |options| (options.semantics, options.aggregates) = meaning);
            let text = program("");
            assert_eq!(answers_with(&text, &chosen), answers_with(&general, &chosen), "{meaning:?}:\n{text}");
        }
        staged += usize::from(rule_count(&program("")) == 0);
    }
    assert!(staged > 300, "only {staged} programs were evaluated to facts");
}

/// The same breadth-first search on a path of `n` edges with edges back to its start, written in several ways.
const LEVELS: [&str; 5] = [
    "level(0,0). level(T+1,Y) :- level(T,X), edge(X,Y), not level(0,Y). depth(D) :- D = #max { T : level(T,_) }.",
    "level(0,0). level(Y,T) :- level(X,T-1), edge(X,Y), not level(Y,T-2), not start(Y,T-1).
     start(0,T) :- level(_,T). depth(D) :- D = #max { T : level(_,T) }.",
    "level(0,0). level(U,Y) :- level(T,X), U = T+1, edge(X,Y), #count { S : level(S,Y), S < U } = 0.
     depth(D) :- D = #max { T : level(T,_) }.",
    "holds(at(0),0). holds(blocked(0),T) :- holds(at(_),T).
     holds(at(Y),T+1) :- holds(at(X),T), edge(X,Y), not holds(blocked(Y),T). depth(D) :- D = #max { T : holds(_,T) }.",
    "time(1..2*n). level(0,0). level(T,Y) :- time(T), level(T-1,X), edge(X,Y), not level(0,Y), not level(T-1,Y).
     depth(D) :- D = #max { T : level(T,_) }.",
];

#[test]
fn the_work_is_linear_in_the_stages_wherever_the_stage_stands() {
    for encoding in LEVELS {
        let work = |n: u64| {
            let found = measured(&format!(
                "#const n = {n}. edge(X,X+1) :- X = 0..n-1. edge(1..n,0). {encoding} #show depth/1."
            ));
            assert_eq!(found.answers, [format!("depth({n})")], "{encoding}");
            found.work
        };
        assert!(work(4000) < 5 * work(1000), "{encoding}");
    }
}

#[test]
fn the_work_is_linear_with_steps_of_any_length_and_reads_of_the_past() {
    for encoding in [
        "at(0,1). at(T+D,1+T\\3) :- at(T,D), D > 0, not halt(T).",
        "time(0..2*n). at(0,1). at(U,1+U\\3) :- at(T,D), U = T+D, time(U), T < U, not halt(T).",
        "time(0..n). at(0,0). at(T+1,X) :- at(T,X), not halt(T). halt(T) :- time(T), at(S,X), S <= T, X > 9.",
        "at(0,1). at(T+1,N\\7) :- at(T,_), not halt(T), N = #sum { X,S : at(S,X), T-3 < S, S <= T }.",
        "at(0,0). at(T+1,X) :- at(T,X), not halt(T). halt(T+(0..1)) :- at(T,_), T > n.",
    ] {
        let work = |n: u64| {
            let end = "halt(T) :- at(T,_), T >= n. done :- halt(_). #show done/0.";
            let found = measured(&format!("#const n = {n}. {encoding} {end}"));
            assert_eq!(found.answers, ["done"], "{encoding}");
            found.work
        };
        assert!(work(4000) < 5 * work(1000), "{encoding}");
    }
}

#[test]
fn a_rule_with_a_variable_step_calculates_nothing_for_instances_that_fail() {
    let start = "p(0,4000000000). d(1). q(T;T+1) :- p(T,X), X > 1000. #show p/2.";
    for rule in [
        "p(T+D,X*X) :- p(T,X), d(D), D > 0, not q(T).",
        "p(T+D,X*X) :- p(T,X), d(D), D > 0, not q(T+D).",
        "p(T+D,Y) :- p(T,X), d(D), D > 0, not q(T+0), Y = X*X, Y > 5.",
        "p(T+D,X*X) :- p(T,X), d(D), D > 0, #count { 1 : q(T) } = 0.",
        "p(T+D,Y) :- p(T,X), d(D), D > 0, not q(T), Y = 1..X.",
        "p(T,X*X) :- d(T), X = 4000000000, not q(T-1).",
    ] {
        assert_eq!(measured(&format!("{start} {rule}")).answers, ["p(0,4000000000)"], "{rule}");
    }
    let guarded = "t(0..n). at(0..n). at(U) :- at(T), t(U), T < U, not h(T). h(T) :- at(T).";
    let work = |n: u64| measured(&format!("#const n = {n}. {guarded}")).work;
    assert!(work(4000) < 5 * work(1000));
}

/// If each rule were tried at each stage, these would take hundreds of millions of joins.
#[test]
fn a_rule_is_only_tried_at_the_stages_where_it_can_apply() {
    let states = 3000;
    let step = |state| format!("in(s{},T+1) :- in(s{state},T), not halt(T).\n", (state + 1) % states);
    let machine: String = (0..states).map(step).collect();
    let found = measured(&format!("in(s0,0). halt(T) :- in(s7,T), T > 60000. #show halt/1. {machine}"));
    assert_eq!(found.answers, ["halt(60007)"]);

    let script: String =
        (0..5000).map(|time| format!("halt({time}) :- at({time}), late({time}).\n")).collect();
    let start = "late(4999). at(0). at(T+1) :- at(T), not halt(T). #show halt/1.";
    assert_eq!(measured(&format!("{start} {script}")).answers, ["halt(4999)"]);
}

#[test]
fn the_search_for_stage_arguments_is_bounded() {
    let ring: String = (0..200).map(|at| format!("p{at}(1,1) :- not p{}(1,1).\n", (at + 1) % 200)).collect();
    let found = measured(&format!("{ring} p0(2,2) :- p1(1,1). p1(X,X) :- p0(X,X), X > 5. #show p0/2."));
    assert_eq!(found.answers, ["p0(1,1)", "p0(2,2)"]);
}

const BLINKER: &str = "alive(0,0,-1..1). d(-1..1).
    near(T,X+I,Y+J) :- alive(T,X,Y), d(I), d(J), T < 101.
    around(T,X,Y,N) :- near(T,X,Y), N = #sum { 1,I,J : d(I), d(J), (I,J) != (0,0), alive(T,X+I,Y+J) }.
    alive(T+1,X,Y) :- around(T,X,Y,3).
    alive(T+1,X,Y) :- around(T,X,Y,2), alive(T,X,Y).
    last(X,Y) :- alive(101,X,Y). #show last/2.";
const TURNED_BLINKER: &str = "last(-1,0) last(0,0) last(1,0)";

#[test]
fn stages_go_with_the_other_options() {
    let mut all: Vec<Options> = REDUCTS.map(|reduct| options(|options| options.aggregates = reduct)).into();
    all.push(options(|options| options.semantics = Semantics::WellFounded));
    all.push(options(|options| (options.threads, options.hasty) = (3, true)));
    all.push(options(|options| (options.single_shot, options.verify) = (false, true)));
    all.push(options(|options| options.explains = true));
    for options in all {
        assert_eq!(measured_with(BLINKER, options.clone()).answers, [TURNED_BLINKER], "{options:?}");
    }
    let events = "job(0,2). job(T+D,D+1) :- job(T,D), D > 0, not halt(T). halt(T) :- job(T,_), T > 4.";
    let why = run(&["-V0", "--why=job(5,4)", "--verify"], events).stdout;
    assert!(why.contains("job(2,3) is derived") && why.contains("job(0,2) is a fact"), "{why}");
    assert_eq!(answers(&format!("{BLINKER} alive(3,1,Y)?")), ["alive(3,1,0)"]);
    let why = run(&["-V0", "--why=alive(1,1,0)"], BLINKER).stdout;
    assert!(
        why.contains("around(0,1,0,3) is derived at -:3") && why.contains("alive(0,0,1) is a fact"),
        "{why}"
    );
}

#[test]
fn a_recursion_inside_a_stage_is_complete_before_it_is_negated() {
    // In each stage, the nodes that 1 reaches lose their last edge.
    let text = "open(0,1,2;0,2,3;0,3,4).
        reach(T,1) :- open(T,_,_). reach(T,Y) :- reach(T,X), open(T,X,Y).
        open(T+1,X,Y) :- open(T,X,Y), reach(T,Z) : open(T,Y,Z); not not open(T,Y,_).
        size(T,N) :- reach(T,1), N = #count { X : reach(T,X) }. #show size/2.";
    assert_answers(text, &["size(0,4) size(1,3) size(2,2)"]);
    assert_eq!(rule_count(text), 0);
}

#[test]
fn stages_may_have_gaps_and_need_not_be_numbers() {
    let text = "p(-5000000000). p(7000000000). p(a). q(T) :- p(T), not r(T-1). s(T) :- p(T), not r(T).
        r(T+1000000000) :- s(T), T < 0. p(T) :- r(T). #show p/1. #show s/1.";
    assert_answers(
        text,
        &["p(-4000000000) p(-5000000000) p(7000000000) p(a) s(-5000000000) s(7000000000) s(a)"],
    );
}

#[test]
fn a_stage_without_a_successor_is_reported() {
    let rule = "p(T+1) :- p(T), not q(T). q(T) :- p(T), T = 2.";
    let not_a_number = run(&["-V0"], format!("p(0;a). {rule}"));
    assert!(not_a_number.stderr.contains("operation undefined"), "{not_a_number:?}");
    assert_eq!(not_a_number.code, 30);
    let too_large = run(&[], format!("p(9223372036854775806). {rule}"));
    assert!(too_large.stderr.contains("-:1:27-30: error: integer overflow"), "{too_large:?}");
}

#[test]
fn the_verbose_log_says_what_was_found_or_which_rule_prevented_it() {
    let start = "p(a,0). p(X,T+1) :- p(X,T), T < 3, not q(T).\n";
    for (rest, expected) in [
        ("q(T) :- p(b,T).", "evaluated in 4 stages; the stage is argument 2 of p/2, argument 1 of q/1"),
        ("q(T) :- p(b,T+1).", "-:2:1-18: not evaluated in stages: it may read p(b,T+1) at a later stage"),
        ("q(T) :- p(b,T), not q(T).", "-:2:1-26: not evaluated in stages: it reads q(T) through `not`"),
        ("q(1) :- r. r :- p(b,1).", "-:2:1-11: not evaluated in stages: r has no argument"),
        ("{ q(T) } :- p(b,T).", "-:2:1-20: not evaluated in stages: its head is not a single atom"),
        ("q(T) :- p(b,T). { q(2) }.", "not evaluated in stages: q(T) has instances that are not facts"),
    ] {
        let log = run(&["--verbose"], format!("{start}{rest}")).stderr;
        assert!(log.contains(expected), "{rest}: {log}");
    }
}
