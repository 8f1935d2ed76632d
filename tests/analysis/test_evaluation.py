"""Running rules that compute, compare and negate: the criterion, `chase` and `size`."""

import pytest

import chaseterm
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.criteria import evaluation
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.analysis.setting import Setting
from chaseterm.model.gaps import ABOUT_EGDS
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Start
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.command import run, write

COUNTER = "n(0) . n(?x + 1) :- n(?x), ?x != 7 .\n"
UNLESS = "n(0) . n(?x + 1) :- n(?x), ~stop(?x) .\n"
ROADS = """
far(?x, ?y, ?w) :- road(?x, ?y, ?w) .
far(?x, ?z, ?d + ?w) :- far(?x, ?y, ?d), road(?y, ?z, ?w), ?d + ?w < 8 .
"""
IMPORT = '@import road :- csv { resource = "d/road.csv" } .'
TABLE = {"d/road.csv": "a,b,2\nb,a,3\n"}


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(evaluation, "_STEPS_TO_COUNT", 0)
    monkeypatch.setattr("chaseterm.cli.chase._FORECAST_ATOMS", 100)


def chased(folder, text, *options, name="r.rls"):
    return run("chase", name, *options, cwd=write(folder, {name: text, **TABLE}))


@pytest.mark.parametrize(
    "text",
    [
        COUNTER,
        "n(1) . n(?x * 2) :- n(?x) .",
        'n("0") . n(?x + 1) :- n(?x) .',
        UNLESS + "stop(2 + 3) .",
        "n(0) . stop(4) . n(?y) :- n(?x), ?y = ?x + 1, ~stop(?y) .",
        "n(0) . stop(4) . n(?x + 1) :- n(?x), ~stop(?x + 1) .",
        UNLESS + "e(a) . e(b) . stop(#count(?x)) :- e(?x) .",
        'n(0) . n(?x + 1) :- n(?x), ?x != 7, REGEX(STR(?x), "[0-9]") .',
        "p(a, 0) . q(?x, ?d + 1) :- p(?x, ?d), ?d != 3 . p(!y, ?d), r(?x, !y) :- q(?x, ?d) .",
    ],
)
def test_running_the_rows_proves_that_they_stop(text):
    report = chaseterm.check(text, assume="data", dialect="nemo")
    assert (report.verdict, report.method) == ("terminates", "evaluation")
    assert chaseterm.check(text, dialect="nemo").verdict != "terminates"


@pytest.mark.parametrize(
    "text",
    [
        COUNTER.replace("n(0)", "n(0.0)"),
        'n("0.0"^^<http://www.w3.org/2001/XMLSchema#decimal>) . n(?x + 1) :- n(?x), ?x != 7.0 .',
        COUNTER.replace("7", "$last") + "@parameter $last = 7 .",
        "n(0) . n(SIN(?x) + ?x) :- n(?x) .",
        UNLESS + 'stop("5") .',
        # The restricted chase may leave out the invention, or the engine the firing.
        UNLESS + "e(a) . f(a, a) . f(?x, !y) :- e(?x) . stop(5) :- f(_, ?y), isNull(?y) .",
        UNLESS + "e(a) . f(a, a) . f(?x, !y) :- e(?x) . stop(#count(?y) - 3) :- f(_, ?y) .",
        UNLESS + 'e("a") . stop(5) :- e(?x), REGEX(?x, "b") .',
        UNLESS + 'stop(5) :- n(0), ~f(a) . @import f :- csv { resource = "http://x/f.csv" } .',
        'n(0) . n(?x + 1) :- n(?x), ?y = SIN(?x), ~stop(?y) . stop("a") .',
    ],
)
@pytest.mark.usefixtures("impatient")
def test_what_is_in_doubt_does_not_stop_a_counter(text):
    assert chaseterm.check(text, assume="data", dialect="nemo").verdict != "terminates"


def test_imported_values_have_kinds_and_those_of_a_table_have_none(tmp_path):
    write(tmp_path, {"a.rls": IMPORT + ROADS, "b.rls": ROADS, **TABLE})
    assert chaseterm.size(tmp_path / "a.rls", assume="data").most == 7
    assert chaseterm.check(tmp_path / "b.rls", tmp_path / "d").method != "evaluation"


def test_values_that_no_operation_needs_may_have_no_kind(tmp_path):
    text = "d(a, 0) . d(?y, ?n + 1) :- d(?x, ?n), road(?x, ?y, _), ?n != 2 ."
    write(tmp_path, {"a.rls": text, "b.rls": text.replace("!= 2", "!= -1"), **TABLE})
    assert chaseterm.check(tmp_path / "a.rls", tmp_path / "d").verdict == "terminates"
    assert chaseterm.check(tmp_path / "b.rls", tmp_path / "d").verdict != "terminates"


