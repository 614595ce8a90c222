import copy
import pickle

import pytest
from support import output_of

from wellset import Function, Infimum, Number, String, Supremum, SymbolType, Tuple_, parse_term


def test_symbols_have_their_parts():
    symbol = Function("f", [Number(-1), String('a"b'), Tuple_([Infimum])], False)
    assert str(symbol) == '-f(-1,"a\\"b",(#inf,))'
    assert (symbol.type, symbol.name, symbol.negative) == (SymbolType.Function, "f", True)
    assert symbol.arguments[:2] == [Number(-1), String('a"b')]
    assert symbol.match("f", 3, False)
    assert not Number(1).match("f", 3)
    assert eval(repr(symbol)) == symbol
    assert parse_term(str(symbol)) == symbol


def test_symbols_are_ordered_as_in_programs():
    texts = ["#inf", "-3", "2", "()", "z", "-a", '"a"', "(1,)", "f(1)", "f(2)", "a(1,1)", "#sup"]
    symbols = [parse_term(text) for text in texts]
    assert sorted(reversed(symbols)) == symbols
    assert symbols[-1] == Supremum
    assert Number(1) != 1
    with pytest.raises(TypeError):
        _ = Number(1) < 1


def test_a_part_that_a_symbol_lacks_is_a_runtime_error():
    for part in ("name", "arguments", "string", "positive"):
        with pytest.raises(RuntimeError):
            getattr(Number(1), part)


def test_numbers_have_64_bits():
    assert Number(2**63 - 1).number == 2**63 - 1
    with pytest.raises(OverflowError):
        Number(2**63)
    with pytest.raises(TypeError):
        Number(1.0)


def test_parse_term_evaluates_and_refuses_what_is_no_value():
    assert parse_term("f(1+2)") == Function("f", [Number(3)])
    for text in ("X", "f(", "1/0"):
        with pytest.raises(RuntimeError):
            parse_term(text)


def test_symbols_pickle_across_processes():
    symbol = parse_term('f(1,-g("x"),(#sup,a))')
    code = f"import pickle; print(pickle.loads({pickle.dumps(symbol)!r}))"
    assert output_of(code) == f"{symbol}\n"
    assert copy.deepcopy(symbol) == symbol


def test_a_very_deep_symbol_does_not_overflow_the_stack():
    code = """
        import pickle
        from wellset import *
        def chain(end):
            for _ in range(200_000):
                end = Function("s", [end])
            return end
        a, b = chain(Number(0)), chain(Number(1))
        print(len(str(a)), a < b, a == chain(Number(0)), pickle.loads(pickle.dumps(a)) == a, len(repr(a)) > 0)
        control = Control()
        with control.backend() as backend:
            backend.add_rule([backend.add_atom(a)])
        control.solve(on_model=lambda model: print(model.symbols(atoms=True)[0] == a))
    """
    assert output_of(code) == "600001 True True True True\nTrue\n"
