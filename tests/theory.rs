//! `#theory` statements and theory atoms.

use wellset::ground::Head;
use wellset::{GroundFormat, Options, Semantics, Solver};

use crate::support::{answers, answers_with, grounded, options, run, sorted};

const THEORY: &str = "#theory t {
    t { + : 1, binary, left; * : 2, binary, left; ^ : 3, binary, right; - : 4, unary; not : 0, unary };
    &a/0 : t, {=, <=}, t, any; &a/1 : t, any; &h/0 : t, head; &b/0 : t, body; &d/0 : t, directive
}.\n";

fn with_theory(text: &str) -> String {
    format!("{THEORY}{text}")
}

fn texts(solver: &mut Solver) -> Vec<String> {
    let theory = solver.theory_atoms();
    sorted(theory.atoms().map(|atom| theory.atom_text(&atom)))
}

fn theory_atoms(text: &str) -> Vec<String> {
    texts(&mut grounded(&with_theory(text), &Options::default()).unwrap())
}

#[test]
fn operators_are_grouped_by_their_definitions() {
    assert_eq!(theory_atoms("&a { 1+2*3+4 }."), ["&a{((1+(2*3))+4)}"]);
    assert_eq!(theory_atoms("&a { 1^2^3, - -x*y, not x+y }."), ["&a{(1^(2^3)),((-(-x))*y),(not (x+y))}"]);
    assert_eq!(
        theory_atoms("&a { (1+2)*3, (x,), [1,{}], f() } <= -1."),
        ["&a{((1+2)*3),(x,),[1,{}],f()}<=(-1)"]
    );
}

#[test]
fn variables_constants_pools_and_conditions_are_instantiated() {
    assert_eq!(theory_atoms("#const n = 2. &a(1..n;x) { n }."), ["&a(1){2}", "&a(2){2}", "&a(x){2}"]);
    assert_eq!(theory_atoms("p(-1;-f(\"s\")). &d { X : p(X) }."), ["&d{(-1);(-f(\"s\"))}"]);
    assert_eq!(theory_atoms("{ p(1); q }. p(2). &h { X : p(X), not q }."), ["&h{2: not q;1: p(1),not q}"]);
    assert_eq!(theory_atoms("p(1;2). &a { X } = X :- p(X)."), ["&a{1}=1", "&a{2}=2"]);
    assert_eq!(theory_atoms("p(1). p(X+1) :- p(X), X < 2, &b { Y : p(Y) }."), ["&b{1;2: p(2)}"]);
}

#[test]
fn a_theory_atom_is_free_unless_a_rule_derives_it() {
    let models = |text: &str| answers_with(&with_theory(text), &options(|options| options.verify = true));
    assert_eq!(models("p :- &a { 1 }."), ["", "p"]);
    assert_eq!(models("p :- &a { 1 }. q :- not &a { 1 }."), ["p", "q"]);
    assert_eq!(models("p :- &a { 1 }. &a { X } :- X = 1, q. { q }."), ["", "p q"]);
    assert_eq!(models("&a { }. p :- not not &a { }."), ["p"]);
    assert_eq!(models("&a { } :- p. p :- &a { }."), [""]);
    assert_eq!(models("{ q }. &a { } :- q, not q. p :- &a { }."), ["", "q"]);
    assert_eq!(models("p. p :- &b { }. q :- &b { 1 }, not p."), ["p"]);
    assert_eq!(models("p(1). p(X+1) :- p(X), X < 3, &b { X }. p(2)?"), [""]);
}

#[test]
fn each_step_has_its_own_theory_atoms() {
    let mut solver = grounded(&with_theory("#program s(t). p(t) :- &b { 1 }."), &Options::default()).unwrap();
    for (step, count) in [(1, 2), (2, 4)] {
        solver.ground_parts(&[("s", &[step.into()])]).unwrap();
        assert_eq!(texts(&mut solver), ["&b{1}"]);
        assert_eq!(solver.solve().unwrap().count(), count);
    }
    assert_eq!(solver.solve().unwrap().count(), 4);
    assert!(texts(&mut solver).is_empty());
}

#[test]
fn a_long_chain_of_operators_needs_no_recursion() {
    let [text] = &theory_atoms(&format!("&a {{ 0{} }}.", "+1".repeat(100_000)))[..] else { panic!() };
    assert_eq!(text.matches('(').count(), 100_000);
}

