//! The public syntax tree: parsing, printing, changing and adding.

use serde_json::Value;
use wellset::ast::{
    self, Atom, Head, Literal, Location, Node, NodeMut, Reader, Sign, Statement, StatementKind, Term,
    TermKind, UnaryOperator, Walk,
};
use wellset::{Error, GroundFormat, Options, Solver};

use crate::support::{describe, options, sorted};

/// The statements after `#program base.`
fn printed(text: &str) -> Vec<String> {
    ast::parse(text).unwrap()[1..].iter().map(Statement::to_string).collect()
}

fn added(statements: &[Statement], options: &Options) -> Result<Solver, Error> {
    let mut solver = Solver::new(options.clone());
    statements.iter().try_for_each(|statement| solver.add_statement(statement))?;
    Ok(solver)
}

fn answers(statements: &[Statement]) -> Result<Vec<String>, Error> {
    let mut solver = added(statements, &Options::default())?;
    solver.ground()?;
    Ok(sorted(solver.solve()?.map(|model| describe(&model.unwrap()))))
}

fn term(kind: TermKind) -> Term {
    Term { location: Location::default(), kind }
}

fn function(name: &str, arguments: Vec<Term>) -> Term {
    term(TermKind::Function { name: name.to_owned(), arguments })
}

fn minus(operand: Term) -> Term {
    term(TermKind::Unary { operator: UnaryOperator::Minus, operand: Box::new(operand) })
}

fn fact(atom: Term) -> Statement {
    let head = Head::Literal(Literal {
        location: Location::default(),
        sign: Sign::Plain,
        atom: Atom::Symbolic(atom),
    });
    Statement { location: Location::default(), kind: StatementKind::Rule { head, body: Vec::new() } }
}

