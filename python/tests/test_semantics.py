"""The semantics with assumptions, stages, analyses and comparisons."""

import time

import pytest
from support import grounded, models, text_of

from wellset import Aggregates, Control, Function, Number, Semantics, ast
from wellset.analysis import Cut, Meaning


def added(program, arguments=(), **keywords):
    control = Control(arguments, **keywords)
    control.add(program)
    return control


def test_an_open_atom_is_undefined_or_chosen():
    program = "n(1). #open p/1. q :- p(1). #show p/1. #show q/0."
    with grounded(program, semantics=Semantics.Founded, verify=True).solve(yield_=True) as handle:
        assert [text_of(model.undefined()) for model in handle] == ["p(1) q"]
    assert models(grounded(program, semantics=Semantics.Constraint, verify=True)) == ["", "p(1) q"]


def test_a_declaration_goes_past_a_transformer_to_the_control():
    control = Control(["0"], semantics="constraint")
    with ast.ProgramBuilder(control) as builder:
        ast.parse_string("#open p/0.", builder.add, control=control)
    control.ground()
    assert models(control) == ["", "p"]
    log = []
    with pytest.raises(RuntimeError):
        ast.parse_string("#open p/0.", print, logger=lambda _, text: log.append(text))
    assert "declaration has no syntax tree" in log[0]


def test_a_subset_may_leave_out_a_fact():
    program = "f. p :- #sum { 1 : p; -1 : f } >= 0."
    assert models(grounded(program, aggregates=Aggregates.Mr, verify=True)) == ["f", "f p"]


def test_stages_end_by_themselves():
    program = "p(0). p(T+1) :- p(T), not q(T). q(T) :- p(T), T*T > 5."
    assert models(grounded(program)) == ["p(0) p(1) p(2) p(3) q(3)"]
    assert added(program).analyze().xy_stratified.stages == {"p/1": 1, "q/1": 1}


def test_an_analysis_has_the_classes_with_their_evidence():
    control = added("win(X) :- move(X,Y), not win(Y).")
    control.add_rows("move", [(1, 2)])
    analysis = control.analyze()
    assert not analysis.is_stratified and "depends on not win/1" in analysis.cycle[0]
    assert analysis.is_modularly_stratified and analysis.weakly_stratified
    assert not analysis.locally_stratified and not analysis.xy_stratified
    assert analysis.locally_stratified.cycle == [Function("win", [Number(1)])]
    assert analysis.is_well_founded_total and analysis.is_tight and analysis.is_head_cycle_free
    control.ground()
    assert models(control) == ["move(1,2) win(1)"]


def test_a_comparison_groups_the_meanings():
    class Context:
        def one(self):
            return Number(1)

    control = added("p(@one()) :- #count { X : p(X) } >= 0.")
    comparison = control.compare(context=Context())
    vicious = next(group for group in comparison.groups if not group.answers)
    assert Meaning(Semantics.Stable, Aggregates.Gz) in vicious.meanings
    assert [str(answer) for answer in vicious.lacks] == ["p(1)"]
    assert "has no aggregates" in comparison.refusals[Meaning(Semantics.PartialStable)]
    control.ground(context=Context())
    with pytest.raises(RuntimeError, match="earlier grounding"):
        control.compare()


def test_a_comparison_honours_its_limits():
    assert added("{ a(1..20) }.").compare(models=3).groups[0].cut == Cut.ModelLimit
    assert len(added("{ a(1..11) }.").compare(models=0).groups[0].answers) == 2048
    start = time.monotonic()
    endless = added("p(0). p(X+1) :- p(X).").compare(time_limit=0.3)
    assert [group.cut for group in endless.groups] == [Cut.TimeLimit]
    assert time.monotonic() - start < 10
    with pytest.raises(ValueError):
        added("a.").compare(time_limit=-1)
