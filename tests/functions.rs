//! External functions.

use wellset::{Call, CallbackError, DiagnosticKind, Error, Options, Semantics, Solver, Symbol};

use crate::support::{describe, options, sorted};

type Reply = Result<Option<Vec<Symbol>>, CallbackError>;

fn arithmetic(call: &mut Call<'_>) -> Reply {
    let number = |index: usize| call.arguments()[index].as_number().ok_or("not a number");
    let values = match call.name() {
        "twice" => vec![2 * number(0)?],
        "below" => (1..number(0)?).collect(),
        "inverse" => vec![60_i64.checked_div(number(0)?).ok_or("division by zero")?],
        "three" => vec![3],
        _ => return Ok(None),
    };
    Ok(Some(values.into_iter().map(Symbol::from).collect()))
}

fn ground(text: &str, options: &Options, mut functions: impl wellset::Functions) -> Result<Solver, Error> {
    let mut solver = Solver::new(options.clone());
    solver.add(text)?;
    solver.ground_with(&[("base", &[])], &mut functions)?;
    Ok(solver)
}

fn models(mut solver: Solver) -> Vec<String> {
    sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())))
}

fn answers(text: &str) -> Vec<String> {
    models(ground(text, &options(|options| options.verify = true), arithmetic).unwrap())
}

#[test]
fn a_call_stands_for_its_values_in_every_position() {
    assert_eq!(answers("p(@twice(1..2)). q(@below(3)). r(@below(1))."), ["p(2) p(4) q(1) q(2)"]);
    assert_eq!(answers("p(1..4). q(X) :- p(X), p(@twice(X)). #show q/1."), ["q(1) q(2)"]);
    assert_eq!(answers("p(1..4). q(X) :- p(X), not p(@twice(X)). #show q/1."), ["q(3) q(4)"]);
    assert_eq!(answers("p(1..4). q(X) :- p(X), X = @below(3). #show q/1."), ["q(1) q(2)"]);
    assert_eq!(answers("1 { p(@below(3)) } 1."), ["p(1)", "p(2)"]);
    assert_eq!(answers("n(N) :- N = #sum { @twice(X) : X = @below(4) }."), ["n(12)"]);
    assert_eq!(answers("p(1). p(@twice(X)) :- p(X), X < 5."), ["p(1) p(2) p(4) p(8)"]);
    assert_eq!(answers("#show. #show f(@twice(1;@three))."), ["f(2) f(6)"]);
    assert_eq!(answers("#const n = @twice(m). #const m = @three. p(n)."), ["p(6)"]);
}

#[test]
fn a_call_waits_for_the_tests_that_guard_it() {
    assert_eq!(answers("p(0;2). q(@inverse(X)) :- p(X), X != 0. #show q/1."), ["q(30)"]);
    assert_eq!(answers("p(0;2). r(2,a). q(Y) :- p(X), r(X,_), Y = @inverse(X). #show q/1."), ["q(30)"]);
    for test in ["@inverse(X) > 6", "@inverse(X) = 30"] {
        let text = format!("p(0;2). q(X) :- p(X), #count {{ Y : p(Y), Y < X }} > 0, {test}. #show q/1.");
        assert_eq!(answers(&text), ["q(2)"]);
    }
    assert_eq!(answers("p(0;2). q(X,@inverse(X)) :- p(X), X > 0. q(X,Y)?"), ["q(2,30)"]);
}

#[test]
fn a_rule_that_is_evaluated_twice_gets_the_same_values() {
    let mut count = 0;
    let counter = |_: &mut Call<'_>| {
        count += 1;
        Ok(Some(vec![Symbol::from(count)]))
    };
    let solver = ground("p(@next) :- not q. q :- not p(1).", &options(|_| {}), counter).unwrap();
    assert_eq!(models(solver), ["p(1)", "q"]);
}

#[test]
fn an_error_of_a_function_comes_out_as_itself() {
    for text in ["p(@inverse(0)).", "#const n = @inverse(0)."] {
        let Err(Error::Callback(error)) = ground(text, &options(|_| {}), arithmetic) else {
            panic!("{text}")
        };
        assert_eq!(error.to_string(), "division by zero");
    }
}

#[test]
fn an_unknown_function_drops_its_instance_with_an_info() {
    let mut solver = ground("a. p(@other(1..3)).", &options(|_| {}), arithmetic).unwrap();
    let [info] = &solver.take_warnings()[..] else { panic!("one info for the place") };
    assert_eq!(info.kind(), DiagnosticKind::OperationUndefined);
    assert!(info.to_string().contains("function 'other' not found"), "{info}");
    assert_eq!(models(solver), ["a"]);
}

#[test]
fn a_constant_cannot_have_several_values() {
    let error = ground("#const n = @below(3).", &options(|_| {}), arithmetic).err().unwrap();
    assert!(error.to_string().contains("@below gives several"), "{error}");
}

#[test]
fn calls_work_under_other_semantics_and_in_explanations() {
    let well_founded = options(|options| options.semantics = Semantics::WellFounded);
    let solver = ground("p(@three) :- not p(@three).", &well_founded, arithmetic).unwrap();
    assert_eq!(models(solver), ["?p(3)"]);

    let explains = options(|options| options.explains = true);
    let mut solver = ground("p(1). q(@twice(X)) :- p(X).", &explains, arithmetic).unwrap();
    let mut search = solver.solve().unwrap();
    assert!(search.advance().unwrap());
    let reasons = format!("{:?}", search.why(&["q(2)"]).unwrap());
    assert!(reasons.contains("p(1)"), "{reasons}");
}

#[test]
fn a_name_that_is_not_an_identifier_survives() {
    let odd = Symbol::with_any_name("1", Vec::new(), false);
    let constant = |_: &mut Call<'_>| Ok(Some(vec![odd.clone()]));
    let mut solver = ground("p(@odd). p(1). #show @odd.", &options(|_| {}), constant).unwrap();
    let p = |argument: Symbol| Symbol::function("p", [argument]).unwrap();
    let symbols = sorted(solver.model().unwrap().unwrap().symbols());
    assert_eq!(symbols, [odd.clone(), p(1.into()), p(odd)]);
}

#[test]
fn scripts_are_handed_over_once_they_are_enabled() {
    let text = "a.\n#script (python)\nx = '%*' # 1.5\n#end. b.";
    assert!(Solver::new(Options::default()).add(text).is_err());
    let mut solver = Solver::new(Options::default());
    solver.enable_scripts("python");
    solver.add(text).unwrap();
    let [script] = &solver.take_scripts()[..] else { panic!("one script") };
    assert_eq!((script.code.as_str(), script.location.line), ("\nx = '%*' # 1.5\n", 2));
    assert!(solver.add("#script (lua) #end.").unwrap_err().to_string().contains("lua support not available"));
    solver.ground().unwrap();
    assert_eq!(models(solver), ["a b"]);
}

#[test]
fn a_term_is_evaluated() {
    assert_eq!(wellset::evaluate_term("f( 1+2, -a, |-4| )").unwrap().to_string(), "f(3,-a,4)");
    for text in ["", "X", "1/0", "1..2", "(a;b)", "f(", "a b", "@f"] {
        assert!(wellset::evaluate_term(text).is_err(), "{text}");
    }
}

#[test]
fn an_analysis_refuses_calls_by_name() {
    let mut solver = Solver::new(Options::default());
    solver.add("p(@three).").unwrap();
    let refusal = solver.analyze(&[("base", &[])]).unwrap_err().to_string();
    assert!(
        refusal.contains("1:3-9: error: an analysis cannot call external functions: @three"),
        "{refusal}"
    );
}