/// The ground program as text, or the places of the errors.
fn ground_text(solver: Result<Solver, Error>) -> Result<String, String> {
    let mut text = Vec::new();
    let written = solver.and_then(|solver| {
        let mut writer = solver.into_writer(GroundFormat::Text, &mut text);
        writer.ground_parts(&[("base", &[])])
    });
    match written {
        Ok(()) => Ok(sorted(String::from_utf8(text).unwrap().lines()).join("\n")),
        Err(Error::Input(errors)) => Err(format!("{:?}", errors[0].location().map(|place| place.line))),
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn statements_are_printed_as_clingo_prints_them() {
    assert_eq!(printed("a(X):-b(X),not c,1<X<3."), ["a(X) :- b(X); not c; 1 < X < 3."]);
    assert_eq!(printed(":-a. 1{b}2. {b}<2."), ["#false :- a.", "1 <= { b } <= 2.", "2 > { b }."]);
    assert_eq!(printed("#maximize{1:a;2@3,x}."), [":~ a. [-1@0]", ":~ . [-2@3,x]"]);
    assert_eq!(printed("p(1+2,1..3;(a,),@f)."), ["p((1+2),(1..3);(a,),@f)."]);
    assert_eq!(printed("&a{x+ -y:p}<=3:-not #true."), ["&a { (x + - y): p } <= 3 :- #false."]);
    assert_eq!(printed("a %* in *% :- b(\"%\"). % after"), ["%* in *%", "a :- b(\"%\").", "% after"]);
}

#[test]
fn each_case_is_the_same_program_as_a_text_as_a_tree_and_printed() {
    let files = [include_str!("cases/language.jsonl"), include_str!("cases/worked-examples.jsonl")];
    let mut compared = 0;
    for line in files.iter().flat_map(|file| file.lines()) {
        let case: Value = serde_json::from_str(line).unwrap();
        let text = case["program"].as_str().unwrap();
        let options = options(|_| {});
        let mut direct = Solver::new(options.clone());
        let direct = direct.add(text).map(|()| direct);
        let statements = ast::parse(text);
        if let Ok(statements) = &statements {
            let lines = Vec::from_iter(statements[1..].iter().map(Statement::to_string));
            assert_eq!(printed(&lines.join("\n")), lines, "{text}");
            compared += 1;
        }
        let through_tree = statements.and_then(|statements| added(&statements, &options));
        assert_eq!(ground_text(through_tree), ground_text(direct), "{text}");
    }
    assert!(compared > 100);
}

#[test]
fn a_walk_meets_atoms_terms_and_variables_and_can_change_them() {
    let mut statement = ast::parse("p(X) :- -q(f(X)), #count { Y : r(Y) } > Z.").unwrap().remove(1);
    let mut atoms = Vec::new();
    statement.walk(|node| {
        let Node::Atom(atom) = node else { return Walk::Enter };
        atoms.push(format!("{atom} at {}", atom.location));
        Walk::Skip
    });
    assert_eq!(atoms, ["p(X) at <text>:1:1-5", "-q(f(X)) at <text>:1:9-17", "r(Y) at <text>:1:32-36"]);
    statement.walk_mut(|node| {
        if let NodeMut::Variable(name) = node {
            name.push('1');
        }
    });
    assert_eq!(statement.to_string(), "p(X1) :- -q(f(X1)); Z1 < #count { Y1: r(Y1) }.");
}

#[test]
fn a_message_has_the_location_that_the_node_claims() {
    let statements = ast::parse("\n\n  p(X,\n Y) :- q(X). q(1).").unwrap();
    let message = answers(&statements).unwrap_err().to_string();
    assert!(
        message.starts_with("<text>:3:3-4:13: error: unsafe variables in:\n  p(X,Y) :- q(X)."),
        "{message}"
    );
    assert!(message.contains("4 | p(X,Y) :- q(X).") && message.contains("'Y' is unsafe"), "{message}");
}

#[test]
fn a_tree_can_say_what_no_text_can() {
    let pool = term(TermKind::Pool(vec![
        minus(function("p", vec![])),
        minus(minus(function("Not a name", vec![]))),
    ]));
    let symbol = term(TermKind::Symbol(wellset::evaluate_term("-q(1,a)").unwrap()));
    let empty_pool = function("r", vec![term(TermKind::Pool(Vec::new()))]);
    assert_eq!(answers(&[pool, symbol, empty_pool].map(fact)).unwrap(), ["-p -q(1,a) Not a name"]);
}

#[test]
fn a_node_in_a_wrong_place_is_an_error() {
    for atom in [TermKind::Variable("X".to_owned()), TermKind::Symbol(1.into()), TermKind::Pool(Vec::new())] {
        let message = answers(&[fact(term(atom))]).unwrap_err().to_string();
        assert!(message.starts_with("<tree>:1:1-1: error: atom expected"), "{message}");
    }
}

#[test]
fn depth_never_overflows_the_stack() {
    let mut deep = term(TermKind::Variable("X".to_owned()));
    for _ in 0..200_000 {
        deep = function("f", vec![deep]);
    }
    let statement = fact(deep);
    assert_eq!(statement.clone(), statement);
    assert_eq!(statement.to_string().len(), 600_002);
    assert!(answers(&[statement]).unwrap_err().to_string().contains("nested more than 1000 deep"));

    let ground = format!("p({}a{})", "f(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(answers(&ast::parse(&format!("{ground}.")).unwrap()).unwrap(), [ground]);
}

#[test]
fn a_reader_follows_includes_and_goes_on_after_errors() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.lp");
    std::fs::write(&main, "a. #include \"part.lp\". b c. d. #include \"part.lp\".").unwrap();
    std::fs::write(folder.path().join("part.lp"), "#program step. s.").unwrap();
    let mut reader = Reader::default();
    reader.add_file(&main);
    reader.add_bytes("ground", b"asp 1 0 0\n1 0 1 1 0 0\n4 1 g 1 1\n0\n".to_vec());
    let mut items: Vec<_> = reader.by_ref().collect();
    assert!(items.pop().unwrap().unwrap_err().to_string().contains("main.lp:1:26-27: error: syntax error"));
    assert_eq!(reader.take_warnings().len(), 1);
    let statements: Vec<Statement> = items.into_iter().map(Result::unwrap).collect();
    let texts = Vec::from_iter(statements[..6].iter().map(Statement::to_string));
    assert_eq!(texts, ["#program base.", "a.", "#program step.", "s.", "#program base.", "d."]);
    assert_eq!(answers(&statements).unwrap(), ["a d g"]);
}

#[test]
fn trees_work_with_queries_and_explanations() {
    assert_eq!(answers(&ast::parse("p(1..3). q(X) :- p(X), X > 2. q(X)?").unwrap()).unwrap(), ["q(3)"]);
    assert!(
        answers(&ast::parse("p(1)? p(2)?").unwrap()).unwrap_err().to_string().contains("one query at most")
    );

    let statements = ast::parse("a.\n{ b }.\n:- a.").unwrap();
    let mut solver = added(&statements, &options(|options| options.explains = true)).unwrap();
    solver.ground().unwrap();
    let mut models = solver.solve().unwrap();
    assert!(!models.advance().unwrap());
    let explanation = format!("{:?}", models.explain().unwrap());
    assert!(explanation.contains("line: 3") && !explanation.contains("line: 2"), "{explanation}");
}
