//! `Symbol`: its parts, its order, text that is no term, and great depth.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};

use fastrand::Rng;
use wellset::{Model, Solver, Symbol};

use crate::support::{grounded, options, seeds, sorted};

fn function(name: &str, arguments: impl IntoIterator<Item = Symbol>) -> Symbol {
    Symbol::function(name, arguments).unwrap()
}

fn only_model(program: &str) -> Model {
    grounded(program, &options(|_| {})).unwrap().model().unwrap().unwrap()
}

/// The symbol of an aspif program that shows `text`.
fn shown(text: &str) -> Symbol {
    let mut solver = Solver::new(options(|_| {}));
    solver.add_ground("test", format!("asp 1 0 0\n4 {} {text} 0\n0\n", text.len()).into()).unwrap();
    solver.ground().unwrap();
    let model = solver.model().unwrap().unwrap();
    let symbol = model.symbols().next().unwrap();
    assert!(model.contains(&symbol));
    symbol
}

fn texts(symbols: &[Symbol]) -> Vec<String> {
    symbols.iter().map(Symbol::to_string).collect()
}

fn random_term(rng: &mut Rng, depth: u32) -> Symbol {
    match rng.u32(..if depth == 0 { 3 } else { 8 }) {
        0 => rng.choice([i64::MIN + 1, -(1 << 40), -10, -1, 0, 2, 10, 1 << 40, i64::MAX]).unwrap().into(),
        1 => rng.choice(["", "a", "B", "a\n", "a!", "\"", "\\", "a,(", "é"]).unwrap().into(),
        2 if rng.bool() => shown(rng.choice(["#inf", "#sup"]).unwrap()),
        _ => {
            let arity = if depth == 0 { 0 } else { rng.usize(..3) };
            let arguments: Vec<Symbol> = (0..arity).map(|_| random_term(rng, depth - 1)).collect();
            let unsigned = match rng.choice(["", "a", "a'", "aB", "_b"]).unwrap() {
                "" => Symbol::tuple(arguments),
                name => function(name, arguments),
            };
            if rng.u32(..4) == 0 { unsigned.negated().unwrap() } else { unsigned }
        }
    }
}

#[test]
fn a_symbol_gives_back_its_parts() {
    let members = [Symbol::from(-3), "a\"\\\n".into(), Symbol::tuple([]), Symbol::tuple([1.into()])];
    let atom = function("p", members.clone()).negated().unwrap();
    let text = r#"-p(-3,"a\"\\\n",(),(1,))"#;
    assert_eq!(format!("{atom} {atom:?} {atom:#?}"), [text; 3].join(" "));
    assert_eq!(shown(text), atom);
    assert_eq!(atom.name(), Some("p"));
    assert_eq!(atom.arguments(), members);
    assert!(atom.is_negated() && !atom.negated().unwrap().is_negated());

    let [number, string, empty_tuple, _] = members;
    assert_eq!(number.as_number(), Some(-3));
    assert!(number.name().is_none() && number.negated().is_none() && !number.is_negated());
    assert_eq!(string.as_string().unwrap(), "a\"\\\n");
    assert_eq!(empty_tuple.name(), Some(""));
    for name in ["", "X", "_", "not", "a b", "-a", "1"] {
        assert_eq!(Symbol::function(name, []), None);
    }
}

#[test]
fn symbols_can_be_shared_between_threads() {
    fn assert_shareable<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    assert_shareable::<Symbol>();
}

#[test]
fn the_order_is_clingos() {
    // As clingo 5.8.0 ranks them.
    let ascending = r#"#inf -3 2 () _a a a' aB b -() -a -b "" "B" "a" "a\n" "a!" "é"
        (1,) f(1) f(a) f(-a) f("a") g(0) (1,2) a(1,1) -(1,) -f(1) -g(0) -(1,2) -a(1,1) #sup"#;
    let symbols: Vec<Symbol> = ascending.split_whitespace().map(shown).collect();
    assert!(symbols.is_sorted_by(|left, right| left < right), "{:?}", sorted(symbols.clone()));
}

#[test]
fn the_order_is_that_of_the_grounder() {
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let terms: Vec<Symbol> = (0..30).map(|_| random_term(&mut rng, 3)).collect();
        let mut program = "#show. #show less(X,Y) : term(X), term(Y), X < Y.".to_owned();
        let mut expected = HashSet::new();
        for left in &terms {
            write!(program, " term({left}).").unwrap();
            for right in terms.iter().filter(|&right| left < right) {
                expected.insert(function("less", [left.clone(), right.clone()]));
            }
        }
        assert_eq!(HashSet::from_iter(only_model(&program).symbols()), expected, "{program}");
    }
}

