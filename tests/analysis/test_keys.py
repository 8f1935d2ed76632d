"""Both verdicts under EGDs, what an `unknown` names, and the checker of merges."""

import sqlite3
from contextlib import closing

import pytest

import chaseterm
from chaseterm.analysis.certificates import InvalidCertificate
from chaseterm.analysis.keys.forms import Exhausted, resolved
from chaseterm.api.certifying import certificate_of
from chaseterm.api.checking import first_proof
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate, Variable
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.analysis.costly.whole_check import certified
from tests.soundness.keys import judged, keyed_case, ontology_case
from tests.support.command import run, write

STOPS, LOOPS, OPEN = "terminates", "does-not-terminate", "unknown"
SKOLEM, RESTRICTED = "semi-oblivious", "restricted"


def key(name):
    return f"{name}(k, v), {name}(k, w) -> v = w .\n"


CHAIN = "Emp(e) -> boss(e, m), Emp(m) .\n"
KEYED = CHAIN + key("boss")
NAMED = "Emp(e) -> name(e, n) .\nboss(e, m) -> name(m, n) .\n" + key("name")
ON_EQUAL = "S(x, x) -> Emp(x) .\n" + CHAIN
TWIN = "Emp(e) -> boss(e, m), Head(m) .\n"
BACK = "boss(e, m) -> staff(m, e) .\nstaff(m, e) -> boss(e, m) .\nEmp(m) -> staff(m, e), Emp(e) .\n"
SIZES = """Emp(?e) -> has(?e, ?p), size(?p, "s"), has(?e, ?q), size(?q, "l") .
has(?e, ?p) -> size(?p, ?s) .
"""
ABOVE = "boss(a, b) -> over(a, b) .\nover(a, b), over(b, c) -> over(a, c) .\n"
NAMES = "@rules\nboss(X, Y), emp(Y) :- emp(X).\nY = Z :- boss(X, Y), boss(X, Z).\n@facts\nemp(a). "
DLGP = "@rules\nboss(X, Y), emp(Y) :- emp(X).\nemp(X) :- s(X, X).\nY = Z :- s(X, Y), s(X, Z).\n"


