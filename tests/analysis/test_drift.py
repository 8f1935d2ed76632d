"""Loops that never end although they compute or compare."""

import random
from functools import cache

import pytest
import tomllib

import chaseterm
from chaseterm.analysis.certificates import InvalidCertificate, replay, tracks
from chaseterm.assist.cycle_choice import choose_cycles
from chaseterm.assist.graph.view import cycle_view
from chaseterm.assist.phrases import value_text
from chaseterm.model.evaluation import apply, number_of
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Operation, Variable
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.command import run, write
from tests.support.environment import SHARED

LOOPS = "does-not-terminate"
DEPTH = "depth(?c, 0) :- top(?c) .\ndepth(?c, ?d + 1) :- under(?c, ?p), depth(?p, ?d) .\n"
ENDLESS = [
    "n(?x + 0.1) :- n(?x), ?x > 0.25 .",
    "n(?z) :- n(?x), ?y = ?x - 3, ?z = ?y + 1, ?y < -900, ?y != -1000 .",
    "n(?x + ?k) :- n(?x), step(?k, ?a, ?b), ?x < 9, ?a > ?b + 100, ?b > 7 .",
    "n(?x + 1) :- n(?x), REM(?x, 2) = 0 . n(?x + 3) :- n(?x), REM(?x, 2) = 1 .",
    "n(MAX(?x + 1, 9)) :- n(?x) .",
    "f(?n + 2) :- f(?n), f(?n + 1) .",
    "p(?y + 1, ?x) :- p(?x, ?y) .",
    "a(?x + 2) :- b(?x), on(?k) . c(?x) :- a(?x), mode(free) . b(?x - 1) :- c(?x), ?x > 20 .",
    "t(?d + 1, REM(?h + 1, 3)) :- t(?d, ?h) .",
    "d(?x, ?z, ?a + ?b) :- d(?x, ?y, ?a), d(?y, ?z, ?b), ?x != ?y .",
    'w(CONCAT("(", ?x, ")")) :- w(?x), STRLEN(?x) > 5, ?x != "stop" .',
    'w(CONCAT(?p, "/", STR(?n)), ?n + 1) :- w(?p, ?n) .',
    "bad(?x) :- flag(?x, 1) . n(?c, ?d + 1) :- n(?p, ?d), e(?p, ?c), ~bad(?c) .",
    "r(?y, !z) :- r(?x, ?y), ?x != ?y .",
    "boss(?x, !y), emp(!y, ?g) :- emp(?x, ?g), ?g > 3 .",
]
# On these rows they stop, or overflow soon.
FINITE = [
    "f(0, 1). f(?b, ?a + ?b) :- f(?a, ?b) .",
    "n(1.5). n(?x * 1.001) :- n(?x) .",
    "n(1.5). n(?x * 0.999 + 1) :- n(?x) .",
    "n(1e17). n(?x + 1) :- n(?x) .",
    "n(9007199254740900.0). n(?x + 1) :- n(?x) .",
    "n(0). n(?x + 1000000000000000000) :- n(?x) .",
    "n(0). n(?x + 1) :- n(?x), ?x * 100000000000000000 > -1 .",
    "n(0). n(?x + 3) :- n(?x), ?x != 3000000 .",
    "n(0.0). n(?x + 0.5) :- n(?x), ?x != 3000000.0 .",
    "n(0). stop(3000000). n(?x + 1) :- n(?x), ~stop(?x) .",
    "n(0). s(9). stop(?x * 100000) :- s(?x) . n(?x + 1) :- n(?x), ~stop(?x) .",
    "n(1). n(?x + 1) :- n(?x), REM(?x, 100000) != 0 .",
    "n(-100000). n(?x + 2) :- n(?x), REM(?x, 2) < 1, ABS(?x) > 1 .",
    "p(0, 100000). p(?x + 2, ?m + 1) :- p(?x, ?m), ?x != ?m .",
    'n("1"). n(?x + 1) :- n(?x) .',
    'w(a). w(CONCAT(?x, "a")) :- w(?x) .',
    'w("a"). w(CONCAT(?x, "a")) :- w(?x), STRLEN(?x) != 50000 .',
    'p(a, "a"). e(a, b). e(b, a). '
    'p(?y, CONCAT(?p, STR(?y))) :- p(?x, ?p), e(?x, ?y), NOT(CONTAINS(?p, "ababababab")) = true .',
    'n(0, 1). k("1"). n(?x + 1, ?k + 0) :- n(?x, ?k), k(?k) .',
]


