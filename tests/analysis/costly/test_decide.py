import pytest

from chaseterm.analysis.search import world
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.limits import Limits
from chaseterm.model.outcome import Start, Step
from chaseterm.model.rules import UNKNOWN, Atom, Computed, Variable
from tests.analysis.costly.asking import ANY, ask, in_tables, on_facts
from tests.support.reading import read_facts, read_rules

STOPS, LOOPS, OPEN = "terminates", "does-not-terminate", "unknown"
SWITCHED = "R(x, y) -> S(y, z). S(x, y), On(v, w) -> R(x, y)."
GUARDED = "R(x, y), C(y) -> R(y, z), C(z)."
BOSS = "boss(x, y) -> boss(y, z)."
Y = Variable("y")


def with_first(text, **changes):
    first, *others = read_rules(text)
    return [first._replace(**changes), *others]


@pytest.mark.parametrize(
    ("rules", "verdict", "method"),
    [
        ("A(x), B(x) -> R(x, z).", STOPS, "support"),
        ("R(x, y), C(y) -> R(y, z).", STOPS, "joint-acyclicity"),
        ("A(x) -> R(x, z), R(z, x). R(x, x) -> A(x).", STOPS, "msa"),
        ('R(x, "a") -> R(z, "b"), S(x, z). R(x, "b") -> R(z, "c"), S(x, z).', STOPS, "msa"),
        ("A(x) -> R(x, z), B(z). R(x, y), C(x) -> A(y).", STOPS, "critical-instance"),
        (GUARDED, LOOPS, "pump"),
        (SWITCHED, LOOPS, "pump"),
        ("R(x, y, u), R(u, v, w) -> R(y, z, u).", LOOPS, "pump"),
    ],
)
def test_the_method_that_settles_it(rules, verdict, method):
    assert ask(rules)[:2] == (verdict, method)


def test_the_evidence_names_the_loop_and_no_more():
    found = ask(f"A(x) -> R(x, x). {SWITCHED} S(x, y) -> Out(x, z).").divergence
    assert found.blamed == (1, 2)
    assert found.witness == tuple(read_facts("R(a, b). On(c, d)."))
    assert found.cycle == (Step(1, 0, 1, 0, 1, True), Step(2, 0, 1, 0, 1, False))


def test_the_oblivious_chase_feeds_on_variables_that_the_head_drops():
    rules = "R(x, y), C(x) -> R(x, z)."
    assert ask(rules).verdict == STOPS
    assert ask(rules, "oblivious").divergence.cycle == (Step(0, 0, 1, 0, 1, True),)


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("s(x) -> s(n), e(x, n), e(n, n).", STOPS),
        ("l(x, y) -> l(y, z). l(x, y) -> l(y, x).", STOPS),
        (BOSS, LOOPS),
        ('P(?x, ?y) -> P("m", ?u), Q(?x, ?v, ?y).', LOOPS),
        # Whether this stops depends on which of the two rules fires first.
        ("A(x) -> R(x, z), A(z). A(x) -> R(x, z), A(z), R(z, z).", OPEN),
    ],
)
@pytest.mark.usefixtures("impatient")
def test_the_restricted_chase(rules, verdict):
    outcome = ask(rules, "restricted")
    assert (outcome.verdict, outcome.other_chase) == (verdict, LOOPS)
    assert (ask(rules).other_chase == STOPS) == (verdict == STOPS)


def test_a_question_on_the_side_gets_the_verdict_alone():
    rules = read_rules(f"{BOSS} boss(x, y) -> boss(y, x).")
    assert ask(rules, aside=True).other_chase == STOPS
    assert ask(rules, job=Job(0), aside=True).other_chase == OPEN


@pytest.mark.parametrize("make_start", [on_facts, in_tables])
@pytest.mark.parametrize(
    ("rules", "chase", "facts", "verdict"),
    [
        (GUARDED, "semi-oblivious", "R(a, b). C(b).", LOOPS),
        (GUARDED, "semi-oblivious", "R(a, b). C(a).", STOPS),
        (GUARDED, "semi-oblivious", "R(a, b).", STOPS),
        (f"{SWITCHED} A(x), B(x) -> R(x, x).", "semi-oblivious", "A(a). B(a). On(b, c).", LOOPS),
        (BOSS, "restricted", "boss(a, b). boss(b, c).", LOOPS),
        (BOSS, "restricted", "boss(a, b). boss(b, a).", STOPS),
        ("P(x) -> parent(x, z), P(z).", "restricted", "P(a). P(b). parent(a, b).", LOOPS),
        ("P(x) -> parent(x, z), P(z).", "restricted", "P(a). parent(a, a).", STOPS),
    ],
)
def test_on_known_data(make_start, rules, chase, facts, verdict):
    outcome = ask(rules, chase, make_start(facts))
    assert outcome.verdict == verdict
    if verdict == LOOPS:
        assert outcome.known
        assert set(outcome.divergence.witness) <= set(read_facts(facts))
    else:
        assert outcome.latent is not None


