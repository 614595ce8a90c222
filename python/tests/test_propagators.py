import pytest
from support import Mine, grounded, models

from wellset import Function, Number, PropagatorCheckMode

PLACES = "{ at(P,1..4) } = 1 :- P = 1..4."
CLASH = ":- at(P,H), at(Q,H), P < Q."


class NoSharedPlace:
    """Does what `CLASH` does."""

    def init(self, init):
        atoms = init.symbolic_atoms.by_signature("at", 2)
        self.place = {init.solver_literal(atom.literal): atom.symbol.arguments[1] for atom in atoms}
        self.taken = [{} for _ in range(init.number_of_threads)]
        for literal in self.place:
            init.add_watch(literal)

    def propagate(self, control, changes):
        for literal in changes:
            other = self.taken[control.thread_id].setdefault(self.place[literal], literal)
            if other != literal:
                control.add_nogood([literal, other])
                return

    def undo(self, thread_id, _, changes):
        for literal in changes:
            if self.taken[thread_id].get(self.place[literal]) == literal:
                del self.taken[thread_id][self.place[literal]]


def with_propagator(propagator, program, *arguments, **options):
    control = grounded(program, *arguments, **options)
    control.register_propagator(propagator)
    return control


def literal_of(init, name):
    return init.solver_literal(init.symbolic_atoms[Function(name)].literal)


@pytest.mark.parametrize(
    "arguments",
    [[], ["-t2"], ["--verify"], ["--aggregates=gz"], ["--semantics=supported"], ["-t2", "--verify"]],
)
@pytest.mark.parametrize("async_", [False, True])
def test_a_propagator_does_what_a_constraint_does(arguments, async_):
    control = with_propagator(NoSharedPlace(), PLACES, *arguments)
    assert models(control, async_=async_) == models(grounded(PLACES + CLASH))


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
def test_a_propagator_works_with_projection_costs_and_steps(threads):
    shown = "#show. #show P : at(P,1)."
    control = with_propagator(NoSharedPlace(), PLACES + shown, "--project", threads)
    assert models(control) == ["1", "2", "3", "4"]

    control = with_propagator(NoSharedPlace(), PLACES + "#minimize { P*H,P : at(P,H) }.", threads)
    control.solve()
    assert control.statistics["summary"]["costs"] == [20]
    control.add("more", [], "at(5,1).")
    control.ground([("more", [])])
    assert control.solve().unsatisfiable


def test_check_sees_each_total_assignment():
    class Even:
        def init(self, init):
            self.literals = [init.solver_literal(atom.literal) for atom in init.symbolic_atoms]
            init.check_mode = PropagatorCheckMode.Total

        def check(self, control):
            assert control.assignment.is_total
            true = [literal for literal in self.literals if control.assignment.is_true(literal)]
            if len(true) % 2:
                control.add_nogood(literal if literal in true else -literal for literal in self.literals)

    assert models(with_propagator(Even(), "{ a; b; c }.")) == ["", "a b", "a c", "b c"]


def test_init_adds_literals_weight_constraints_and_costs():
    class Two:
        def init(self, init):
            a, b, c = (literal_of(init, name) for name in "abc")
            holds = init.add_literal()
            init.add_weight_constraint(holds, [(a, 1), (b, 1), (c, 1)], 2, compare_equal=True)
            init.add_clause([holds])
            init.add_minimize(a, 5)

    control = with_propagator(Two(), "{ a; b; c }.", "--opt-mode=enum")
    with control.solve(yield_=True) as handle:
        assert sorted((len(str(model).split()), model.cost) for model in handle) == [
            (2, [0]),
            (2, [5]),
            (2, [5]),
        ]


def test_decide_chooses_the_first_model():
    class AllTrue:
        def init(self, init):
            self.literals = [literal_of(init, name) for name in "ab"]

        def decide(self, _, assignment, fallback):
            return next((literal for literal in self.literals if assignment.is_free(literal)), fallback)

    with with_propagator(AllTrue(), "{ a; b }.").solve(yield_=True) as handle:
        assert len(handle.model().symbols(atoms=True)) == 2


def test_a_propagator_reads_theory_atoms():
    class AtMost:
        def init(self, init):
            for atom in init.theory_atoms:
                literals = [(init.solver_literal(element.condition_id), 1) for element in atom.elements]
                many = -init.solver_literal(atom.literal)
                init.add_weight_constraint(many, literals, atom.guard[1].number + 1)

    program = """
        #theory t { term { }; &few/0 : term, {<=}, term, body }.
        { p(1..3); q }. ok :- &few { X : p(X), not q } <= 1."""
    expected = "{ p(1..3); q }. ok :- #count { X : p(X), not q } <= 1."
    assert models(with_propagator(AtMost(), program)) == models(grounded(expected))


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
@pytest.mark.parametrize("method", ["init", "propagate", "undo", "check", "decide"])
def test_an_exception_of_a_propagator_comes_out_as_itself(method, threads):
    mine = Mine()

    def fail(*_):
        raise mine

    propagator = NoSharedPlace()
    setattr(propagator, method, fail)
    with pytest.raises(Mine) as raised:
        with_propagator(propagator, PLACES, threads).solve()
    assert raised.value is mine


def test_bad_literals_and_late_use_raise():
    class Keeper:
        def init(self, init):
            self.kept_init = init
            for bad in (0, 10**6, -(2**31)):
                with pytest.raises(RuntimeError):
                    init.add_watch(bad)

        def check(self, control):
            self.control = control
            self.assignment = control.assignment
            with pytest.raises(RuntimeError):
                control.add_clause([10**6])

    keeper = Keeper()
    assert models(with_propagator(keeper, "{ a }.")) == ["", "a"]
    for late in (keeper.kept_init.add_literal, keeper.control.propagate, lambda: keeper.assignment.value(1)):
        with pytest.raises(RuntimeError):
            late()


def test_assumptions_and_consequences_respect_a_propagator():
    control = with_propagator(NoSharedPlace(), PLACES + "#show. #show H : at(4,H).", "--enum-mode=brave")
    given = [(Function("at", [Number(n), Number(n)]), True) for n in (1, 2)]
    assert max(models(control, assumptions=given), key=len) == "3 4"


def test_a_three_valued_semantics_refuses_propagators_by_name():
    with pytest.raises(RuntimeError, match="propagator"):
        with_propagator(NoSharedPlace(), "a.", semantics="well-founded").solve()


def test_a_handle_keeps_the_propagators_of_its_control_alive():
    handle = with_propagator(NoSharedPlace(), PLACES).solve(yield_=True)
    assert sum(1 for _ in handle) == 24