def checked(text, assume="any", dialect="nemo", **options):
    return chaseterm.check(text, dialect=dialect, assume=assume, **options)


def settled(text):
    rule_set = rule_set_of_text(text, Options(dialect="nemo"))
    rule_set.settle(Job())
    return rule_set


@pytest.fixture
def hasty(monkeypatch):
    """For searches that must fail."""
    monkeypatch.setattr("chaseterm.analysis.drift.hunt._PATIENCE", 0.15)


@pytest.mark.shared
def test_the_labelled_programs():
    cases = tomllib.loads((SHARED / "cases/values.toml").read_text())["case"]
    labels = [(case, assume) for case in cases for assume in ("any", "data")]
    undecided = []
    for case, assume in labels:
        verdict, label = checked(case["text"], assume).verdict, case[assume]
        assert f"not {verdict}" != label, case["name"]
        assert verdict in (label, "unknown") or label.startswith("not "), case["name"]
        undecided += [label] if verdict == "unknown" and not label.startswith("not ") else []
    assert LOOPS not in undecided and len(undecided) <= 0.05 * len(labels)


@pytest.mark.parametrize("text", ENDLESS)
def test_a_drift_is_found(text):
    report = checked(text, engine="nemo")
    assert (report.verdict, report.method) == (LOOPS, "drift")


@pytest.mark.parametrize("text", FINITE)
def test_what_stops_in_the_end_is_not_called_endless(text, hasty):
    report = checked(text, "data", budget=0.1)
    assert report.verdict != LOOPS and report.exit_code != 2


@pytest.mark.parametrize(
    "text",
    ["n(Y) :- n(X), Y = X + 1, Y > 3.", 'w(Y) :- w(X), Y = concat(X, "a").'],
)
def test_vadalog_drifts_too(text):
    assert checked(text, dialect="vadalog").verdict == LOOPS


def test_a_witness_under_sources_has_only_their_rows():
    way_in = "a(?x, ?y) :- s(?x, ?y), ?x > 5 . n(?x) :- a(?x, go), t(?x), ?x < 8 ."
    report = checked(way_in + "n(?x + 1) :- n(?x) .", "sources")
    assert report.witness.facts in [(f"s({x}, go)", f"t({x})") for x in (6, 7, 6.5)]


def test_each_chase_has_its_own_nulls(hasty):
    blind = "r(?x, !y) :- r(?x, ?z), k(?k), ?k > 0 ."
    assert checked(blind, chase="oblivious").verdict == LOOPS
    assert checked(blind, chase="semi-oblivious").verdict == "terminates"
    mirrored = "r(?y, !z) :- r(?x, ?y), k(?k), ?k > 0 . r(?y, ?x) :- r(?x, ?y) ."
    assert checked(mirrored, chase="semi-oblivious").verdict == LOOPS
    assert checked(mirrored, chase="restricted").verdict != LOOPS
    closed = "r(a, b). r(b, b). k(1). r(?y, !z) :- r(?x, ?y), k(?k), ?k > 0 ."
    assert checked(closed, "data", chase="restricted").verdict != LOOPS