#[test]
fn ground_formats_keep_theory_atoms() {
    let program =
        with_theory("{ p; q }. &a { 1+\"x\",(a,b) : p, not q; [] } = f(1) :- p. r :- not &b { }. &d { 2 }.");
    let aspif = run(&["--mode=gringo"], program.clone()).stdout;
    let mut solver = Solver::new(Options::default());
    solver.add(&aspif).unwrap();
    assert_eq!(texts(&mut solver), texts(&mut grounded(&program, &Options::default()).unwrap()));
    assert_eq!(answers(&aspif), answers(&program));
    assert_eq!(answers(&run(&["--pre"], aspif).stdout), answers(&program));
    assert_eq!(answers(&with_theory(&run(&["--text"], program.clone()).stdout)), answers(&program));

    let decoding = "#show. #show N : theory_atom(0,T,_), theory_string(T,N).
        #show S : theory_atom(_,_,_,_,G), theory_function(G,F,_), theory_string(F,S).
        #show K : theory_element(_,T,_), theory_tuple(T,_,M), theory_sequence(M,K,_).";
    let reified = run(&["--output=reify"], program.clone()).stdout;
    assert_eq!(answers(&format!("{reified}{decoding}")), [r#""d" "f" list tuple"#]);

    let smodels = run(&["--output=smodels"], program);
    assert!(smodels.code == 65 && smodels.stderr.contains("cannot express a theory atom"), "{smodels:?}");
}

#[test]
fn misused_theory_atoms_are_errors_with_their_place() {
    for (text, expected) in [
        ("&x { }.", "5:2-7: error: no definition found for theory atom:\n  x/0"),
        ("&b { }.", "theory body atom used in head"),
        (":- &h { }.", "theory head atom used in body"),
        (":- &d { }.", "theory directive used in body"),
        ("&d { } :- p.", "theory directive used with body"),
        ("&h { } = 1.", "unexpected guard"),
        ("&a { } > 1.", "unexpected operator:\n  >"),
        ("&a { 1/2 }.", "missing definition for operator:\n  /"),
        ("&a { X }.", "unsafe variables"),
        ("p :- &a { } = X.", "unsafe variables"),
        ("p ; &a { }.", "a theory atom can only be a whole head"),
        ("#theory t { }.", "redefinition of theory:"),
        ("#theory u { &a/0 : t, any }.", "redefinition of theory atom:\n  a/0"),
        ("#theory u { &c/0 : t, any }. &c { }.", "missing definition for term:\n  t"),
        ("#theory u { t { + : 1, unary; + : 2, unary } }.", "redefinition of theory operator"),
    ] {
        let text = format!("{THEORY}{text}");
        let error = grounded(&text, &Options::default()).err().expect(&text).to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_cannot_have_theory_atoms_refuses_them_by_name() {
    let program = with_theory("p :- &b { }.");
    let well_founded = options(|options| options.semantics = Semantics::WellFounded);
    assert!(grounded(&program, &well_founded).err().unwrap().to_string().contains("has no theory atoms"));
    for flag in ["--explain", "--why=p", "--analyze"] {
        let output = run(&[flag], program.clone());
        assert!(output.code == 65 && output.stderr.contains("do not support theory atoms"), "{output:?}");
    }
    let aspif = run(&["--mode=gringo"], program).stdout;
    assert!(run(&["--semantics=well-founded"], aspif).stderr.contains("has theory atoms"));
}

#[test]
fn a_writer_gets_the_rule_for_the_literal_of_a_condition() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut solver = grounded(&with_theory("{ p; q }. &d { 1 : p, q }."), &Options::default()).unwrap();
    solver.add_writer(GroundFormat::Aspif, file.reopen().unwrap());
    let theory = solver.theory_atoms();
    let condition = theory.element(theory.atom(0).elements[0]).condition_literal.unwrap();
    solver.backend().unwrap().rule(&Head { atoms: Vec::new(), is_choice: false }, &[!condition]).unwrap();
    assert_eq!(solver.solve().unwrap().count(), 1);
    assert_eq!(answers(&std::fs::read_to_string(file.path()).unwrap()), ["p q"]);
}

#[test]
fn text_output_reads_back_where_a_body_follows_a_theory_atom() {
    let text = with_theory("{ -p }. &a { 2 } :- &a { 3 }. &a { 1 } = 2 :- -p.");
    let written = run(&["--text"], text.as_str()).stdout;
    assert_eq!(answers(&with_theory(&written)), answers(&text));
}

#[test]
fn theory_atoms_of_ground_input_need_the_stable_semantics() {
    let aspif = run(&["--mode=gringo"], with_theory("p :- &b { 1 }.")).stdout;
    for semantics in ["supported", "stratified", "inflationary", "well-founded"] {
        let refused = run(&["--semantics", semantics], aspif.as_str());
        assert_eq!(refused.code, 65);
        assert!(refused.stderr.contains("has theory atoms"), "{}", refused.stderr);
    }
}
