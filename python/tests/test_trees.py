"""Syntax trees."""

import copy
import gc
import pickle

import pytest
from support import Mine, models, output_of

from wellset import Control, Function, MessageCode, Number, ast

HERE = ast.Location(ast.Position("mine.lp", 7, 3), ast.Position("mine.lp", 7, 9))
EVERYTHING = """
    #const n = 2. [override]
    #theory t { t { + : 1, binary, left }; &a/0 : t, {<}, t, any }.
    1 { p(1..n) : not q; -p(-1) } 2. q ; r : p(1). 1 = #sum { 1 : s : q; 1 : u } :- q, 1 < |n-4| <= ~(-4).
    v(X) :- X = #count { Y : p(Y) }, not not { q } 1, r : p(2;1). &a { f(1+2,[x],{},(y,)) : q } < 3 :- #true.
    #external e : q. [true] #edge (1,2) : q. #heuristic q. [1,sign] #project q. #project r/0. #defined z/0.
    #minimize { 0@1,x : q }. #show v/1. #show p/1. #show (a,) : q. % The end.
    #program other(t). w(@f(t)).
"""


def statements(text):
    found = []
    ast.parse_string(text, found.append)
    return found


def statement(text):
    return statements(text)[1]


def built(nodes, **options):
    control = Control(["0", "--opt-mode=ignore"], **options)
    with ast.ProgramBuilder(control) as builder:
        for node in nodes:
            builder.add(node)
    control.ground()
    return control


def descendants(node):
    yield node
    for key in node.child_keys:
        value = getattr(node, key)
        for child in [value] if isinstance(value, ast.AST) else value or []:
            yield from descendants(child)


def fact(atom):
    return ast.Rule(HERE, ast.Literal(HERE, ast.Sign.NoSign, ast.SymbolicAtom(atom)), [])


def test_every_kind_of_node_is_parsed_rebuilt_printed_and_added():
    nodes = statements(EVERYTHING)
    assert {node.ast_type for root in nodes for node in descendants(root)} == set(ast.ASTType) - {
        ast.ASTType.Script
    }
    for node in (node for root in nodes for node in descendants(root)):
        assert getattr(ast, node.ast_type.name)(**dict(node.items())) == node
    assert statements("\n".join(map(str, nodes[1:]))) == nodes
    assert eval(repr(nodes), {**vars(ast), "ast": ast, "Function": Function, "Number": Number}) == nodes

    direct = Control(["0", "--opt-mode=ignore"])
    direct.add(EVERYTHING)
    direct.ground()
    assert models(built(nodes)) == models(direct) != []


def test_comparisons_ignore_locations():
    first, second = statements("p(X) :- q.\n  p(X):-q.")[1:]
    assert first == second and hash(first) == hash(second) and first != "p(X) :- q."
    assert second.head.location == (("<string>", 2, 3), ("<string>", 2, 7))
    assert [str(node) for node in sorted(statements("b. #show. a :- c. a."))] == [
        *("a.", "a :- c.", "b.", "#show.", "#program base."),
    ]


def test_nodes_are_shared_and_their_lists_are_live():
    rule = statement("a :- b, c.")
    shallow, deep, body = copy.copy(rule), copy.deepcopy(rule), rule.body
    body[0].sign = ast.Sign.Negation
    body.append(rule.head)
    del body[-2]
    assert [str(rule), str(shallow), str(deep)] == ["a :- not b; a.", "a :- not b; c.", "a :- b; c."]
    rule.body = reversed(body)
    assert body == [rule.head, shallow.body[0]] and list(body[1:]) == [shallow.body[0]]
    assert rule.update(body=[], unknown=1) == statement("a.") and len(body) == 2
    with pytest.raises(AttributeError):
        rule.name = "a"
    with pytest.raises(TypeError):
        body.append("b")
    with pytest.raises(IndexError):
        body[2]
    with pytest.raises(TypeError):
        pickle.dumps(rule)


def test_a_transformer_copies_only_what_changes():
    class Rename(ast.Transformer):
        def visit_Variable(self, node, suffix):
            return node.update(name=node.name + suffix)

    rule, ground = statements("p(X) :- q(X), r. p(1).")[1:]
    renamed = Rename()(rule, suffix="1")
    assert (str(rule), str(renamed)) == ("p(X) :- q(X); r.", "p(X1) :- q(X1); r.")
    assert renamed.body[1] is rule.body[1] and Rename()(ground, "1") is ground