def test_a_long_loop_is_found_among_many_rows_and_named(tmp_path):
    rng = random.Random(0)
    rows = [(f"c{(n + 1) % 500}", f"c{n}") for n in range(500)]
    rows += [(f"c{n}", f"c{rng.randrange(n)}") for n in range(500, 2500)]
    rng.shuffle(rows)
    files = {"under.csv": "".join(f"{c},{p}\n" for c, p in rows)}
    files["r.rls"] = DEPTH + 'top(c7). @import under :- csv{resource="under.csv"} .'
    write(tmp_path, files)
    out = run("check", "r.rls", "--assume", "data", cwd=tmp_path).out
    assert "argument 2 of depth grows by 500 each time round" in out
    assert "`under` has a loop of 500 rows: under(c8, c7), under(c9, c8)," in out


def test_a_cell_is_a_number_if_it_may_be_one_and_the_message_says_so(tmp_path):
    rules = "far(a, 0). far(?y, ?d + ?w) :- far(?x, ?d), road(?x, ?y, ?w) ."
    imports = '@import road :- csv{{resource="d/road.csv", format=(any, any, {})}} .'
    files = {"r.rls": rules, "d/road.csv": "a,b,2\nb,a,3\n"}
    write(tmp_path, files | {f"{t}.rls": rules + imports.format(t) for t in ("int", "string")})
    guessed = run("check", "r.rls", "--data", "d", cwd=tmp_path)
    assert guessed.code == 1 and "so `2` counts as a number" in guessed.out
    typed = run("check", "int.rls", "--assume", "data", cwd=tmp_path)
    assert typed.code == 1 and "counts as" not in typed.out
    assert run("check", "string.rls", "--assume", "data", cwd=tmp_path).code != 1


def test_a_guessed_header_hides_no_loop(tmp_path):
    write(tmp_path, {"r.rls": DEPTH + "top(1).", "d/under.csv": "child,parent\n2,1\n1,2\n"})
    result = run("check", "r.rls", "--data", "d", cwd=tmp_path)
    assert result.code == 1 and "has a loop of 2 rows" in result.out and "counts" not in result.out


@pytest.mark.usefixtures("impatient")
def test_rows_that_cannot_be_read_may_be_the_stop(hasty):
    rules = 'n(0). @import {} :- csv{{resource="https://example.org/s.csv"}} .'
    rules += "n(?x + 1) :- n(?x), ~stop(?x) . m(?x) :- other(?x) ."
    assert checked(rules.format("stop"), "data").verdict == "unknown"
    assert checked(rules.format("other"), "data").verdict == LOOPS


def test_every_endless_counter_is_marked_and_no_other():
    text = "a(?x + 1) :- a(?x) .\nb(?x + 1) :- b(?x), ?x < 9 .\nc(?x - 1) :- c(?x), a(?y) .\n"
    text += "r(?y, !z) :- r(?x, ?y) .\n"
    for rules, lines in ((text, [1, 3, 4]), (text.rpartition("r(?y")[0], [1, 3])):
        report = checked(rules, chase="semi-oblivious")
        assert [(d.code, d.line) for d in report.diagnostics if d.line not in lines] == []
        assert sorted(rule.line for rule in report.blamed) == lines


def test_a_loop_that_the_data_lacks_is_latent():
    (found,) = checked(DEPTH + "top(a). under(b, a).", "data").diagnostics
    assert found.code == "latent-cycle" and "never ends if `under` has a loop" in found.message


def test_the_cycle_view_shows_the_first_laps():
    rule_set = settled(DEPTH + "top(a). under(b, a). under(a, b).")
    steps = cycle_view(rule_set, choose_cycles(rule_set).shown[0]).steps.steps
    added = [" ".join(map(value_text, step.added[0].terms)) for step in steps]
    assert added == ["a 0", "b 1", "a 2", "b 3", "a 4", "b 5", "a 6"]


def test_the_certificate_is_printed_with_its_next_start(tmp_path):
    write(tmp_path, {"r.rls": "n(0). n(?x + 2) :- n(?x), ?x != 7 ."})
    found = run("check", "r.rls", "--certificate", "--format", "json", cwd=tmp_path).json
    assert found["certificate"] == {
        "database": ["n(0)"],
        "lead_in": [],
        "loop_start": ["n(0)"],
        "loop": [{"body": ["n(0)"], "head": ["n(2)"]}],
        "pump": {},
        "next_start": ["n(2)"],
    }