#[test]
fn text_that_is_no_term_is_kept_and_read_leniently() {
    for (text, name, arguments) in [
        ("x > 3", None, &[][..]),
        ("P(1)", None, &[]),
        ("p(1.5,f(X,Y))", Some("p"), &["1.5", "f(X,Y)"]),
        ("-edge(a, \",\")", Some("edge"), &["a", " \",\""]),
        ("f()", Some("f"), &[]),
        ("f(a,,b", Some("f"), &["a", "b"]),
        ("(a)", Some(""), &["a"]),
    ] {
        let symbol = shown(text);
        assert_eq!(symbol.to_string(), text);
        assert_eq!(symbol.name(), name);
        assert_eq!(texts(&symbol.arguments()), arguments);
        assert!(symbol > shown("#sup"));
    }
    assert_eq!(shown("007").as_number(), Some(7));
    assert_eq!(shown(r#""a\t""#).as_string().unwrap(), "at");
    assert_eq!(shown("p(1.5)").negated(), Some(shown("-p(1.5)")));
    assert_eq!(function("p", [shown("1.5")]), shown("p(1.5)"));
    assert_eq!(function("f", [shown("a,b")]), shown("f(a,b)"));
}

#[test]
fn symbols_are_equal_exactly_if_their_texts_are() {
    let pieces = ["f", "f(", "(", ")", ",", "-", "0", "1", " ", "\"", "\\", "n", "#inf", "X"];
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let mut symbols = Vec::new();
        for _ in 0..200 {
            let text: String = (0..rng.usize(1..6)).map(|_| rng.choice(pieces).unwrap()).collect();
            let symbol = shown(&text);
            assert_eq!(symbol.to_string(), text);
            symbols.extend(symbol.arguments());
            symbols.extend(symbol.negated());
            symbols.push(Symbol::tuple([symbol.clone()]));
            symbols.push(symbol);
        }
        let distinct = BTreeSet::from_iter(texts(&symbols)).len();
        assert_eq!(HashSet::<&Symbol>::from_iter(&symbols).len(), distinct);
        for pair in sorted(symbols).windows(2) {
            let has_same_text = pair[0].to_string() == pair[1].to_string();
            assert_eq!(pair[0] == pair[1], has_same_text, "{pair:?}");
            assert_eq!(pair[0].cmp(&pair[1]).is_eq(), has_same_text, "{pair:?}");
        }
    }
}

#[test]
fn a_term_can_be_a_million_deep() {
    const DEPTH: usize = 1_000_000;
    let nested = |core: i64| (0..DEPTH).fold(Symbol::from(core), |inner, _| function("s", [inner]));
    let built = nested(0);
    let text = built.to_string();
    assert!(text == format!("{}0{}", "s(".repeat(DEPTH), ")".repeat(DEPTH)));

    let parsed = shown(&text);
    let hasher = RandomState::new();
    assert!(parsed == built && parsed < nested(1));
    assert_eq!(hasher.hash_one(&parsed), hasher.hash_one(&built));

    let core = (0..DEPTH).fold(parsed, |outer, _| outer.arguments().remove(0));
    assert_eq!(core.as_number(), Some(0));

    // The parser gives up at the very end, and drops the deep term that it has built.
    let unclosed = &text[..text.len() - 1];
    assert!(shown(unclosed).to_string() == unclosed);
}

#[test]
fn models_of_one_search_share_their_symbols_and_outlive_the_solver() {
    let mut solver = grounded("{ p(1..3,f(x)) }. fact(1).", &options(|_| {})).unwrap();
    let models: Vec<Model> = solver.solve().unwrap().map(Result::unwrap).collect();
    drop(solver);
    assert_eq!(models.len(), 8);
    let mut facts = Vec::new();
    for model in &models {
        let printed: Vec<String> = model.symbols().map(|symbol| symbol.to_string()).collect();
        assert_eq!(printed, Vec::from_iter(model.texts()));
        facts.extend(model.symbols().filter(|symbol| symbol.name() == Some("fact")));
    }
    let addresses: HashSet<_> = facts[1..].iter().map(|fact| fact.name().unwrap().as_ptr()).collect();
    assert_eq!(addresses.len(), 1);
}