def test_data_can_drive_a_rule_round_many_times():
    steps = " ".join(f"Next(t{n}, t{n + 1})." for n in range(300))
    outcome = ask(
        "At(x, t), Next(t, u) -> At(z, u), E(x, z).", start=on_facts(f"At(a, t0). {steps}")
    )
    assert outcome[:2] == (STOPS, "data-chase")


def test_large_tables_are_asked_one_query_and_not_read(monkeypatch):
    monkeypatch.setattr(world, "_ROWS_A_TABLE", 0)
    rules = f"{SWITCHED} A(x, y), B(y) -> R(x, x)."
    found = ask(rules, start=in_tables("A(p, q). B(q). On(r, s).")).divergence
    assert {fact.name for fact in found.witness} == {"A", "B", "On"}
    outcome = ask(rules, start=in_tables("A(p, q). B(p). On(r, s)."))
    assert (outcome.verdict, outcome.latent.blamed) == (OPEN, (0, 1))
    assert "too large" in outcome.reason


@pytest.mark.parametrize("chase", ["semi-oblivious", "restricted"])
def test_a_witness_under_sources_fills_only_the_sources(chase):
    rules = f"{GUARDED} Src(x, y) -> R(x, y). Src(x, y), Flag(y) -> C(y)."
    outcome = ask(rules, chase, on_facts("", sources=["Src/2", "Flag/1"]))
    assert set(outcome.divergence.witness) == set(read_facts("Src(a, b). Flag(b)."))
    assert not outcome.known
    assert ask(rules, chase, on_facts("", sources=["Src/2"]))[:2] == (STOPS, "support")


@pytest.mark.usefixtures("impatient")
def test_rows_that_could_not_be_read_prove_nothing():
    outcome = ask(GUARDED, start=on_facts("R(a, b).", unknown=["C/1"]))
    assert (outcome.verdict, outcome.latent.blamed) == (OPEN, (0,))
    assert "could not be read" in outcome.reason
    assert ask(BOSS, "restricted", on_facts("boss(a, b).", unknown=["boss/2"])).verdict == OPEN


@pytest.mark.parametrize(
    ("facts", "started"), [("R(a, b). C(b).", True), ("R(a, b). C(a).", False)]
)
def test_on_any_database_known_facts_may_start_the_cycle(facts, started):
    outcome = ask(GUARDED, start=Start(None, tuple(read_facts(facts))))
    assert outcome.known is started


@pytest.mark.parametrize("chase", ["semi-oblivious", "restricted"])
@pytest.mark.usefixtures("impatient")
def test_a_negation_on_a_cycle_counts_only_where_its_rows_are_known(chase):
    def verdict(more="", start=ANY):
        rules = with_first(BOSS + more, negated=(Atom("Stop", (Y,)),))
        return ask(rules, chase, start).verdict

    assert verdict() == LOOPS
    assert verdict(start=on_facts("boss(a, b).")) == LOOPS
    assert verdict(start=on_facts("boss(a, b). Stop(b).")) == "terminates"
    assert verdict(start=in_tables("boss(a, b). Stop(b).")) == "terminates"
    assert verdict(start=on_facts("boss(a, b).", unknown=["Stop/1"])) == OPEN
    assert verdict(" boss(x, y), boss(y, z) -> Stop(z).") == OPEN


@pytest.mark.usefixtures("impatient")
def test_a_witness_may_not_need_a_row_that_it_negates():
    assert ask(with_first(GUARDED, negated=(Atom("C", (Y,)),))).verdict == OPEN
    beside = with_first("R(x, y), C(v) -> R(y, z).", negated=(Atom("C", (Y,)),))
    assert ask(beside).verdict == "does-not-terminate"