@pytest.mark.parametrize(
    ("rules", "chase", "assume", "verdict"),
    [
        (KEYED, SKOLEM, "any", LOOPS),
        (KEYED, "oblivious", "any", LOOPS),
        (KEYED, RESTRICTED, "any", LOOPS),
        (KEYED + "S(x) -> Emp(x) .", RESTRICTED, "sources", LOOPS),
        ("emp(e, b) -> emp(b, z) .\n" + key("emp") + "emp(a, b) .", SKOLEM, "data", LOOPS),
        ("R(x, y), C(y) -> R(y, z), C(z) .\n" + key("R"), SKOLEM, "any", LOOPS),
        # Nulls are merged on every lap, but not those of the cycle.
        (KEYED + NAMED, SKOLEM, "any", LOOPS),
        (KEYED + NAMED + "Emp(ann) .", RESTRICTED, "data", LOOPS),
        # The rows satisfy the first head, so there is nothing to merge with them.
        (KEYED + "Emp(ann) . boss(ann, bob) . Emp(bob) .", RESTRICTED, "data", LOOPS),
        # The first nulls become constants. Then the cycle leaves the rows, or goes round in them.
        (KEYED + "Emp(ann) . boss(ann, bob) . boss(bob, cy) .", SKOLEM, "data", LOOPS),
        (KEYED + "Emp(ann) . boss(ann, bob) . boss(bob, ann) .", SKOLEM, "data", OPEN),
        (KEYED + "Emp(ann) . boss(ann, ann) .", SKOLEM, "data", OPEN),
        (KEYED + "Emp(ann) . boss(bob, cy) . boss(bob, di) .", SKOLEM, "data", OPEN),
        (CHAIN + 'Emp(?e) -> name(?e, "a"), name(?e, "b") .\n' + key("name"), SKOLEM, "any", OPEN),
        # The cycle's nulls meet their siblings. Others meet an ancestor, or their own constant.
        (KEYED + TWIN, SKOLEM, "any", LOOPS),
        (KEYED + BACK + key("staff"), SKOLEM, "any", LOOPS),
        (CHAIN + SIZES + key("size"), SKOLEM, "any", LOOPS),
        ("A(x) -> R(x, y), R(y, x), A(y) .\n" + key("R"), SKOLEM, "any", OPEN),
        # Merges may satisfy heads, so the values need ranks. Rows that go round have none.
        (KEYED + TWIN + BACK + ABOVE + "Emp(a) . boss(a, b) .", RESTRICTED, "data", LOOPS),
        (KEYED + TWIN + "Emp(a) . boss(a, a) .", RESTRICTED, "data", STOPS),
        # Without unique names two constants may become one, which may close the chain.
        (NAMES + "boss(a, b). boss(a, c).", SKOLEM, "data", LOOPS),
        (NAMES + "boss(a, b). boss(a, c). boss(c, a).", SKOLEM, "data", OPEN),
        # A choice elsewhere does not hide that the heads get satisfied.
        (
            "A(x) -> R(x, y), B(y) .\nB(y) -> S(y, x), A(x) .\nR(x, y) -> S(y, x) .\n"
            "S(y, x) -> R(x, y) .\nA(x) -> C(x) | D(x) .\n" + key("R"),
            RESTRICTED,
            "any",
            STOPS,
        ),
        # Only the fourth lap merges.
        (CHAIN + "boss(a, b), boss(b, c), boss(c, d), boss(d, e) -> a = e .", SKOLEM, "any", OPEN),
        # A merge starts the cycle: by equal columns, by a join, by a constant.
        (
            ON_EQUAL + "A(x) -> S(x, y), T(x, x), T(x, y) .\n" + key("T") + "A(a).",
            SKOLEM,
            "data",
            OPEN,
        ),
        ("R(x, y), C(y) -> R(y, z), T(y, z), T(y, w), C(w) .\n" + key("T"), SKOLEM, "any", OPEN),
        (
            'R(?x, "k") -> R(?y, ?z), T(?x, ?z), T(?x, "k"), U(?y) .\n' + key("T"),
            SKOLEM,
            "any",
            OPEN,
        ),
        ("R(x, y), C(y) -> R(y, z) .\n" + key("R"), "oblivious", "any", STOPS),
        # Two constants clash under a key of .tgd, and may become one in DLGP.
        (ON_EQUAL + key("S") + "S(a, a1) . S(a, b) . S(a1, b) .", SKOLEM, "data", STOPS),
        (DLGP + "s(a, c). s(a, b). s(c, b).", SKOLEM, "data", OPEN),
        (DLGP + "s(a, c). s(c, b).", SKOLEM, "data", STOPS),
    ],
)
def test_verdicts(rules, chase, assume, verdict):
    assert certified(rules, chase, assume).verdict == verdict


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        (KEYED + NAMED, LOOPS),
        ("% chaseterm: assume=data\nEmp(ann) .\n" + KEYED, LOOPS),
        ("% chaseterm: assume=data\nS(a, b) .\n" + ON_EQUAL + key("S"), STOPS),
        ("R(x, x, n) -> R(z, x, m) .\nR(x, y, v), R(x, y, w) -> v = w .", STOPS),
    ],
)
def test_a_key_that_cannot_touch_the_cycle_needs_no_slow_work(rules, verdict):
    assert rule_set_of_text(rules, Options()).assessment().verdict == verdict


def test_one_cycle_of_a_large_tangle_is_enough():
    ring = "".join(f"P{n}(x) -> R{n}(x, y), P{(n + 1) % 40}(y) .\n" for n in range(40))
    report = certified(ring + key("R0"), SKOLEM)
    assert (report.verdict, report.method, len(report.blamed)) == (LOOPS, "weak-acyclicity", 40)


