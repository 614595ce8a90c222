"""Applications, the package's command, and scripts."""

import json
import os
import subprocess
import sys
import textwrap

import pytest
from support import ENDLESS, output_of, python

SCRIPT = """
#script (python)
from clingo import Number

def double(x):
    return Number(2 * x.number)
#end.
p(@double(1..2)).
"""

MAIN = """
#script (python)
import clingo

def main(control):
    for step in (1, 2):
        print("step", step)
        control.ground([("step", [clingo.Number(step)])])
        control.solve()
#end.
#program step(t).
p(t).
"""


def command(*arguments, stdin):
    return python("-m", "wellset", *arguments, stdin=stdin)


def application(members, *arguments, stdin=""):
    code = "import sys\nfrom wellset import *\nclass App(Application):\n"
    code += textwrap.indent(textwrap.dedent(members), "    ")
    code += "\nsys.exit(clingo_main(App()))"
    return python("-c", code, *arguments, stdin=stdin)


def test_the_command_is_installed():
    path = os.path.join(os.path.dirname(sys.executable), "wellset")
    run = subprocess.run([path, "0", "-V0"], input="{ a }.", capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (30, "\na\nSATISFIABLE\n")


@pytest.mark.parametrize("flags", [[], ["-t2"], ["--verify"], ["--semantics=well-founded"]])
def test_a_script_defines_functions(flags):
    run = command(*flags, stdin=SCRIPT)
    assert "p(2) p(4)" in run.stdout
    assert run.returncode in (10, 30)


def test_a_script_with_functions_can_be_written_as_text():
    assert command("--text", stdin=SCRIPT).stdout == "p(2).\np(4).\n"


def test_the_main_of_a_script_drives_the_run():
    run = command("0", "-V0", stdin=MAIN)
    assert run.stdout == "step 1\np(1)\nstep 2\np(1) p(2)\nSATISFIABLE\n"
    assert run.returncode == 30


def test_the_calls_of_a_main_are_in_the_json():
    run = command("--outf=2", stdin=MAIN.replace('print("step", step)', "pass"))
    calls = json.loads(run.stdout)["Call"]
    assert [call["Witnesses"][0]["Value"] for call in calls] == [["p(1)"], ["p(1)", "p(2)"]]


def test_an_exception_in_a_script_has_the_line_of_the_file(tmp_path):
    file = tmp_path / "a.lp"
    file.write_text("a.\n#script (python)\ndef f():\n    return 1 / 0\n#end.\np(@f()).")
    run = command(file, stdin="")
    assert run.returncode == 65
    assert f'"{file}", line 4' in run.stderr
    assert "ZeroDivisionError" in run.stderr


def test_the_time_limit_ends_a_main():
    main = "#script (python)\ndef main(c):\n    c.ground()\n    while True: c.solve()\n#end."
    run = command("--time-limit=1", stdin=ENDLESS + main)
    assert run.returncode == 1
    assert "UNKNOWN" in run.stdout


def test_lua_is_refused_by_name():
    run = command(stdin="#script (lua) #end.")
    assert run.returncode == 65
    assert "lua" in run.stderr.lower()


def test_scripts_are_off_in_the_library_until_enabled():
    code = f"""
        from wellset import Control
        from wellset.script import enable_python
        def solve():
            control = Control()
            control.add({SCRIPT!r})
            control.ground()
            control.solve(on_model=print)
        try:
            solve()
        except RuntimeError:
            print("refused")
        enable_python()
        solve()
    """
    assert output_of(code) == "refused\np(2) p(4)\n"


def test_an_application_has_options_and_a_main():
    members = """
        program_name = "mine"
        version = "7"
        loud = Flag()
        def register_options(self, options):
            options.add("Mine", "size", "How many", self.set_size)
            options.add_flag("Mine", "loud", "Whether to shout", self.loud)
        def set_size(self, value):
            self.size = value
            return value.isdigit()
        def main(self, control, files):
            control.add(f"p({self.size},{int(self.loud.flag)},{len(files)}).")
            control.ground()
            control.solve()
    """
    run = application(members, "--size=3", "--loud", "0", "a.lp")
    assert run.stdout.startswith("mine version 7\n")
    assert "\np(3,1,1)\n" in run.stdout
    assert run.returncode == 30
    assert "How many" in application(members, "--help").stdout
    refused = application(members, "--size=x")
    assert refused.returncode == 1
    assert "size" in refused.stderr


def test_an_application_prints_its_models():
    members = """
        def print_model(self, model, printer):
            print("before", model.number)
            printer()
            print("after")
    """
    run = application(members, "-V0", stdin="a.")
    assert run.stdout == "before 1\na\nafter\nSATISFIABLE\n"


def test_an_exception_in_an_application_gives_exit_code_65():
    run = application("def main(self, control, files): raise KeyError('mine')")
    assert run.returncode == 65
    assert "KeyError: 'mine'" in run.stderr


STOPPED_APPLICATION = """
import os, signal, sys, time
import wellset

class Application:
    def main(self, control, files):
        {work}

def endless(control):
    control.add({endless!r})
    control.ground()
    control.solve()

def solve_in_background(control):
    control.add({endless!r})
    control.ground()
    with control.solve(async_=True) as handle:
        handle.get()

def ground_forever(control):
    control.add("n(1..5000). :- n(X), n(Y), n(Z), X*Y*Z = X*X+Y*Y+Z*Z+1000000000000.")
    control.ground()

def save_after(work, control):
    try:
        work(control)
    except RuntimeError:
        time.sleep(1)
        print("saved")

def ignore_limit(control):
    control.add({endless!r})
    control.ground()
    while True:
        try:
            control.solve()
        except RuntimeError:
            time.sleep(0.01)

def terminate(model):
    os.kill(os.getpid(), signal.SIGTERM)

code = wellset.clingo_main(Application(), sys.argv[1:])
print("code", code, signal.getsignal(signal.SIGTERM) == signal.SIG_DFL)
"""


@pytest.mark.parametrize(
    "work", ["time.sleep(100)", "endless(wellset.Control())", "endless(control)", "ignore_limit(control)"]
)
def test_the_time_limit_stops_whatever_an_application_does(work):
    run = python("-c", STOPPED_APPLICATION.format(work=work, endless=ENDLESS), "--time-limit=1")
    assert "TIME LIMIT" in run.stdout and run.stdout.endswith("code 1 True\n"), run


@pytest.mark.parametrize("work", ["endless", "solve_in_background", "ground_forever"])
def test_an_application_can_save_its_results_after_the_time_limit(work):
    code = STOPPED_APPLICATION.format(work=f"save_after({work}, control)", endless=ENDLESS)
    run = python("-c", code, "--time-limit=1")
    assert "saved" in run.stdout and "TIME LIMIT" in run.stdout, run


def test_sigterm_lets_an_application_print_its_best_model():
    program = ENDLESS.replace("1 { in", "{ in") + "#maximize { 1,P : in(P,_) }."
    work = "__import__('threading').Timer(1, terminate, [None]).start(); endless(control)"
    run = python("-c", STOPPED_APPLICATION.format(work=work, endless=program), "--quiet=1")
    assert "Optimization:" in run.stdout and run.stdout.endswith("code 11 True\n"), run


def test_a_scripts_forked_child_can_be_terminated():
    script = """#script (python)
import multiprocessing, time
def main(control):
    child = multiprocessing.get_context("fork").Process(target=time.sleep, args=[100])
    child.start()
    time.sleep(0.2)
    child.terminate()
    child.join()
    print("child", child.exitcode)
#end."""
    assert "child -15" in python("-m", "wellset", stdin=script).stdout
