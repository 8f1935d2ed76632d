"""Fixes that keep a recursion, and give it an end."""

from importlib.util import find_spec

import pytest

import chaseterm
from chaseterm.workspace.rule_set import RuleSet
from tests.assist.test_every_cycle import offered
from tests.assist.test_fixes import applied
from tests.engines.trials import stops_in_nemo
from tests.support.command import run, write

DEPTH = "depth(a, 0) . under(a, a) .\ndepth(?c, ?d + 1) :- under(?c, ?p), depth(?p, ?d) .\n"
PARENTS = "person(ann) .\n  parent(?x, !y), person(!y) :- person(?x) . % all have one\n"
LOOPS = [
    (DEPTH, "depth(?p, ?d), ?d < 1000 .\n"),
    ("year(2020) . year(?y + 1) :- year(?y).", "year(?y), ?y < 100000."),
    ("n(9) . n(?x - 1) :- n(?x), ?x < 10 % falls\n.", "% falls\n, ?x > -1000 ."),
    ('w("a") . w(CONCAT(?x, "a")) :- w(?x) .', "w(?x), STRLEN(?x) < 1000 ."),
    ("d(0) . w(-1) . d(?d + ?w) :- d(?d), w(?w) .", "w(?w), ?d > -1000, ?d < 1000 ."),
]


@pytest.mark.parametrize(("text", "ending"), LOOPS)
def test_a_loop_that_computes_gets_a_bound_and_nothing_that_removes_it(text, ending):
    (fix,) = offered(text, "nemo")
    assert applied(text, fix).endswith(ending)
    assert chaseterm.check(applied(text, fix), dialect="nemo").verdict == "terminates"


def test_one_trial_that_runs_out_of_time_does_not_change_the_fix(monkeypatch):
    trial, starved = RuleSet.trial, [1e-9]

    def paused_once(self, removed, added, seconds=0):
        return trial(self, removed, added, starved.pop() if seconds and starved else seconds)

    monkeypatch.setattr(RuleSet, "trial", paused_once)
    (fix,) = offered(DEPTH, "nemo")
    assert not starved
    assert applied(DEPTH, fix).endswith(LOOPS[0][1])


def test_vadalog_gets_a_bound_too():
    text = "n(Y) :- n(X), Y = X + 1."
    assert applied(text, *offered(text, "vadalog")) == "n(Y) :- n(X), Y = X + 1, X < 1000."


def counted(text):
    return applied(text, next(f for f in offered(text, "nemo") if f.kind == "depth-counter"))


def test_an_invention_gets_a_counter_in_rules_of_its_own():
    assert counted(PARENTS).splitlines()[1:] == [
        "  parent(?x, !y), person(!y), person_depth(!y, ?depth) :- person(?x), "
        "person_due(?x, ?depth) .",
        "  person_due(?x, 1) :- person(?x), NOT(isNull(?x)) .",
        "  person_due(?x, ?depth + 1) :- person_depth(?x, ?depth), ?depth < 5 . % all have one",
    ]


def test_the_command_bounds_a_loop_before_it_would_cut_it(tmp_path):
    write(tmp_path, {"r.rls": DEPTH + PARENTS})
    result = run("fix", "--use", "bound", "--use", "depth-counter", "--diff", "r.rls", cwd=tmp_path)
    assert result.code == 0 and "person_due" in result.out
    assert run("fix", "--unsafe", "r.rls", cwd=tmp_path).code == 0
    assert "depth(?p, ?d), ?d < 1000 ." in (tmp_path / "r.rls").read_text()


@pytest.mark.engine
@pytest.mark.skipif(not find_spec("nmo_python"), reason="nemo-python is not installed")
def test_nemo_stops_after_each_and_keeps_five_generations(tmp_path):
    from nmo_python import NemoEngine, load_string

    for text, _ in (LOOPS[0], *LOOPS[2:]):
        assert stops_in_nemo(write(tmp_path, {"r.rls": text})) is False
        shorter = applied(text, *offered(text, "nemo")).replace("1000", "20")
        assert stops_in_nemo(write(tmp_path, {"r.rls": shorter}))
    assert stops_in_nemo(write(tmp_path, {"r.rls": counted(PARENTS)}))
    engine = NemoEngine(load_string(counted(PARENTS)))
    engine.reason()
    assert len(list(engine.result("parent"))) == 5
