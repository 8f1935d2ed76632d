"""`fix` finishes, or leaves the files alone."""

import os
import random
import signal
from itertools import combinations

import pytest

import chaseterm
from chaseterm.assist.repair import KINDS, trying
from chaseterm.cli import fix
from chaseterm.syntax.dialects.tgd import TGD
from tests.support import brute_force
from tests.support.command import run, spawn, write
from tests.support.environment import corpus_text
from tests.support.reading import read_rules

ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"
FUNNEL = "A(x) -> R(x,z).\nA(x) -> S(x,z).\nR(x,y) -> B(y).\nS(x,y) -> B(y).\nB(x) -> A(x).\n"
KEY = "CREATE TABLE e (id INT PRIMARY KEY, boss INT NOT NULL REFERENCES e (id));"
THREE_FILES = {f"{name}.tgd": ENDLESS.replace("R", name) for name in "ABC"}
THREE_SETS = "".join(f'[rule-sets.{name[0]}]\nfiles = ["{name}"]\n' for name in THREE_FILES)


def fixed(folder, text, *options, name="a.tgd"):
    result = run("fix", name, *options, cwd=write(folder, {name: text}))
    return result, (folder / name).read_text()


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def endless_texts(seed, count, max_body):
    rng = random.Random(seed)
    while count:
        rules = brute_force.random_rules(rng, max_body=max_body)
        text = "".join(f"{TGD.print_rule(rule, {})}\n" for rule in rules)
        if chaseterm.check(text, budget=0.5).verdict == "does-not-terminate":
            count -= 1
            yield text


@pytest.mark.parametrize("kind", [None, *KINDS[3:]])
def test_random_rules_end_up_finite(tmp_path, kind):
    for text in endless_texts(str(kind), 3, max_body=2):
        result, after = fixed(tmp_path, text, "--unsafe", *(["--use", kind] if kind else []))
        rules = read_rules(after)
        chased = brute_force.chase(rules, brute_force.critical_instance(rules), max_atoms=3000)
        assert (result.code, chased.finished) == (0, True), text


def test_the_fewest_are_as_few_as_any_choice_of_rules(tmp_path):
    rng = random.Random(1)
    for _ in range(6):
        pairs = [(rng.randrange(4), rng.randrange(4)) for _ in range(7)]
        lines = [f"P{a}(x) -> " + rng.choice([f"P{b}(x).", f"P{b}(z), E(x,z)."]) for a, b in pairs]
        result, after = fixed(tmp_path, "\n".join(lines), "--use", "fewest")
        assert result.code == 0
        if count := after.count("%"):
            assert "\nno fewer rules would" in result.err
            for kept in combinations(lines, len(lines) - count + 1):
                assert chaseterm.check("\n".join(kept), budget=0).verdict != "terminates"


def test_the_fewest_has_no_limit_on_the_size_of_a_tangle(tmp_path):
    spokes = "".join(f"A(x) -> R{n}(x,z).\nR{n}(x,y) -> B(y).\n" for n in range(300))
    result, after = fixed(tmp_path, spokes + "B(x) -> A(x).\n", "--use", "fewest")
    assert (result.code, after) == (0, spokes + "% B(x) -> A(x).\n")


def test_one_edit_serves_several_cycles_and_says_what_it_loses(tmp_path):
    result, after = fixed(tmp_path, FUNNEL, "--unsafe")
    assert after == FUNNEL.replace("-> A(x)", "-> A_new(x)")
    assert result.err.splitlines()[0] == (
        "fixed a.tgd: use a fresh predicate, A_new, on line 5 "
        "(changes the meaning: it no longer derives A(x) from B(x))"
    )


def test_many_edits_end_with_a_summary(tmp_path):
    text = "".join(f"P(x) -> R{n}(x,z), P(z).\n" for n in range(25))
    assert fixed(tmp_path, text, "--use", "fresh-predicate")[0].err.splitlines()[25:-1] == [
        "changed 25 rules: 25 by fresh-predicate",
        "the rules no longer derive all that they did of 1 predicate:",
        "     25 edits  P",
    ]