@pytest.mark.parametrize(
    ("rows", "stops"),
    [
        ("S(1, 2) .", True),
        ("S(1, 2) . S(1, 3) .", True),
        ("S(1, 2) . T(1) . T(?x) -> S(?x, ?y), U(?y) .", True),
        ("S(1, 2) . T(1) . T(?x) -> S(?x, ?y), S(?y, 2) .", False),
    ],
)
def test_rows_are_run_with_their_keys(rows, stops):
    rules = "S(?k, ?a), S(?k, ?b) -> ?a = ?b . S(?x, ?x) -> P(?x) . P(?x) -> R(?x, ?y), P(?y) ."
    statements = rule_set_of_text(rules + rows, Options()).statements
    wish = Wish(
        "semi-oblivious", Setting(), (), frozenset(), egds=(*statements.engine.egds.values(),)
    )
    compiled, facts = (
        Compiled(statements.engine.rules, wish, Meter(Job())),
        statements.contents.facts.of(),
    )
    inquiry = Inquiry(compiled, Start(frozenset(), facts), "any")
    (found,) = race([evaluation.search(inquiry)], inquiry.meter)
    assert bool(found and found.stops[0].survives >= ABOUT_EGDS) == stops


def test_chase_shows_the_kinds_of_values(tmp_path):
    text = (
        'v(1) . v("1") . v(1.0) . v(a) . w(?x + 1) :- v(?x) . t(f"<{?x}>"), t(1), t("1") :- v(?x) .'
    )
    lines = chased(tmp_path, text).out.replace(" .", "").split()
    assert lines[:4] == ["v(1)", 'v("1")', "v(1.0)", "v(a)"]
    assert set(lines[4:]) == {"w(2)", "w(2.0)", 't("<1>")', 't("<a>")', "t(1)", 't("1")'}


def test_chase_aggregates_a_table_and_runs_vadalog(tmp_path):
    best = ROADS + "best(?x, ?y, #min(?d)) :- far(?x, ?y, ?d) ."
    assert 'best("a", "a", 5) .' in chased(tmp_path, best, "--data", "d").out
    halves = "p(1). p(Y) :- p(X), Y = X + 0.5, X <> 2."
    assert chased(tmp_path, halves, name="r.vada").out == "p(1) .\np(1.5) .\np(2.0) .\n"


@pytest.mark.parametrize(
    ("statement", "why"),
    [
        ("q(SIN(?x) + 1) :- p(?x) .", "`SIN` is not evaluated"),
        ("q(?x) :- p(?x), ?x < $m .", "the parameter `$m` can have any value"),
        ("q(?x + 1.5f) :- p(?x) .", "what `+` makes of the number `1` and the float `1.5`"),
        ("p(#count(?x)) :- p(?x) .", "`p` depends on its own aggregation"),
        ("q(?x) :- p(?x), ~q(?x) .", "`q` depends on its own negation"),
        ("p(2.5) . q(#max(?x)) :- p(?x) .", "what `#max` makes of a group"),
        ('p("a") . p(CONCAT(?x, ?x)) :- p(?x) .', "the computed texts pass"),
        ("p(SIN(1)) . q(?x) :- p(?x) .", "cannot take the rows"),
    ],
)
def test_chase_names_the_place_of_what_it_cannot_run(tmp_path, statement, why):
    result = chased(tmp_path, f"p(1) . @parameter $m = 1 .\n{statement}")
    assert (result.code, "r.rls:2:" in result.err, why in result.err) == (2, True, True), result.err


def test_chase_refuses_an_egd_with_a_condition(tmp_path):
    result = chased(tmp_path, "p(1). p(2).\nX = Y :- p(X), p(Y), X > 5.", name="r.vada")
    assert "r.vada:2:1: the chase cannot be run here: an EGD has a condition" in result.err


def test_sizes_and_forecasts_are_exact(tmp_path):
    found = chaseterm.size(COUNTER, assume="data", dialect="nemo")
    assert (found.least, found.most) == (8, 8)
    assert "has 8 atoms, so it will stop" in chased(tmp_path, COUNTER, "--max-atoms", 5).err


def test_a_size_is_only_bounded_where_a_condition_is_not_known():
    text = COUNTER + 'm(?x) :- n(?x), REGEX(STR(?x), "1") .'
    counts = chaseterm.size(text, assume="data", dialect="nemo").predicates
    assert [(counts[p].least, counts[p].most) for p in "nm"] == [(8, 8), (0, 8)]
