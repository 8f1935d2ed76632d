"""Each criterion has a rule set that it decides, in the command and in the editor alike."""

import random
from importlib import import_module
from types import GeneratorType

import pytest

import chaseterm
from chaseterm.analysis import criteria
from chaseterm.analysis.criteria import CRITERIA
from chaseterm.analysis.firings import dangerous_patterns
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.rules import Feature
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from chaseterm.workspace.workspace import Workspace
from tests.support.command import run, write

STOPS, LOOPS = "terminates", "does-not-terminate"
DATA = "% chaseterm: assume=data\n"
RESTRICTED = "% chaseterm: chase=restricted\n"
BOSS = "boss(x, y) -> boss(y, z) .\n"
MUTUAL = "boss(x, y), Emp(y) -> boss(y, z), boss(z, y), Emp(z) .\n"
GUARDED = "R(x, y), C(y) -> R(y, z), C(z) .\n"
# Either rule may satisfy the other's head, so no run needs to fire a given one.
RIVALS = "P(x) -> R(x, y), P(y), A(y) . P(x) -> R(x, y), P(y), B(y) . P(x) -> A(x), B(x) .\n"
EITHER = "P(x) -> R(x, y), P(y) | S(x, y), P(y) .\n"


def dense(rules=400):
    """Linear rules over two predicates, all of them on one cycle."""
    rng = random.Random(0)
    bodies = ["x, y, y", "x, x, y", "x, y, w"]
    heads = ["y, y, z", "z, z, x", "x, x, y", "y, z, x", "x, x, x"]

    def atom(arguments):
        return f"P{rng.randrange(2)}({rng.choice(arguments)})"

    return "".join(f"{atom(bodies)} -> {atom(heads)} .\n" for _ in range(rules))


def wide(arity, *last, fact=None):
    """Two rules that shuffle the columns in every way, and one that needs an equality."""
    x = [f"?x{n}" for n in range(arity)]
    pairs = [(x, [x[1], x[0], *x[2:]]), (x, [*x[1:], x[0]])]
    pairs.append(([x[0], x[0], *x[2:]], [*last, *x[len(last) :]]))
    rules = "".join(f"R({', '.join(body)}) -> R({', '.join(head)}) .\n" for body, head in pairs)
    return rules + (f"R({', '.join(fact)}) .\n" if fact else "")


def equal_pairs(count):
    """Each rule asks for another pair of equal columns, which gives many patterns."""
    x = [f"?x{n}" for n in range(2 * count + 2)]
    rules = []
    for n in range(count):
        row = [*x[: 2 * n + 1], x[2 * n], *x[2 * n + 2 :]]
        rules.append(f"R({', '.join(row)}) -> R({', '.join(row)}) .\n")
    return (
        "".join(rules) + f"R({', '.join([*x[:-1], x[-2]])}) -> R({', '.join([*x[:-1], '?z'])}) .\n"
    )


