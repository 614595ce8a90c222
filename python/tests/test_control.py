import pytest
from support import Mine, grounded, models, text_of

from wellset import Control, Function, MessageCode, ModelType, Number, String, parse_term


def test_parts_are_grounded_step_by_step():
    control = Control(["0"])
    control.add("step", ["t"], "{ p(t) }. #external goal(t). :- goal(t), not p(t).")
    control.ground([("step", [Number(1)])])
    goal = Function("goal", [Number(1)])
    assert models(control) == ["", "p(1)"]
    control.assign_external(goal, True)
    assert models(control) == ["goal(1) p(1)"]
    control.assign_external(goal, None)
    assert len(models(control)) == 3
    control.release_external(goal)
    control.ground([("step", [Number(2)])])
    assert models(control) == ["", "p(1)", "p(1) p(2)", "p(2)"]


def test_files_and_constants(tmp_path):
    file = tmp_path / "a.lp"
    file.write_text("#const n = 1. #const m = f(n). p(m).")
    control = Control(["-c", "n=2"])
    control.load(str(file))
    control.ground()
    assert models(control) == ["p(f(2))"]
    assert control.get_const("m") == parse_term("f(2)")
    assert control.get_const("other") is None


def test_errors_go_to_the_logger_with_their_place():
    messages = []
    control = Control(logger=lambda *message: messages.append(message))
    with pytest.raises(RuntimeError, match="parsing failed"):
        control.add("a b.")
    assert messages[0][0] == MessageCode.RuntimeError
    assert messages[0][1].startswith("<block>:1:3-4: error: ")
    with pytest.raises(RuntimeError, match="parsing failed"):
        control.load("no-such-file.lp")
    with pytest.raises(RuntimeError, match="grounding stopped"):
        control.ground()

    control = Control(logger=lambda *message: messages.append(message))
    with pytest.raises(RuntimeError, match="parsing failed"):
        control.load("no-such-file.lp")
    control.add("p(X) :- not q(X).")
    with pytest.raises(RuntimeError, match="grounding stopped"):
        control.ground()
    assert "unsafe" in messages[-1][1]


def test_infos_have_their_code_and_a_limit():
    codes = []
    grounded("a :- b. a :- c. p(1/0).", logger=lambda code, _: codes.append(code), message_limit=2)
    assert len(codes) == 2
    assert set(codes) <= {MessageCode.AtomUndefined, MessageCode.OperationUndefined}


def test_an_unknown_option_is_refused():
    with pytest.raises(RuntimeError, match="bad"):
        Control(["--bad"])


def test_functions_of_a_context_give_any_number_of_values():
    class Context:
        def divisors(self, n):
            return (Number(d) for d in range(1, n.number + 1) if n.number % d == 0)

        def name(self):
            return String("x")

    control = grounded("p(@divisors(6)). q(@name). r(@divisors(0)).", context=Context())
    assert models(control) == ['p(1) p(2) p(3) p(6) q("x")']


def test_an_exception_of_a_function_comes_out_as_itself():
    mine = Mine()

    class Context:
        def f(self):
            raise mine

    with pytest.raises(Mine) as raised:
        grounded("p(@f()).", context=Context())
    assert raised.value is mine


def test_a_function_cannot_use_the_control_that_calls_it():
    class Context:
        def f(self):
            control.add("b.")

    control = Control()
    control.add("p(@f()).")
    with pytest.raises(RuntimeError):
        control.ground(context=Context())


def test_symbolic_atoms_tell_facts_from_externals():
    atoms = grounded("p(1). { p(2); -p(3) }. #external e.").symbolic_atoms
    assert len(atoms) == 4
    assert text_of(atom.symbol for atom in atoms.by_signature("p", 1)) == "p(1) p(2)"
    assert sorted(atoms.signatures) == [("e", 0, True), ("p", 1, False), ("p", 1, True)]
    assert [str(atom.symbol) for atom in atoms if atom.is_fact] == ["p(1)"]
    assert [str(atom.symbol) for atom in atoms if atom.is_external] == ["e"]
    assert atoms[Function("other")] is None


def test_assumptions_give_a_core():
    control = grounded("{ a; b; c }. :- a, b.")
    a, b, c = (control.symbolic_atoms[Function(name)].literal for name in "abc")
    cores = []
    assert control.solve([(Function("a"), True), b, c], on_core=cores.append).unsatisfiable
    assert sorted(cores[0]) == sorted([a, b])
    assert models(control, assumptions=[a, -c]) == ["a"]