@pytest.mark.usefixtures("impatient")
def test_a_guarded_rule_may_or_may_not_satisfy_a_head():
    rules = with_first(f"boss(x, y) -> boss(y, x). {BOSS}", conditions=(UNKNOWN,))
    assert ask(rules, "restricted").verdict == OPEN
    assert ask(rules).verdict == LOOPS


@pytest.mark.usefixtures("impatient")
def test_a_rule_in_a_later_stratum_blocks_nothing():
    rules = "A(x) -> B(x). A(x) -> R(x, z), A(z). A(x) -> Seen(x). A(x), B(y) -> R(x, x)."
    waiting = with_first(rules.replace("R(x, z), A(z)", "R(x, z), A(z), B(z)"))
    assert ask(waiting, "restricted").verdict == STOPS
    waiting[0] = waiting[0]._replace(negated=(Atom("Seen", (Variable("x"),)),))
    assert ask(waiting, "restricted").verdict == OPEN


@pytest.mark.usefixtures("impatient")
def test_computed_values():
    plus_one = (Computed(Y, (Variable("x"),)),)
    counter = ask(with_first("N(x) -> N(y).", computed=plus_one))
    assert (counter.verdict, "computed value" in counter.reason) == (OPEN, True)
    harmless = with_first("N(x) -> C(y). R(x, y), C(y) -> R(y, z).", computed=plus_one)
    assert ask(harmless).verdict == STOPS
    # As a null, y would never match the constant.
    may_match = with_first('N(x) -> C(y). R(?x, ?y), C("7") -> R(?y, ?z).', computed=plus_one)
    assert ask(may_match, start=on_facts("N(6). R(a, b).")).verdict == OPEN
    passes_null = with_first("R(u, x) -> C(y). R(x, y), C(y) -> R(y, z).", computed=plus_one)
    assert ask(passes_null).verdict == OPEN
    assert ask(with_first(f"N(x) -> N(y). {GUARDED}", computed=plus_one)).verdict == LOOPS


def test_many_constants_in_wide_atoms():
    columns = [f"?x{n}" for n in range(20)]
    row = ", ".join(columns)
    rules = f"""
        W({row}) -> W({", ".join(columns[1:] + columns[:1])}).
        W("a", "b", "c", {", ".join(columns[3:])}) -> C(?x3).
        W({row}) -> A(?x0).
        A(?x) -> R(?x, ?z), B(?z). R(?x, ?y), C(?x) -> A(?y).
    """
    assert ask(rules).verdict == STOPS


def test_limits_give_unknown_and_say_how_to_raise_them():
    rules = read_rules("A(x) -> R(x, z), B(z). R(x, y), C(x) -> A(y).")
    no_time = ask(rules, job=Job(0))
    no_space = ask(rules, limits=Limits(chase_atoms=4))
    assert no_time[:2] == no_space[:2] == (OPEN, "budget")
    assert "--budget" in no_time.reason
    assert "limits.chase-atoms" in no_space.reason


def test_cancellation_and_unreadable_data_reach_the_caller():
    class Broken:
        def matching(self, *_):
            raise DataError("cannot read")

    with pytest.raises(DataError):
        ask(GUARDED, start=Start(frozenset(), data=Broken()))
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        ask(GUARDED, "restricted", job=job)


def test_a_cycle_through_a_thousand_rules():
    links = "".join(f"P{n}(x), On(w) -> P{n + 1}(x).\n" for n in range(1100))
    found = ask(f"{links} P1100(x) -> E(x, z), P0(z).").divergence
    assert len(found.blamed) == len(found.cycle) == 1101


@pytest.mark.parametrize(
    ("rules", "start", "verdict"),
    [
        ("R(x, x) -> R(z, x).", ANY, STOPS),
        (BOSS, ANY, LOOPS),
        ("R(x, x, y) -> R(y, y, z).", on_facts("R(a, b, c)."), STOPS),
        ("R(x, x, y) -> R(y, y, z).", on_facts("R(a, a, c)."), LOOPS),
        (GUARDED, ANY, OPEN),
    ],
)
def test_materialisation_has_a_bound_for_linear_rules_only(rules, start, verdict):
    outcome = ask(rules, start=start, limits=Limits(chase_atoms=500), materialise=True)
    assert outcome[:2] == (verdict, "budget" if verdict == OPEN else "materialise")
