import threading

import pytest
from support import ENDLESS, Mine, grounded, models

from wellset import Function, Model


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
@pytest.mark.parametrize("async_", [False, True])
def test_a_handle_yields_every_model_once(threads, async_):
    found = models(grounded("{ p(1..6) }.", threads), async_=async_)
    assert len(found) == len(set(found)) == 64


def test_a_callback_stops_the_search():
    result = grounded("{ a }.").solve(on_model=lambda _: False)
    assert (result.satisfiable, result.exhausted, result.interrupted) == (True, False, False)


def test_an_asynchronous_call_runs_on_another_thread():
    threads = set()
    ends = []

    def on_model(_):
        threads.add(threading.current_thread())

    with grounded("{ a }.").solve(on_model=on_model, on_finish=ends.append, async_=True) as handle:
        assert handle.wait()
        assert handle.get().exhausted
    assert len(threads) == 1 and threading.current_thread() not in threads
    assert list(map(str, ends)) == ["SAT"]


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
def test_a_cancelled_call_leaves_the_control_usable(threads):
    control = grounded(ENDLESS + "{ a }. :- a.", threads)
    with control.solve(async_=True) as handle:
        assert not handle.wait(0.05)
        with pytest.raises(RuntimeError, match="solving"):
            control.ground()
        handle.cancel()
        assert handle.get().interrupted
        assert handle.get().satisfiable is None
    assert control.solve([(Function("a"), True)]).unsatisfiable


def test_another_thread_runs_during_a_search_and_interrupts_it():
    control = grounded(ENDLESS)
    threading.Timer(0.05, control.interrupt).start()
    assert control.solve().interrupted


@pytest.mark.parametrize("callback", ["on_model", "on_statistics", "on_finish", "on_last"])
def test_an_exception_of_a_callback_comes_out_as_itself(callback):
    mine = Mine()

    def fail(*_):
        raise mine

    control = grounded("{ a }.")
    with pytest.raises(Mine) as raised:
        control.solve(**{callback: fail})
    assert raised.value is mine
    assert models(control) == ["", "a"]


@pytest.mark.parametrize("failure", [Mine("x"), KeyError("x"), FileNotFoundError(2, "x", "name")])
def test_an_exception_in_the_background_keeps_its_class_and_is_a_runtime_error(failure):
    own = type(failure)

    def fail(_):
        raise failure

    with grounded("a.").solve(on_model=fail, async_=True) as handle:
        with pytest.raises(own) as raised:
            handle.get()
    assert isinstance(raised.value, RuntimeError)
    assert str(raised.value) == str(failure)


def test_a_model_that_is_used_too_late_raises():
    kept = []
    control = grounded("{ a }. b.")
    control.solve(on_model=lambda model: kept.append((model, model.context, model.symbols(atoms=True))))
    model, context, symbols = kept[0]
    with pytest.raises(RuntimeError):
        model.symbols(atoms=True)
    with pytest.raises(RuntimeError):
        context.add_clause([1])
    assert list(symbols) == [Function("b")]


def test_a_handle_that_is_used_too_late_raises():
    control = grounded("{ a }.")
    with control.solve(yield_=True) as closed:
        pass
    replaced = control.solve(yield_=True)
    control.solve()
    for handle in (closed, replaced):
        for method in (handle.get, handle.model, handle.resume, handle.cancel, handle.wait, handle.last):
            with pytest.raises(RuntimeError, match="closed"):
                method()


def test_views_keep_their_control_alive():
    atoms = grounded("a.").symbolic_atoms
    handle = grounded("b.").solve(yield_=True)
    assert [str(atom.symbol) for atom in atoms] == ["a"]
    assert [str(model) for model in handle] == ["b"]


def test_a_callback_can_read_its_control_but_not_change_it():
    control = grounded("a.")

    def on_model(_):
        assert len(control.symbolic_atoms) == 1
        for change in (control.solve, control.ground, control.cleanup):
            with pytest.raises(RuntimeError):
                change()

    assert control.solve(on_model=on_model).satisfiable


def test_controls_work_side_by_side_in_threads():
    counts = []
    threads = [
        threading.Thread(target=lambda n=n: counts.append(len(models(grounded(f"{{ p(1..{n}) }}.")))))
        for n in range(1, 9)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(counts) == [2**n for n in range(1, 9)]


def test_only_a_search_that_has_run_out_is_exhausted():
    assert grounded("a.").solve().exhausted
    assert not grounded("a.").solve(on_model=lambda model: False).exhausted
    limited = grounded("a.")
    limited.configuration.solve.models = 1
    assert repr(limited.solve()) == "SolveResult(1)"


def test_a_subclass_can_wrap_a_model():
    class Named(Model):
        def __init__(self, name, model):
            super().__init__(model._rep)
            self.name = name

    wrapped = []
    grounded("a.").solve(on_model=lambda model: wrapped.append((Named("n", model), str(Named("n", model)))))
    [(late, text)] = wrapped
    assert (late.name, text) == ("n", "a")
    for unusable in (late, Model.__new__(Model)):
        with pytest.raises(RuntimeError):
            unusable.symbols(atoms=True)


def test_an_early_interrupt_stops_its_own_search_and_no_other():
    control = grounded("{ a(1..10) }.")
    for _ in range(100):
        with control.solve(async_=True, on_model=lambda _: control.interrupt()) as handle:
            assert handle.get().interrupted
        assert control.solve(on_finish=lambda _: control.interrupt()).exhausted

    class Observer:
        def end_step(self):
            control.interrupt()

    control.register_observer(Observer())
    assert control.solve().interrupted


@pytest.mark.parametrize("in_background", [False, True])
def test_on_finish_is_called_after_an_exception(in_background):
    def fail(_):
        raise Mine

    ends = []
    with pytest.raises(Mine):
        with grounded("a.").solve(
            on_model=fail, on_finish=ends.append, async_=in_background, yield_=True
        ) as handle:
            handle.get()
    assert len(ends) == 1


def test_a_handle_keeps_the_result_of_its_ended_search_while_the_control_moves_on():
    control = grounded("{ a }.")
    with control.solve([1, -1], async_=True) as handle:
        handle.wait()
        assert control.solve().satisfiable
        assert handle.get().unsatisfiable and sorted(handle.core()) == [-1, 1]
    with pytest.raises(RuntimeError, match="closed"):
        handle.get()


def test_listing_models_within_a_bound_finds_no_optimum():
    control = grounded("{ a }. :~ a. [1]", "--opt-mode=enum,5")
    control.solve()
    assert control.statistics["summary"]["models"] == {"enumerated": 2, "optimal": 0}