# They make the critical instance huge, and endless if they are taken for one.
_COLUMNS = ", ".join(f"?x{n}" for n in range(15))
CONSTANTS = f"""
R({_COLUMNS}, "a", ?y, ?w) -> R({_COLUMNS}, "b", ?w, ?z) .
R({", ".join(['"k"'] * 18)}) -> R({", ".join(['"k"'] * 18)}) .
"""
DISTINCT = [f"c{n}" for n in range(12)]
EXAMPLES = [
    ("weak_acyclicity", "A(x), B(x) -> R(x, z) .", STOPS),
    ("simple_linear", BOSS, LOOPS),
    ("simple_linear", DATA + BOSS, STOPS),
    ("dense_shapes", dense(), LOOPS),
    ("kept_shapes", "R(x, x) -> R(z, x) .", STOPS),
    ("kept_shapes", "R(x, x, y) -> R(y, y, z) .", LOOPS),
    ("support", DATA + GUARDED, STOPS),
    ("bounded_values", "n(?x + 1) :- n(?x), ?x < 9 .", STOPS),
    ("loop_free_rows", DATA + "d(?c, ?n + 1) :- u(?c, ?p), d(?p, ?n) . d(a, 0) . u(b, a) .", STOPS),
    ("keyed_cycles", DATA + BOSS + "boss(a, b) . boss(x, y), boss(x, w) -> y = w .", LOOPS),
    ("shapes_forwards", equal_pairs(10), STOPS),
    ("shapes_from_rows", DATA + wide(12, "?z", "?x0", fact=DISTINCT), STOPS),
    ("live_rules", DATA + GUARDED + "R(a, b) .", STOPS),
    ("joint_acyclicity", "R(x, y), C(y) -> R(y, z) .", STOPS),
    ("shapes_backwards", equal_pairs(8) + CONSTANTS, STOPS),
    ("critical_instance", "A(x) -> R(x, z), B(z) . R(x, y), C(x) -> A(y) .", STOPS),
    ("data_chase", DATA + GUARDED + "R(a, b) . C(a) .", STOPS),
    ("evaluation", DATA + "n(0) . n(?x + 1) :- n(?x), ?x != 7 .", STOPS),
    ("rmfa", RESTRICTED + BOSS + "boss(x, y) -> boss(y, x) .", STOPS),
    ("rmfa_on_rows", RESTRICTED + DATA + BOSS + "boss(a, b) . boss(b, a) .", STOPS),
    ("singularisation", "R(x, y), C(y) -> R(y, z) . R(x, y), R(x, w) -> y = w .", STOPS),
    ("singularised_rmfa", RESTRICTED + MUTUAL + "boss(x, y), boss(x, w) -> y = w .", STOPS),
    ("pump", GUARDED, LOOPS),
    ("rpc", RESTRICTED + BOSS, LOOPS),
    ("ranked_pump", RESTRICTED + RIVALS + "R(x, y), R(x, w) -> y = w .", LOOPS),
    ("drift", "n(?x + 1) :- n(?x), ?x > 9 .", LOOPS),
    ("all_branches", EITHER, LOOPS),
    ("forced_branches", RESTRICTED + EITHER, LOOPS),
]
NAMES = [f"{module}-{verdict}" for module, _, verdict in EXAMPLES]


@pytest.fixture
def provers(monkeypatch):
    """The criteria that gave a proof, in order."""
    found = []

    def note(module, result):
        if result and result.proofs:
            found.append(module)
        return result

    def raced(module, search):
        return note(module, (yield from search))

    def watched(module, search):
        def watch(*arguments):
            result = search(*arguments)
            return (raced if isinstance(result, GeneratorType) else note)(module, result)

        return watch

    for name in (criterion.module for criterion in CRITERIA):
        module = import_module(f"{criteria.__name__}.{name}")
        monkeypatch.setattr(module, "search", watched(name, module.search))
    return found


def in_the_editor(text):
    workspace = Workspace()
    workspace.settings[None] = Options(budget=100)
    workspace.open("untitled:a", None, text, "nemo" if ":-" in text else "tgd")
    (rule_set,) = workspace.rule_sets
    return rule_set


def test_every_criterion_has_an_example():
    assert {c.module for c in CRITERIA} == {module for module, _, _ in EXAMPLES} | {"materialise"}


@pytest.mark.parametrize(("text", "verdict"), [(BOSS, LOOPS), ("R(x, x) -> R(z, x) .", STOPS)])
def test_materialisation_decides_on_request(text, verdict):
    assessment = rule_set_of_text(text, Options(materialise=True)).settle(Job())
    assert (assessment.verdict, assessment.method) == (verdict, "materialise")


@pytest.mark.parametrize(("module", "text", "verdict"), EXAMPLES, ids=NAMES)
def test_the_command_and_the_editor_run_the_same_criteria(
    provers, monkeypatch, module, text, verdict
):
    monkeypatch.setattr("chaseterm.workspace.sizing.rough_yields", lambda *_: {})  # no blow-up
    report = chaseterm.check(text, budget=100)
    assert (report.verdict, module in provers) == (verdict, True), provers
    by_the_command = set(provers)
    provers.clear()
    assessment = in_the_editor(text).settle(Job())
    assert (assessment.verdict, assessment.method) == (verdict, report.method)
    assert (set(provers), len(assessment.blamed)) == (by_the_command, len(report.blamed))


def test_a_feature_that_no_criterion_lists_gets_no_verdict(monkeypatch):
    narrower = [c._replace(accepts=c.accepts - {Feature.JOIN}) for c in CRITERIA]
    monkeypatch.setattr(criteria, "CRITERIA", narrower)
    report = chaseterm.check("A(x), B(x) -> C(x) .")
    assert (report.verdict, report.reason) == ("unknown", "no criterion is made for such rules")
    assert chaseterm.check("A(x) -> C(x) .").verdict == STOPS


