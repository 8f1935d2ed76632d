"""Rules with alternatives, and witnesses that use negation."""

import pytest

import chaseterm
from chaseterm.analysis.certificates import InvalidCertificate, from_linear_walk, replay
from chaseterm.api.checking import first_proof
from chaseterm.assist.fixes.offering import cycle_fixes
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Cases
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.command import run, write
from tests.support.reading import read_facts, read_rules

pytestmark = pytest.mark.usefixtures("impatient")

STOPS, LOOPS, OPEN = "terminates", "does-not-terminate", "unknown"
EITHER = "P(x) -> R(x, y), P(y) | S(x, y), P(y) ."
LATER = "P(x) -> A(x) | B(x) . A(x) -> R(x, y), P(y) . B(x) -> S(x, y), P(y) ."
BEHIND = "Q(x) -> A(x) | B(x) . A(x) -> P(x) . P(x) -> R(x, y), P(y) . Q(a) ."
CHAIN = "r(?y, !z) :- r(?x, ?y), ~stop(?y) .\n"
PARENTS = "r(?x, !y), p(!y) :- p(?x), ~known(?x) . known(?x) :- given(?x) . given(a) . p(a) .\n"


@pytest.mark.parametrize(
    ("text", "assume", "skolem", "restricted"),
    [
        (EITHER, "any", LOOPS, LOOPS),
        (LATER, "any", LOOPS, LOOPS),
        (LATER + "P(a) .", "data", LOOPS, LOOPS),
        (BEHIND + "B(x) -> P(x) .", "data", LOOPS, LOOPS),
        # One branch stops, and another does not.
        (BEHIND, "data", OPEN, OPEN),
        ("P(x) -> R(x, y), P(y) | End(x) .", "any", OPEN, OPEN),
        # No null is in both alternatives.
        ("P(x) -> R(x, y), A(y) | R(x, y), B(y) . A(y), B(y) -> P(y) .", "any", STOPS, STOPS),
        # An alternative that holds blocks the others.
        ("A(x) -> R(x, y), B(y) . B(x) -> A(x) | B(x) .", "any", OPEN, STOPS),
        ("P(x) -> R(x, y), P(y), Q(y) | Q(x) .", "any", OPEN, STOPS),
        # One that need not be taken blocks nothing, and yet it may be.
        ("R(x, y) -> R(y, z) . R(x, y) -> R(y, y) | B(y) .", "any", LOOPS, OPEN),
        ("P(x) -> R(x, y), P(y) | Q(x), R(x, z), R(z, z) . R(x, y) -> Q(x) .", "any", OPEN, OPEN),
        # What comes with an atom in its alternative is there too.
        ("A(x) -> R(x, y) . R(x, y) -> R(y, x), A(y) | End(y) .", "any", OPEN, STOPS),
        ("A(x) -> R(x, y) . R(x, y) -> R(y, x) | A(y) .", "any", OPEN, OPEN),
    ],
)
def test_a_verdict_is_about_every_branch(text, assume, skolem, restricted):
    for chase, verdict in (("semi-oblivious", skolem), ("restricted", restricted)):
        assert chaseterm.check(text, assume=assume, chase=chase, budget=100).verdict == verdict


@pytest.mark.parametrize(
    ("text", "assume", "is_proven"),
    [
        (CHAIN + "stop(?x) :- r(?x, ?x) .", "any", True),
        (CHAIN + "stop(?x) :- r(?x, ?y), r(?y, ?x) .", "any", True),
        (PARENTS + "p(b) .", "data", True),
        (PARENTS + "".join(f"p(c{n}) . given(c{n}) ." for n in range(14)) + "p(b).", "data", True),
        (PARENTS, "data", False),
        # It is derived only on a later lap.
        (CHAIN + "stop(?z) :- r(?w, ?x), r(?x, ?y), r(?y, ?z) .", "any", False),
        (CHAIN + "stop(?y) | go(?y) :- r(?x, ?y) .", "any", False),
        (CHAIN + "stop(?x + 0) :- s(?x) . s(2) . r(1, 2) .", "data", False),
    ],
)
def test_a_witness_leaves_its_negated_atoms_false(text, assume, is_proven):
    for chase in ("semi-oblivious", "restricted"):
        report = chaseterm.check(text, dialect="nemo", assume=assume, chase=chase, budget=100)
        assert (report.verdict == LOOPS) == is_proven


