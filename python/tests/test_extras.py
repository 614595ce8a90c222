"""What only wellset has."""

import pytest
from support import grounded, models, text_of

from wellset import Aggregates, Control, Function, Semantics
from wellset.explanation import ReasonKind


def test_the_well_founded_model_has_undefined_atoms():
    control = grounded("a :- not b. b :- not a. c :- not d. #defined d/0.", semantics=Semantics.WellFounded)
    with control.solve(yield_=True) as handle:
        found = [(text_of(model.symbols(shown=True)), text_of(model.undefined())) for model in handle]
    assert found == [("c", "a b")]


def test_the_reduct_decides_a_recursive_aggregate():
    program = "p(1) :- #count { X : p(X) } >= 0."
    assert models(grounded(program, aggregates="flp", verify=True)) == ["p(1)"]
    assert models(grounded(program, aggregates=Aggregates.Gz, verify=True)) == []
    with pytest.raises(ValueError):
        Control(aggregates="other")


def test_a_query_gives_what_holds_in_every_model():
    control = Control()
    control.add("p(1). { p(2) }. p(3) :- p(2). p(3) :- not p(2). q.")
    control.query("p(X)")
    control.ground()
    assert models(control) == ["p(1) p(3)"]


def test_an_explanation_names_the_constraints():
    control = grounded("{ a; b }.\n:- a.\n:- b.\n:- not a.", explain=True)
    with pytest.raises(RuntimeError, match="no model"):
        control.explain()
    assert control.solve().unsatisfiable
    explanation = control.explain()
    assert [source.line for source in explanation.constraints] == [2, 4]
    assert ":- not a." in str(explanation)


def test_why_gives_a_derivation():
    control = grounded("a. b :- a.", explain=True)
    with control.solve(yield_=True) as handle:
        reason = handle.model().why(Function("b"))
    assert (reason.kind, reason.source.text) == (ReasonKind.Derived, "b :- a.")
    assert [premise.literal for premise in reason.premises] == ["a"]


def test_explanations_must_be_asked_for():
    control = grounded(":- .")
    control.solve()
    with pytest.raises(RuntimeError):
        control.explain()


def test_the_profile_has_the_costliest_statement_first():
    profile = grounded("p(1..50).\n{ q(X,Y) } :- p(X), p(Y).", profile=True).profile
    assert (profile.statements[0].statement.line, profile.statements[0].atoms) == (2, 2500)
    assert profile.predicates["q/2"] == 2500


def test_the_profile_counts_the_conflicts_of_each_statement():
    program = (
        "{ c(1..14,1..3) }.\n:- X = 1..14, not c(X,_).\n:- c(X,C), c(Y,C), c(X+Y,C).\n{ a; b }. :- a, b."
    )
    control = grounded(program, profile=True)
    assert control.solve().unsatisfiable
    profile = control.profile
    counts = {statement.line: count for statement, count in profile.conflicts_by_statement}
    assert profile.conflicts >= counts[3] > profile.conflicts / 2
    assert 4 not in counts and profile.conflicts_with_costs == 0