def test_the_sketch_blames_what_the_whole_graph_does(monkeypatch):
    sketched = chaseterm.check(dense(), stats=True)
    monkeypatch.setattr("chaseterm.analysis.criteria.dense_shapes._DENSE", 10_000)
    whole = chaseterm.check(dense(), stats=True)
    assert (sketched.stats.partial, whole.stats.partial) == (True, False)
    assert sketched.stats.n_edges < whole.stats.n_edges
    assert sketched.blamed == whole.blamed


def test_a_sketch_that_leaves_a_suspect_unblamed_is_not_used():
    idle = "P0(x, y, w) -> Q(x, z) .\nQ(x, x) -> P0(x, x, x) .\n"
    report = chaseterm.check(idle + dense(), stats=True)
    assert (report.stats.partial, report.blamed[0].line) == (False, 3)


def test_an_edit_puts_the_whole_graph_in_place_of_the_sketch():
    rule_set = in_the_editor(dense())
    assert not rule_set.assessment().graph.is_complete
    rule_set.apply(rule_set.files[0].edit(0, dense().index("\n"), ""))
    assessment = rule_set.assessment()
    assert (assessment.graph.is_complete, len(assessment.blamed)) == (True, 399)


def test_stats_say_when_only_the_rows_were_followed(tmp_path):
    write(tmp_path, {"a.tgd": DATA + wide(12, "?z", "?x0", fact=DISTINCT), "b.tgd": BOSS})
    assert run("check", "a.tgd", "--stats", cwd=tmp_path).out.split()[-2:] == ["partial", "yes"]
    assert run("check", "b.tgd", "--stats", cwd=tmp_path).out.split()[-2:] == ["partial", "no"]


def test_undoing_rules_stops_at_a_cycle_that_the_rows_start():
    rest = ", ".join(f"?x{n}" for n in range(10))
    text = DATA + wide(12, "?z", "?z", "?x0", fact=["c"] * 12)
    text += f'R("k", "m", {rest}) -> R("m", "m", {rest}) .'
    stats = (report := chaseterm.check(text, budget=100, stats=True)).stats
    assert (report.verdict, stats.partial, stats.t_graph > 0) == (LOOPS, True, True)
    assert stats.n_shapes < 20_000


def test_no_row_is_called_dangerous_by_an_unfinished_graph():
    rule_set = rule_set_of_text(wide(12, "?z", "?x0"), Options())
    assert dangerous_patterns(rule_set.view.rules, oblivious=False) == ({}, False)


@pytest.mark.usefixtures("impatient")
def test_an_egd_blocks_what_rests_on_the_rows():
    text = DATA + wide(12, "?z", "?x0", fact=DISTINCT) + "E(x, y) -> x = y . E(c0, c1) ."
    assert "can merge" in chaseterm.check(text).reason


def test_following_shapes_is_under_the_budget_and_can_be_cancelled():
    text = wide(12, "?z", "?x0")
    report = chaseterm.check(text, budget=0, stats=True)
    assert (report.verdict, report.method, report.stats.partial) == ("unknown", "budget", True)
    task, job = rule_set_of_text(text, Options()).next_task(), Job()
    job.cancel()
    with pytest.raises(Cancelled):
        task.run(job)


@pytest.mark.parametrize(
    ("command", "code"), [("fix --unsafe", 1), ("chase", 3), ("graph --format json", 0)]
)
def test_the_configured_budget_bounds_other_commands(tmp_path, command, code):
    text = wide(12, "?z", "?x0") if "graph" in command else BOSS + "boss(a, b) .\n"
    write(tmp_path, {"a.tgd": text, "chaseterm.toml": "budget = 1e-9"})
    result = run(*command.split(), "a.tgd", cwd=tmp_path)
    assert result.code == code
    assert result.json["verdict"] == "unknown" if code == 0 else "is spent" in result.err
    assert (tmp_path / "a.tgd").read_text() == text


def test_a_task_that_settles_nothing_is_run_once(monkeypatch):
    answers = []
    monkeypatch.setattr(
        "chaseterm.analysis.engine.Engine.record",
        lambda _, question, result, seconds: answers.append(result),
    )
    report = chaseterm.check("R(?x, ?y), C(?y) -> R(?y, ?z) .")
    assert ([len(result.stops) for result in answers], report.verdict) == ([1], "unknown")