def test_an_edit_that_a_later_one_makes_needless_is_dropped(tmp_path):
    text = "A(x) -> R(x,z), B(z).\nB(x) -> C(x).\nB(x) -> D(x).\nD(x) -> C(x).\n"
    text += "C(x) -> S(x,z), A(z).\nB(x) -> Q(x,z), U(z), B(z).\n"
    result, after = fixed(tmp_path, text, "--unsafe")
    assert result.code == 0
    for old, new in zip(text.splitlines(), after.splitlines(), strict=True):
        assert old == new or chaseterm.check(after.replace(new, old)).verdict != "terminates"


@pytest.mark.parametrize(
    ("kinds", "expected"),
    [
        (["reuse-variable", "fewest"], "R(?x, ?y) -> R(?y, ?x) .\n"),
        (["fewest", "reuse-variable"], f"% {ENDLESS}"),
        (["typo", "use-constant"], 'R(?x, ?y) -> R(?y, "some_z") .\n'),
        (["unroll"], "R(?x, ?y) -> R_1(?y, ?z) .\nR_1(?x, ?y) -> R_2(?y, ?z) .\n"),
    ],
)
def test_kinds_are_used_in_the_order_given(tmp_path, kinds, expected):
    assert fixed(tmp_path, ENDLESS, *(f"--use={kind}" for kind in kinds))[1] == expected


def test_kinds_that_do_not_finish_change_nothing_until_it_may_fall_back(tmp_path):
    text = ENDLESS + "P(x) -> parent(x,z), P(z).\nparent(x,x) -> false.\n"
    result, after = fixed(tmp_path, text, "--use", "reuse-variable")
    assert (result.code, after, result.err[:20]) == (1, text, "nothing was changed:")
    assert run("fix", "a.tgd", "--use", "reuse-variable", "--diff", cwd=tmp_path)[:2] == (1, "")
    assert spawn("fix", "-", "--use", "reuse-variable", input=text.encode())[:2] == (1, text)
    result, after = fixed(tmp_path, text, "--use", "reuse-variable", "--unsafe")
    assert (result.code, after) == (0, text.replace("?z", "?x").replace("P(x)", "% P(x)"))


def test_merges_that_are_harmless_alone_are_not_made_together(tmp_path):
    text = "A(x) -> R(x,z), A(z).\nB(x) -> S(x,z), B(z).\n"
    text += "C(x) -> A(x), B(x).\nR(x,x), S(x,x) -> false.\n"
    result, after = fixed(tmp_path, text, "--use", "reuse-variable", "--unsafe")
    assert (result.code, after.count("% B(x)"), after.count("R(x,x), A(x)")) == (0, 1, 1)


def test_a_hidden_cycle_is_left_alone(tmp_path):
    hidden = "% chaseterm: ignore[non-terminating-cycle]\nP(x) -> E(x,z), P(z).\n"
    result, after = fixed(tmp_path, hidden + ENDLESS, "--unsafe")
    assert (result.code, after) == (1, hidden + ENDLESS.replace("> R", "> R_new"))
    assert "`ignore` comment" in result.err


def test_a_fresh_predicate_is_no_way_out_of_top(tmp_path):
    text = "@top t\nr(X, Z) :- t(X).\n"
    result, after = fixed(tmp_path, text, "--unsafe", name="a.dlgp")
    assert (result.code, after) == (0, text.replace("r(", "% r("))


def test_a_long_search_for_safe_fixes_needs_a_budget(tmp_path, monkeypatch):
    monkeypatch.setattr(trying, "_MOST_MISSES", 1)
    text = ENDLESS + "S(x,y) -> S(y,x).\nS(x,y) -> S(y,z).\nT(x,y) -> T(x,z), Q(y).\n"
    result, after = fixed(tmp_path, text)
    assert ("`--budget`" in result.err, after.count("T(x,y)"), "%" in after) == (True, 2, False)
    assert "% S(x,y) -> S(y,z)" in fixed(tmp_path, text, "--budget", "60")[1]