def test_pools_repeat_an_element_or_the_statement():
    assert [str(rule) for rule in statement("{ a(1;2) } :- b(3;4), c : d(5;6).").unpool()] == [
        "{ a(1); a(2) } :- b(3); c: d(5); c: d(6).",
        "{ a(1); a(2) } :- b(4); c: d(5); c: d(6).",
    ]
    literal = statement(":- a(1;2) : b(3;4).").body[0]
    assert [str(each) for each in literal.unpool(condition=False)] == ["a(1): b(3;4)", "a(2): b(3;4)"]


def test_errors_of_parsing_go_to_the_logger_and_a_callbacks_come_out():
    seen, log = [], []
    with pytest.raises(RuntimeError, match="^syntax error"):
        ast.parse_string("a. b c. d.", seen.append, logger=lambda *message: log.append(message))
    assert list(map(str, seen)) == ["#program base.", "a.", "d."]
    assert log[0][0] == MessageCode.RuntimeError and log[0][1].startswith(
        "<string>:1:6-7: error: syntax error"
    )

    def fail(_):
        raise Mine

    with pytest.raises(Mine):
        ast.parse_string("a.", fail)


def test_files_are_read_from_the_last_and_aspif_and_queries_go_to_the_control(tmp_path):
    files = {"a.lp": 'a. #include "b.lp".', "b.lp": "b.", "c.aspif": "asp 1 0 0\n1 0 1 1 0 0\n4 1 c 1 1\n0\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    control = Control()
    with ast.ProgramBuilder(control) as builder:
        ast.parse_files([tmp_path / "a.lp", tmp_path / "c.aspif"], builder.add, control)
    control.ground()
    assert models(control) == ["a b c"]

    log = []
    with pytest.raises(RuntimeError):
        ast.parse_string("p(X)?", lambda _: None, logger=lambda _, text: log.append(text))
    assert "query has no syntax tree" in log[0]


def test_a_misplaced_node_can_be_printed_but_not_added():
    term = ast.Function(HERE, "f", [], False)
    assert str(ast.Rule(HERE, term, [term])) == "f :- f."
    with pytest.raises(RuntimeError, match="head literal expected, but found Function at mine.lp:7:3-9"):
        built([ast.Rule(HERE, term, [])])
    with pytest.raises(RuntimeError, match="invalid sign 7"):
        built([fact(term).update(head=fact(term).head.update(sign=7))])
    with pytest.raises(RuntimeError, match="mine.lp:7:3-9: error: atom expected"):
        built([fact(ast.Variable(HERE, "X"))])


def test_messages_and_explanations_have_the_locations_of_the_nodes():
    log = []
    with pytest.raises(RuntimeError):
        built(
            [fact(ast.Function(HERE, "p", [ast.Variable(HERE, "X")], False))],
            logger=lambda _, text: log.append(text),
        )
    assert log[0].startswith("mine.lp:7:3-9: error: unsafe variables in:\n  p(X).")

    control = built([statement("a."), statement(":- a.").update(location=HERE)], explain=True)
    assert control.solve().unsatisfiable
    assert "mine.lp" in repr(control.explain())


def test_deep_and_cyclic_trees_raise_and_are_freed():
    deep = ast.Variable(HERE, "X")
    for _ in range(300_000):
        deep = ast.UnaryOperation(HERE, 0, deep)
    cycle = ast.Function(HERE, "f", [], False)
    cycle.arguments.extend([cycle, cycle])
    for node in (deep, cycle):
        for use in (str, repr, hash, copy.deepcopy, ast.AST.unpool, lambda node: built([fact(node)])):
            with pytest.raises(RecursionError):
                use(node)
    del deep, node
    gc.collect()


def test_a_script_in_a_tree_runs_once_python_is_enabled():
    code = """
        from wellset import Control, ast, script
        def add(control):
            with ast.ProgramBuilder(control) as builder:
                ast.parse_string("#script (python)\\nprint('ran')\\n#end.", builder.add)
        try:
            add(Control())
        except RuntimeError as error:
            print("error: python support not available" in str(error))
        script.enable_python()
        add(Control())
    """
    assert output_of(code) == "True\nran\n"