def number(value):
    return Constant(repr(value), "number")


COUNTER = "n(?x + 2) :- n(?x), k(?k), ?x != 7, ~stop(?x) . n(?x) :- s(?x) ."


@cache
def proof():
    (finding,) = settled("% chaseterm: assume=data\ns(2). k(1). " + COUNTER).assessment().findings
    return finding.certificate(None, "restricted")


def atoms(name, *values):
    return tuple(Atom(name, (value,)) for value in values)


@pytest.mark.parametrize(
    ("fault", "change"),
    [
        ("fires before", lambda c: c._replace(database=c.database[1:])),
        ("lead-in does not", lambda c: c._replace(lead_in=())),
        ("next start", lambda c: c._replace(loop=())),
        ("next start", lambda c: c._replace(next_start=atoms("n", number(6)) + c.next_start[1:])),
        ("no value gets", lambda c: c._replace(next_start=c.loop_start)),
        ("correspond", lambda c: c._replace(next_start=c.next_start[:1])),
        ("no rule 9", lambda c: c._replace(loop=(c.loop[0]._replace(rule=9),))),
        ("negated", lambda c: c._replace(others=atoms("stop", number(10**12)))),
        ("negated", lambda c: c._replace(others=atoms("stop", Variable("any")))),
    ],
)
def test_the_checker_refuses_a_changed_certificate(fault, change):
    rules, certificate = proof()
    replay(rules, certificate._replace(others=atoms("stop", number(10**12 + 1))), "restricted")
    with pytest.raises(InvalidCertificate, match=fault):
        replay(rules, change(certificate), "restricted")


@pytest.mark.parametrize(
    ("fault", "condition", "value"),
    [
        ("may fail", ("!=", 7_000_000), ("+", 2)),
        ("may fail", ("<", 7_000_000), ("+", 2)),
        ("may fail", ("?near", 7), ("+", 2)),
        ("condition", ("<", -1), ("+", 2)),
        ("another value", ("!=", 7), ("+", 3)),
        ("does not go on", ("!=", 7), ("*", 2)),
    ],
)
def test_the_checker_refuses_it_for_other_rules(fault, condition, value):
    (rule, *others), certificate = proof()
    (computed,) = rule.computed
    test, tree = (Operation(name, (*computed.inputs, number(n))) for name, n in (condition, value))
    rule = rule._replace(conditions=(test,), computed=(computed._replace(expression=tree),))
    with pytest.raises(InvalidCertificate, match=fault):
        replay([rule, *others], certificate, "semi-oblivious")


def test_what_is_said_of_all_laps_holds_on_those_tried():
    rng, laps, proven = random.Random(0), [*range(30), 1000, 10**6 + 1, tracks.LAPS], 0

    def tree(operators, depth):
        """Its track, and its values."""
        if not depth:
            first, step = rng.randint(-9, 9), rng.choice([0, 0, 1, 2, -1, 6])
            if not step and rng.random() < 0.2:
                return tracks.fixed(number(first / 10)), [number(first / 10)] * len(laps)
            track = tracks.claimed(number(first), number(first + step))
            return track, [number(first + lap * step) for lap in laps]
        operator = rng.choice(operators.split())
        count = 1 if operator == "ABS" else 2
        below = [tree("+ - * / REM MIN MAX ABS", rng.randrange(depth)) for _ in range(count)]
        own, values = zip(*below, strict=True)
        if None in own or not (track := tracks.applied(operator, own)):
            return None, []
        return track, [apply(operator, operands) for operands in zip(*values, strict=True)]

    for _ in range(600):
        track, values = tree("< <= > >= = != + REM / MAX", 3)
        proven += track is not None
        for lap, value in zip(laps, values, strict=False):
            if track.is_fixed:
                assert value == track.first
            else:
                least, most, error = track.course
                assert lap * least - error <= number_of(value) - track.measure <= lap * most + error
    assert proven > 100