def test_a_spent_budget_changes_nothing(tmp_path):
    result, after = fixed(tmp_path, ENDLESS, "--unsafe", "--budget", "0")
    assert (result.code, after) == (1, ENDLESS)
    assert result.err.startswith("nothing was changed: the budget of 0 s is spent")


def test_a_cycle_that_cannot_be_edited_holds_back_its_own_rule_set_only(tmp_path):
    files = {"a.tgd": ENDLESS, "b.sql": KEY}
    assert run("fix", "--unsafe", *files, cwd=write(tmp_path, files)).code == 1
    assert contents(tmp_path) == files
    sets = "".join(f'[rule-sets.{name[0]}]\nfiles = ["{name}"]\n' for name in files)
    write(tmp_path, {"chaseterm.toml": sets})
    assert run("fix", "--unsafe", cwd=tmp_path).code == 1
    assert "R_new" in contents(tmp_path)["a.tgd"]


def test_a_later_rule_set_may_not_undo_an_earlier_one(tmp_path):
    files = {
        "both.tgd": "A(x) -> R(x,z), B(z).\n",
        "one.tgd": "R(x,x) -> S(x,z), A(z).\n",
        "two.tgd": "B(x) -> A(x).\n",
        "chaseterm.toml": "".join(
            f'[rule-sets.{name}]\nfiles = ["both.tgd", "{name}.tgd"]\n' for name in ("one", "two")
        ),
    }
    result = run("fix", "--use", "reuse-variable", cwd=write(tmp_path, files))
    assert (result.code, contents(tmp_path)) == (1, files)
    assert "another rule set" in result.err


def test_bad_input_in_the_last_rule_set_changes_nothing(tmp_path):
    files = {**THREE_FILES, "C.tgd": "A(", "chaseterm.toml": THREE_SETS}
    assert run("fix", "--unsafe", cwd=write(tmp_path, files)).code == 2
    assert contents(tmp_path) == files


def on_third_call(monkeypatch, owner, name, act):
    real, calls = getattr(owner, name), []

    def counted(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            act()
        return real(*arguments)

    monkeypatch.setattr(owner, name, counted)


@pytest.mark.parametrize("place", [(fix, "repair"), (os, "fsync"), (os, "replace")])
@pytest.mark.parametrize(("fault", "code"), [(OSError(28, "Full"), 2), (KeyboardInterrupt(), 130)])
def test_a_fault_at_the_last_file_changes_none(tmp_path, monkeypatch, place, fault, code):
    def fail():
        raise fault

    files = {**THREE_FILES, "chaseterm.toml": THREE_SETS}
    on_third_call(monkeypatch, *place, fail)
    result = run("fix", "--unsafe", cwd=write(tmp_path, files))
    assert (result.code, contents(tmp_path), "fixed" in result.err) == (code, files, False)


@pytest.mark.posix
def test_ctrl_c_does_not_come_between_two_files(tmp_path, monkeypatch):
    on_third_call(monkeypatch, os, "replace", lambda: signal.raise_signal(signal.SIGINT))
    assert run("fix", "--unsafe", ".", cwd=write(tmp_path, THREE_FILES)).code == 0
    assert ["_new" in text for text in contents(tmp_path).values()] == [True] * 3


def test_a_file_that_changes_meanwhile_holds_back_all(tmp_path, monkeypatch):
    on_third_call(monkeypatch, os, "fsync", lambda: write(tmp_path, {"B.tgd": "% mine"}))
    result = run("fix", "--unsafe", ".", cwd=write(tmp_path, THREE_FILES))
    assert (result.code, contents(tmp_path)) == (2, {**THREE_FILES, "B.tgd": "% mine"})


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "options", "most"), [("00082", ["--use", "fewest"], 4), ("00114", ["--unsafe"], 3)]
)
def test_real_ontologies_need_few_edits(tmp_path, name, options, most):
    text = corpus_text("oxford", f"{name}.dlgp")
    result, after = fixed(tmp_path, text, *options, name="a.dlgp")
    assert (result.code, run("check", tmp_path / "a.dlgp").code) == (0, 0)
    assert len(set(after.splitlines()) - set(text.splitlines())) <= most