def test_a_model_has_atoms_terms_and_their_complement():
    control = grounded("a. { b }. :- b. c. #show a/0. #show t.")
    with control.solve(yield_=True) as handle:
        model = handle.model()
        model.extend([Number(7)])
        assert text_of(model.symbols(atoms=True)) == "a c"
        assert text_of(model.symbols(terms=True)) == "t"
        assert text_of(model.symbols(theory=True)) == "7"
        assert text_of(model.symbols(atoms=True, complement=True)) == "b"
        assert model.contains(Function("c"))
        assert (model.number, model.type) == (1, ModelType.StableModel)


def test_optimisation_and_its_removal():
    control = grounded("1 { a; b }. #minimize { 2@1 : a; 3@1 : b; 1@0 : a }.")
    last = []
    control.solve(on_last=lambda model: last.extend([str(model), model.cost, model.priority]))
    assert last == ["a", [2, 1], [1, 0]]
    assert control.statistics["summary"]["costs"] == [2.0, 1.0]
    control.remove_minimize()
    assert models(control) == ["a", "a b", "b"]


def test_the_configuration_changes_later_calls():
    control = grounded("{ a; b }. c :- a. c :- not a.")
    control.configuration.solve.models = 2
    assert control.configuration.solve.models == "2"
    assert len(models(control)) == 2
    control.configuration.solve.models = 0
    control.configuration.solve.enum_mode = "cautious"
    assert min(models(control), key=len) == "c"
    with pytest.raises(RuntimeError):
        control.configuration.solve.enum_mode = "other"
    with pytest.raises(AttributeError):
        control.configuration.solve.other = 1


def test_the_projection_can_be_replaced():
    control = grounded("{ a; b; c }. #project a.", "--project")
    assert len(models(control)) == 2
    control.replace_project([Function("b"), Function("c")])
    assert len(models(control)) == 4


def test_a_clause_from_a_model_lasts_for_its_call():
    control = grounded("{ a; b }.")
    found = []

    def on_model(model):
        found.append(str(model))
        model.context.add_nogood([(Function("a"), True)])

    control.solve(on_model=on_model)
    assert sorted(found) == ["", "b"]
    assert len(models(control)) == 4


def test_statistics_take_figures_of_the_user():
    control = grounded("{ a }.")
    for _ in range(2):
        control.solve(on_statistics=lambda _, accu: accu.update({"calls": lambda old: (old or 0) + 1}))
    assert control.statistics["user_accu"] == {"calls": 2.0}
    assert control.statistics["summary"]["models"]["enumerated"] == 2.0


def test_cleanup_makes_facts_of_proved_atoms():
    control = grounded("{ a; b }. :- not a. :- b.")
    control.solve()
    control.cleanup()
    assert [(str(atom.symbol), atom.is_fact) for atom in control.symbolic_atoms] == [("a", True)]


def test_a_late_show_counts_for_earlier_atoms():
    control = grounded("a. b. #show t.")
    assert models(control) == ["a b t"]
    control.add("#show a/0.")
    assert models(control) == ["a t"]
    control.add("#show b/0.")
    assert models(control) == ["a b t"]


def test_a_logger_gets_clingos_layout_and_the_exception_has_the_hints():
    texts = []
    control = Control(logger=lambda _, text: texts.append(text))
    with pytest.raises(RuntimeError):
        control.add("a b.")
    control = Control(logger=lambda _, text: texts.append(text))
    control.add("p(X) :- q.")
    with pytest.raises(RuntimeError) as caught:
        control.ground()
    assert texts[0] == "<block>:1:3-4: error: syntax error, unexpected <IDENTIFIER>\n"
    assert texts[-1] == (
        "<block>:1:1-11: error: unsafe variables in:\n  p(X) :- q.\n<block>:1:3-4: note: 'X' is unsafe\n"
    )
    assert "hint: " in caught.value.__notes__[0]


def test_a_subclass_can_have_any_private_attributes():
    class Own(Control):
        def __init__(self):
            super().__init__()
            self._log = self._core = self._observers = self._call = self._store = None

    control = Own()
    control.add("a.")
    control.ground()
    assert models(control) == ["a"]


def test_misshapen_calls_say_what_is_needed():
    with pytest.raises(TypeError, match="list of names"):
        Control().ground("base")
    with pytest.raises(TypeError, match="takes a program"):
        Control().add("base", "a.")


def test_the_limit_never_hides_the_first_error():
    codes = []
    with pytest.raises(RuntimeError):
        grounded("p(X). q(X).", logger=lambda code, _: codes.append(code), message_limit=0)
    assert codes == [MessageCode.RuntimeError]


@pytest.mark.parametrize("result", [None, 3, [Number(1), "two"]])
def test_a_function_that_gives_no_symbols_is_named_with_its_place(result):
    class Context:
        def f(self):
            return result

    with pytest.raises(TypeError, match="expected @f at <block>:1:3-7 to give symbols"):
        grounded("p(@f()).", context=Context())
