"""Signals, memory and the end of the interpreter."""

import gc
import sys
import weakref

import pytest
from support import ENDLESS, grounded, output_of

from wellset import Control

WORK = {
    "ground": "control.add(':- X = 1..10**6, Y = 1..10**6, X*X = 7*Y*Y+3.'); control.ground()",
    "solve": "control.solve()",
    "yield": "control.solve(yield_=True).model()",
    "async": "with control.solve(async_=True) as handle: handle.get()",
    "enumerate": "control = Control(['0']); control.add('{p(1..60)}.'); control.ground(); control.solve()",
}


@pytest.mark.parametrize("threads", ["-t1", "-t2"])
@pytest.mark.parametrize("work", WORK)
def test_ctrl_c_stops_the_work(work, threads):
    code = f"""
        import os, signal, threading
        from wellset import Control
        signal.signal(signal.SIGINT, signal.default_int_handler)
        control = Control([{threads!r}])
        control.add({ENDLESS!r})
        control.ground()
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {WORK[work]}
        except KeyboardInterrupt:
            print("stopped")
    """
    assert output_of(code) == "stopped\n"


def test_the_interpreter_ends_while_a_search_runs():
    code = f"""
        from wellset import Control
        control = Control(["-t2"])
        control.add({ENDLESS!r})
        control.ground()
        handle = control.solve(async_=True)
        print(handle.wait(0.05))
    """
    assert output_of(code) == "False\n"


def test_a_forked_child_solves():
    code = """
        import os
        from wellset import Control
        control = Control(["0", "-t2"])
        control.add("{ a }.")
        control.ground()
        control.solve()
        if os.fork() == 0:
            print(control.solve(), flush=True)
            os._exit(0)
        print(os.wait()[1])
    """
    assert output_of(code) == "SAT\n0\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_comes_back_when_a_control_is_dropped():
    code = """
        from wellset import Control
        def pages():
            return int(open("/proc/self/statm").read().split()[1])
        def work(round):
            control = Control()
            control.add(f"{{ p({round},1..50000) }}. q(f(X,{round})) :- p(_,X).")
            control.ground()
            control.solve(on_model=lambda model: len(model.symbols(atoms=True, complement=True)) > 0)
            return pages()
        before = pages()
        sizes = [work(round) - before for round in range(16)]
        print(sizes[-1] / sizes[0])
    """
    assert float(output_of(code)) < 3


def test_a_control_in_a_cycle_with_its_clients_is_collected():
    class Client:
        def __init__(self):
            self.control = Control(logger=self.log)
            self.control.register_propagator(self)
            self.control.register_observer(self)
            self.control.add("{ p(@f()) }.")
            self.control.ground(context=self)
            self.handle = self.control.solve(on_model=self.log, yield_=True)
            self.model = self.handle.model()

        def log(self, *_):
            pass

        def init(self, init):
            self.kept = init

        def f(self):
            return []

    client = weakref.ref(Client())
    gc.collect()
    assert client() is None


def test_a_control_goes_with_its_last_reference():
    control = grounded("{ a }.")
    control.solve(on_model=print)
    reference = weakref.ref(control)
    del control
    assert reference() is None
