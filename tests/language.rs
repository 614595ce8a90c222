//! Corners of the language, most of them found by the differential fuzzer.

use wellset::{Aggregates, Semantics};

use crate::support::{answers_with, assert_answers, grounded, options, run};

#[test]
fn a_negated_head_literal_waits_for_its_atom() {
    assert_answers("not a; s. { a }.", &["", "a s"]);
}

#[test]
fn an_undefined_term_drops_a_whole_head_chain_but_one_link_of_a_body_chain() {
    assert_answers("0 >= 2 > 1/0.", &[""]);
    assert_answers("a :- not 0 >= 2 > 1/0.", &["a"]);
}

#[test]
fn a_negated_chain_counts_once() {
    assert_answers("r(N) :- N = { not 1 >= 2 < 1 }.", &["r(1)"]);
}

#[test]
fn an_ignored_tuple_in_a_head_aggregate_takes_its_atom_with_it() {
    assert_answers("#sum { x : a; 1 : b } <= 2.", &["", "b"]);
    assert_answers("#max { 1,X+1 : a : X = x }.", &[""]);
    assert_answers("#sum { x : a; 1 : b }.", &["", "a", "a b", "b"]);
}

#[test]
fn a_counted_comparison_counts_once_however_many_links_of_a_chain_break() {
    assert_answers("n(N) :- N = { not 1 > 2 < L : L = 1..2 }.", &["n(2)"]);
    assert_answers("n(N) :- N = { 1 <= 1 : not 2 != 2 <= 1 }.", &["n(1)"]);
    assert_answers("n(N) :- N = { 1 = 1 : 0 < (1;2) }.", &["n(2)"]);
}

#[test]
fn a_head_condition_may_be_derived_by_the_same_component() {
    assert_answers(
        "p(1). q(2) :- b. { c : p(L); c : q(L); b } :- #count { 1 : c } != 2. #show b/0. #show c/0.",
        &["", "b", "c", "b c"],
    );
}

#[test]
fn an_anonymous_variable_may_stand_in_a_negated_classical_atom() {
    assert_answers("{ -p(1) }. a :- not -p(_).", &["a", "-p(1)"]);
}

#[test]
fn an_aggregate_over_other_atoms_of_its_own_predicate_is_no_recursion() {
    let text = "value(item(1..40),1). value(total,S) :- S = #sum { V,I : value(item(I),V) }. \
        #show. #show S : value(total,S).";
    assert_eq!(answers_with(text, &options(|options| options.aggregates = Aggregates::Ks)), ["40"]);
}

#[test]
fn a_constant_reaches_facts_that_stand_before_it() {
    assert_answers("p(f(g(n)),-n). n. #const n = 3.", &["n p(f(g(3)),-3)"]);
}

#[test]
fn each_semantics_refuses_what_it_cannot_express_at_the_rule() {
    let refusals = [
        (Semantics::WellFounded, "a | b.", "no disjunction"),
        (Semantics::PartialStable, "{ a }.", "no choice"),
        (Semantics::PartialStable, "a :- 1 { b }.", "no aggregates"),
        (Semantics::Inflationary, "{ a }.", "no choice"),
        (Semantics::Stratified, "a :- not b.\nb :- a.", "b/0 depends on a/0 at <text>:3: b :- a."),
        (Semantics::Fitting, "p(s(X)) :- p(X).", "domain predicate"),
        (Semantics::Stable, "p(N) :- N = #sum { X : p(X) }.", "domain predicate"),
    ];
    for (semantics, text, expected) in refusals {
        let chosen = options(|options| (options.semantics, options.aggregates) = (semantics, Aggregates::Ks));
        let error = grounded(&format!("c.\n{text}"), &chosen).err().unwrap().to_string();
        assert!(error.starts_with("<text>:2:") && error.contains(expected), "{error}");
    }
}

#[test]
fn a_constant_may_be_defined_as_itself() {
    assert_answers("#const a = a. #const b = a. p(a,b).", &["p(a,a)"]);
    assert_eq!(run(&["--outf=2", "-c", "a=a"], "#const a = 1. p(a).").witnesses(), ["p(a)"]);
    assert!(run(&[], "#const a = f(a). p(a).").stderr.contains("cyclic constant definition"));
}