def test_an_equality_may_make_a_negated_atom_true():
    text = "r(X, Y), p(Y) :- p(X), not q(X). p(a). q(b). e(a, b). X = Y :- e(X, Y)."
    assert chaseterm.check(text, dialect="dlgp", assume="data").verdict != LOOPS


def test_an_equality_that_only_one_branch_meets_settles_nothing():
    for rules in (EITHER + "S(x, y) -> x = y .", EITHER + "R(x, y) -> x = y ."):
        assert chaseterm.check(rules + "P(a) .", assume="data").verdict == OPEN


@pytest.mark.usefixtures("impatient")
def test_a_counter_beside_a_choice():
    choice = "n(0) . a(?x) | b(?x) :- n(?x) ."
    for test, verdict in (("?x > -1", LOOPS), ("?x != 7", STOPS), ("~a(?x)", OPEN)):
        text = f"{choice} n(?x + 1) :- n(?x), {test} ."
        assert chaseterm.check(text, dialect="nemo", assume="data").verdict == verdict


def test_a_chase_that_is_endless_on_the_facts_is_so_on_some_database():
    rules = "R(x, y) -> S(y, z) . S(x, y), On(w) -> R(x, y) . R(x, y), Up(v) -> S(y, y) ."
    report = chaseterm.check(rules + "R(a, b) . On(c) .", chase="restricted", assume="any")
    assert (report.verdict, report.diagnostics[0].severity) == (LOOPS, "error")


def test_the_checker_follows_a_negated_atom_over_all_laps():
    (start,) = read_facts("r(a, b).")
    rules = read_rules(CHAIN + "stop(?x) :- r(?x, ?x) .", "nemo")
    certificate = from_linear_walk(rules, start, [], [(0, 0)], "semi-oblivious")
    replay(rules, certificate, "semi-oblivious")
    late = read_rules("stop(?z) :- r(?v, ?w), r(?w, ?x), r(?x, ?y), r(?y, ?z) .", "nemo")
    with pytest.raises(InvalidCertificate, match="negated atom"):
        replay(rules + late, certificate, "semi-oblivious")


def test_the_checker_wants_every_case():
    rule_set = rule_set_of_text(LATER, Options())
    rule_set.settle(Job())
    proof = first_proof(rule_set)
    rules, certificate = proof.finding.certificate(proof.cycle, "semi-oblivious")
    replay(rules, certificate, "semi-oblivious")
    ways_in, (one, other) = certificate.cases
    forgeries = {
        "has no branch": Cases(ways_in, (one, one)),
        "before its body": Cases(ways_in, (one, other._replace(taken=one.taken))),
        "no value gets deeper": Cases(ways_in, (one, other._replace(image={}))),
        "chooses": None,
    }
    for complaint, cases in forgeries.items():
        with pytest.raises(InvalidCertificate, match=complaint):
            replay(rules, certificate._replace(cases=cases), "semi-oblivious")


def test_the_certificate_shows_each_branch(tmp_path):
    write(tmp_path, {"a.tgd": EITHER})
    result = run("check", "a.tgd", "--certificate", "--format", "json", cwd=tmp_path)
    heads = [lap["firings"][0]["head"][0] for lap in result.json["certificate"]["laps"]]
    assert heads == ["R(_:v1, _:n1)", "S(_:v1, _:n1)"]
    assert "or else" in run("check", "a.tgd", "--certificate", cwd=tmp_path).out


def test_no_fix_makes_a_conjunction_of_a_choice():
    text = "R(x, y) -> R(y, z), T(x, w) | S(y, z), R(y, z) ."
    rule_set = rule_set_of_text(text, Options())
    (blamed,) = rule_set.settle(Job()).blamed
    fixes = list(cycle_fixes(rule_set, blamed))
    assert len(fixes) > 1
    for fix in fixes:
        ((place, new),) = fix.edits
        fixed = read_rules(text[: place.span.start] + new + text[place.span.end :])
        assert [rule.choices for rule in fixed] == [(2, 2)] * ("comment" not in fix.kind)


def test_other_commands_allow_for_a_choice_or_refuse_it(tmp_path):
    write(tmp_path, {"a.tgd": "A(x) -> R(x, y) | C(x) . A(a) . A(b) ."})
    assert "ends with 2 to 6 atoms" in run("size", "a.tgd", cwd=tmp_path).out
    assert "has alternatives" in run("chase", "a.tgd", cwd=tmp_path).err
    assert "can be simplified" in run("simplify", "a.tgd", cwd=tmp_path).err
    assert "alternatives left out" in run("classify", "a.tgd", cwd=tmp_path).out