def test_the_message_keeps_its_table_and_its_sql(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.executescript("create table Emp as select 'ann'")
    write(tmp_path, {"plain.tgd": CHAIN, "keyed.tgd": KEYED + NAMED})
    plain, keyed = (
        run("check", name, "--data", "a.db", "--format", "json", cwd=tmp_path).json["diagnostics"]
        for name in ("plain.tgd", "keyed.tgd")
    )
    assert "SELECT" in keyed[0]["message"]
    assert keyed[0]["message"] == plain[0]["message"]


@pytest.mark.parametrize(
    ("rules", "named", "line"),
    [
        (key("Other") + KEYED + "boss(e, m), boss(m, t) -> e = t .", "dependency on line 4", 4),
        ("r(?x, !y) :- p(?x) .\np(?y) :- r(?x, ?y), ~r(?y, ?y), ~p(?x) .", "negation on line 2", 2),
        ("r(?x, !y) :- p(?x) .\np(?y) :- r(?x, ?y), SIN(?y) < 1 .", "comparison on line 2", 2),
    ],
)
def test_an_unknown_names_what_is_in_the_way(rules, named, line):
    report = chaseterm.check(rules)
    cycle = next(d for d in report.diagnostics if d.code == "unproven-cycle")
    assert (named in report.reason, named in cycle.message) == (True, True), report.reason
    assert cycle.related[-1].line == line


def test_the_place_follows_an_edit_and_names_the_file(tmp_path):
    write(tmp_path, {"a.st-tgds.txt": "", "a.t-tgds.txt": "P(?x) -> R(?x, ?y), P(?y) ."})
    write(tmp_path, {"a.t-egds.txt": "\nR(?x, ?y) -> ?x = ?y ."})
    assert "on line 2 of a.t-egds.txt can merge" in run("check", ".", cwd=tmp_path).out
    rule_set = rule_set_of_text(CHAIN + "boss(e, m) -> e = m .", Options())
    assert "line 2" in rule_set.settle(Job()).reason
    rule_set.apply(rule_set.files[0].edit(0, 0, "\n\n"))
    assert "line 4" in rule_set.settle(Job()).reason


def test_a_clash_names_its_egd(tmp_path):
    rules = "A(x) -> R(x, y) .\n" + key("S") + key("R") + "A(a) . R(a, b) . R(a, c) ."
    result = run("chase", "a.tgd", cwd=write(tmp_path, {"a.tgd": rules}))
    assert (result.code, "a.tgd:3:1: the chase fails" in result.err) == (2, True), result.err


def test_a_fix_is_proven_although_the_key_stays(tmp_path):
    write(tmp_path, {"a.tgd": KEYED + "boss(e, m), Active(m) -> Emp(m) .\n"})
    assert run("fix", "--unsafe", "a.tgd", cwd=tmp_path).code == 0
    report = chaseterm.check(tmp_path / "a.tgd")
    assert (report.verdict, report.method) == (STOPS, "singularisation")


def _without_an_outline(separation):
    return separation._replace(outlines=separation.outlines[:-1])


def _with_none_merged(separation):
    return separation._replace(twins={}, merged=())


def _with_the_cycle_merged(separation):
    """True of these outlines, which hold everything, but then nothing is left to get deeper."""
    origins = {form[0] for outline in separation.outlines for form in outline.forms} - {"given"}
    assert any(isinstance(variable, Variable) for _, variable in origins)
    anything = [
        o._replace(forms=tuple(("given", n) for n in range(len(o.forms))))
        for o in separation.outlines
    ]
    return separation._replace(outlines=anything, merged={*separation.merged, *origins})


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (_without_an_outline, "no outline holds"),
        (_with_none_merged, "no outline holds"),
        (_with_the_cycle_merged, "no value gets deeper"),
    ],
)
def test_the_checker_refuses_a_forged_separation(forge, fault):
    rule_set = rule_set_of_text(KEYED + NAMED, Options())
    rule_set.settle(Job())
    assert certificate_of(rule_set)
    finding = first_proof(rule_set).finding
    finding.separations = {rows: forge(found) for rows, found in finding.separations.items()}
    with pytest.raises(InvalidCertificate, match=fault):
        certificate_of(rule_set)


def test_the_checker_refuses_ranks_for_rows_that_were_not_read():
    rules = "% chaseterm: chase=restricted\n" + KEYED + TWIN
    rule_set = rule_set_of_text(rules, Options())
    rule_set.settle(Job())
    finding = first_proof(rule_set).finding
    ((witness, found),) = finding.separations.items()
    assert found.is_ranked
    finding.separations = {witness: found._replace(tables={Predicate("boss", 2)})}
    with pytest.raises(InvalidCertificate, match="finite model"):
        certificate_of(rule_set)


def test_the_checker_refuses_a_separation_from_another_egd():
    rule_set = rule_set_of_text(KEYED, Options())
    rule_set.settle(Job())
    egds = rule_set.statements.engine.egds
    ((id_, egd),) = egds.items()
    egds[id_] = egd._replace(equalities=(egd.body[0].terms,))
    with pytest.raises(InvalidCertificate, match="merges a null"):
        certificate_of(rule_set)


@pytest.mark.parametrize("seed", range(1, 7))
def test_random_rules_with_keys_agree_with_brute_force(seed):
    assert judged(keyed_case(seed))[1] is None
    assert judged(ontology_case(seed))[1] is None


def test_a_form_that_doubles_at_each_level_is_given_up():
    doubling = {level: ("f", level + 1, level + 1) for level in range(20)}
    assert resolved(18, doubling) == ("f", ("f", 20, 20), ("f", 20, 20))
    with pytest.raises(Exhausted):
        resolved(0, doubling)
