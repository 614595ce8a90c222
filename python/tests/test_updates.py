"""Facts from rows and tables, and updates."""

import os
import signal
import threading

import pytest

from wellset import Control, Function, Number, String, parse_term
from wellset.updates import NoModel, Updates, write_table

REACH = "reach(1). reach(Y) :- reach(X), edge(X,Y). :- reach(9). #show reach/1."


def model_of(control):
    control.ground()
    with control.solve(yield_=True) as handle:
        return sorted(map(str, next(iter(handle)).symbols(shown=True)))


def started(program, **options):
    control = Control(**options)
    control.add(program)
    return Updates(control)


def test_rows_hold_numbers_strings_and_symbols():
    control = Control()
    control.add_rows("p", ((number, "a", Function("b")) for number in (1, 2**40)))
    control.add_rows("-q/1", [[3]])
    assert model_of(control) == ["-q(3)", 'p(1,"a",b)', 'p(1099511627776,"a",b)']


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ([(1,), (1.5,)], TypeError),
        ([(True,)], TypeError),
        (["ab"], TypeError),
        ([{"a": 1}], TypeError),
        ([(1,), (1, 2)], RuntimeError),
    ],
)
def test_faulty_rows_add_nothing(rows, error):
    control = Control(logger=lambda *_: None)
    with pytest.raises(error):
        control.add_rows("p", rows)
    assert model_of(control) == []


def test_a_written_table_reads_back(tmp_path):
    path = tmp_path / "t.csv"
    write_table(path, [(1, "007"), (2, String("a,b"))])
    messages = []
    control = Control(logger=lambda _, text: messages.append(text))
    control.add_table("t", path)
    control.add_table("u", path, header=True)
    path.write_text("1,2\n3\n")
    with pytest.raises(RuntimeError):
        control.add_table("v", path)
    assert "t.csv:2:" in messages[0]
    assert model_of(control) == ['t(1,"007")', 't(2,"a,b")', 'u(2,"a,b")']
    with pytest.raises(FileNotFoundError):
        write_table(tmp_path / "missing" / "t.csv", [(1,)])


def test_a_batch_gives_its_net_changes():
    updates = started(REACH + "edge(1,2). edge(2,3).", verify=True)
    changes = updates.apply(add=[parse_term("edge(1,3)"), parse_term("edge(3,4)")], remove={"edge": [(1, 2)]})
    assert changes == ([parse_term("reach(4)")], [parse_term("reach(2)")])
    assert sorted(map(str, updates.shown())) == ["reach(1)", "reach(3)", "reach(4)"]
    assert updates.contains(parse_term("edge(2,3)"))
    assert updates.rows("reach/1") == [[Number(1)], [Number(3)], [Number(4)]]
    assert updates.apply(add={"edge": [(3, 4)]}, remove={"edge": [(3, 4)]}) == ([], [])


def test_a_violation_changes_nothing():
    updates = started(REACH + "edge(1,2).")
    with pytest.raises(NoModel, match=r"with reach\(9\)"):
        updates.apply(add={"edge": [(2, 3), (3, 9)]})
    assert not updates.contains(parse_term("reach(3)"))
    with pytest.raises(NoModel):
        started("a. :- a.")


def test_other_programs_are_refused_and_the_control_is_spent():
    messages = []
    with pytest.raises(RuntimeError, match="cannot be updated"):
        started("a.\n{ b }.", logger=lambda _, text: messages.append(text))
    assert "<block>:2:" in messages[0]
    control = Control()
    Updates(control)
    with pytest.raises(RuntimeError, match="Updates"):
        control.ground()


def test_ctrl_c_ends_a_batch_and_changes_nothing():
    updates = started("n(X+1) :- n(X). a.")
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        updates.apply(add={"n": [(0,)]})
    assert updates.shown() == [Function("a")]
