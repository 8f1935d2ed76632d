import pytest

from chaseterm.syntax.detection import detect_dialect, is_rule_file
from tests.support.samples import sample_text


@pytest.mark.parametrize(
    ("name", "text", "detected"),
    [
        ("A.DLP.GZ", "", ("dlgp", None)),
        ("a.tgd", "a(X) :- b(X).", ("tgd", None)),
        ("a.txt", "a(?x) -> b(?x) . # no :- here", ("chasebench", None)),
        ("a.txt", "a { id : STRING }", ("chasebench", None)),
        ("q.txt", "q(?x) <- a(?x, ?y) .", ("chasebench-query", "chasebench")),
        ("q.txt", "a(?y, ?z) <- b(?x, ?y) .", ("chasebench", None)),
        ("q.txt", "a(?x) <- a(?x), b(?x) .", ("chasebench", None)),
        ("s.t-tgds.txt", "q(?x) <- a(?x) .", ("chasebench", None)),
        ("a.txt", "r(x2,x3) :- r(x1,x2).", ("paper", None)),
        ("a.txt", "r(Y,Z) :- r(X,Y)", ("paper", None)),
        ("a.txt", "r(Y,Z,b) :- r(X,Y,a).", ("paper", "dlgp")),
        ("a.txt", "r(Y,Z) :-\n  r(X,Y).", ("dlgp", None)),
        ("a.txt", "e(a,b)\n" * 20_000 + "r(y,z) :- r(x,y)", ("paper", None)),
        ("rules", "r(Y,Z,b) :- r(X,Y,a)", ("vlog", "paper")),
        ("a.rls", '% @export\n@source p[1] : load-csv("#") .', ("rulewerk", None)),
        ("a.rls", "@prefix my-s: <http://s/> . my-s:q(?x) :- p(?x) .", ("rulewerk", None)),
        ("a.txt", "r(Y,Z,'b') :- r(X,Y,'a').", ("paper", None)),
        ("a.rls", "sub-class(?x) :- p(?x) .", ("rulewerk", None)),
        ("a.rls", "q(?my-x) :- p(?my-x) .", ("rulewerk", None)),
        ("a.rls", "n(?x-1) :- n(?x) .", ("nemo", None)),
        ("a.rls", "n(?x - 1) :- n(?x) .", ("nemo", None)),
        ("a.rls", "n(?x -1) :- n(?x) .", ("nemo", None)),
        ("a.rls", "n(f(?x)) :- n(?x) .", ("nemo", None)),
        ("a.rls", "n(?x) :- p(?x, _), q(?x, 'k) .", ("nemo", None)),
        ("a.rls", 'n(?x) :- p(?x), contains(?x, "a") .', ("nemo", "rulewerk")),
        ("a.rls", "n(?x-1) :- n(?x), p(?x-1) .", ("nemo", "rulewerk")),
        ("a.rls", "@prefix s: <s> . s:n(?x-1) :- s:n(?x-1) .", ("rulewerk", None)),
        ("a.txt", "r(Y,0) :- r(X,Y).", ("dlgp", None)),
        ("a.dl", "r(Y,Z) :- r(X,Y).\n" * 5000 + "r(X,a) :- p(X).", ("dlgp", "paper")),
        ("a.dl", "r(Y,Z,b) :-\n  r(X,Y,a).", ("dlgp", None)),
        ("a.dl", "p(X) :- q(X,_).", ("vadalog", None)),
        ("a.dl", "n(Y) :- n(X), Y = X+1.", ("vadalog", None)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_name_and_content(name, text, detected):
    assert detect_dialect(name, text)[:2] == detected


@pytest.mark.parametrize(
    "dialect", ["tgd", "dlgp", "nemo", "rulewerk", "vadalog", "vlog", "paper", "sql"]
)
def test_content_alone(dialect):
    assert detect_dialect("<stdin>", sample_text(dialect)).dialect == dialect


@pytest.mark.parametrize(
    ("name", "top", "is_rules"),
    [
        ("a.RLS", "", True),
        ("s.t-egds.txt", "", True),
        ("gav.txt", "# mapping\na(?x),\n b(?x) ->\n c(?x) .", True),
        ("a.txt", "@facts\ne(a,b)", True),
        ("a.txt", "!Ex0 r(X,Ex0) :- p(X)", True),
        ("a.txt", "r(?y, ?z) <- r(?x, ?y) .", True),
        ("q01.txt", "q(?x) <- a(?x) .", False),
        ("s-schema.txt", "a { id : STRING }", False),
        ("README.txt", "a(?x) -> b(?x) .", False),
        ("about.txt", "Rules look like this:\na(?x) -> b(?x) .", False),
        ("CMakeLists.txt", "project(a)\nadd_library(b)\ncheck(p->q)", False),
        ("changes.rules", "r(?x, ?y) -> a(?y) .", True),
        ("notes.rules", "Staff rules:\nsee the wiki\nand ask Ann\na(?x) -> b(?x) .", True),
        ("notes.txt", "a(?x -> b(?x) .", False),
        ("more-rules", "% staff\n∀x a(x) → b(x) .", True),
        ("r.lp", "edge(1,2).\npath(X,Y) :- edge(X,Y).", True),
        ("r.pl", "path(X,Y) :- edge(X,Y).", True),
        ("r.pl", "use strict;\nmy $n = f($x)->g();\nprint $n;", False),
        ("r.dl", ".decl n(x: number)\nn(x) :- m(x).", False),
        ("99-usb.rules", 'SUBSYSTEM=="usb", MODE="0666"', False),
        ("x.tgd.bak", "a(?x) -> b(?x) .", False),
        ("x.tgd~", "a(?x) -> b(?x) .", False),
        ("a.erl", "a(X) -> b(X).", False),
        ("Makefile", "$(OUT): a.tgd", False),
        ("LICENSE", "Copyright (c) 2020 Ann\nPermission is granted.", False),
        ("people", "ann,sales\nbob,it", False),
        ("schema.sql", "CREATE TABLE a (b int REFERENCES a);", False),
    ],
)
def test_what_a_folder_stands_for(name, top, is_rules):
    assert is_rule_file(name, top) == is_rules


@pytest.mark.parametrize(
    ("name", "text", "is_guess"),
    [
        ("a.lp", "path(X,Y) :- edge(X,Y).", True),
        ("a.datalog", "path(?x, ?y) :- edge(?x, ?y) .", True),
        ("a.rls", 'n(?x) :- p(?x), contains(?x, "a") .', True),
        ("a.rls", "path(?x, ?y) :- edge(?x, ?y) .", False),
        ("a.dlog", "path(X,Y) :- edge(X,Y)", False),
        ("a", "edge(x, y) -> path(x, y) .", False),
        ("a", "r(?y, ?z) <- r(?x, ?y) .", False),
        ("a", "edge(a, b) .", False),
        ("a", "@una\npath(X,Y) :- edge(X,Y).", False),
    ],
)
def test_a_guess_is_called_one(name, text, is_guess):
    assert detect_dialect(name, text).is_guess == is_guess
