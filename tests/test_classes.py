"""The classes of rule sets: by their definitions, by each other, and by other tools."""

import csv
import io
import random
import re
from itertools import product

import pytest

import chaseterm
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.classes.acyclicity import Acyclicity
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Constant, variables_of
from chaseterm.model.templates import compact
from chaseterm.syntax.dialects import dialect_named
from tests.support import brute_force
from tests.support.command import run, write
from tests.support.environment import ROOT, corpus
from tests.test_corpus import table

INCLUSIONS = [
    ("linear", "guarded"),
    ("linear", "warded"),
    ("guarded", "frontier-guarded"),
    ("frontier-one", "frontier-guarded"),
    ("datalog", "warded"),
    ("datalog", "wa"),
    ("wa", "ja"),
    ("ja", "msa"),
    ("msa", "mfa"),
    ("agrd", "mfa"),
]
KIABORA = {
    "datalog": "rr",
    "linear": "lin",
    "guarded": "g",
    "frontier-guarded": "fg",
    "frontier-one": "fr1",
    "sticky": "s",
    **{name: name for name in ("wa", "agrd", "msa", "mfa")},
}
ENDLESS_JOIN = "A(?x), B(?x) -> R(?x, ?y), A(?y), B(?y) ."
ONLY_MFA = """A(?x) -> R(?x, ?y), B(?y) .  B(?x) -> S(?x, ?y), T(?y, ?x) .
    A(?z), S(?z, ?x) -> C(?x) .  C(?z), T(?z, ?x) -> A(?x) ."""


def answers(given, **options):
    return {name: one.holds for name, one in chaseterm.classify(given, **options).classes.items()}


def text_of(rules):
    return "\n".join(dialect_named("tgd").print_rule(rule, {}) for rule in rules)


@pytest.mark.parametrize(
    ("name", "rules", "breaking", "reason"),
    [
        ("datalog", "A(?x) -> B(?x) .", "A(?x) -> R(?x, ?new) .", "it invents `?new`"),
        ("linear", "R(?x, ?x) -> A(k) .", "A(?x), B(?x) -> C(?x) .", "more than one atom"),
        ("guarded", "R(?x, ?y), A(?y) -> B(?x) .", "A(?u), A(?v) -> B(?u) .", "`?u` and `?v`"),
        ("frontier-guarded", "A(?x), A(?y) -> B(?x) .", "A(?x), A(?y) -> R(?x, ?y) .", "`?y`"),
        ("frontier-one", "R(?x, ?y) -> R(?x, ?z) .", "R(?x, ?y) -> R(?y, ?x) .", "`?x` and `?y`"),
        ("sticky", "A(?x), B(?x) -> C(?x) .", "R(?x, ?x) -> A(k) .", "its head lacks"),
        (
            "sticky",
            "R(?x, ?y) -> S(?x, ?y) .  S(?x, ?y) -> T(?y) .",
            "A(?x), B(?x) -> R(?x, k) .",
            "later",
        ),
        (
            "warded",
            "A(?x) -> R(?x, ?y) .  R(?x, ?y), A(?y), R(?z, ?y) -> B(?y) .",
            "R(?x, ?y), R(?z, ?y) -> C(?y) .",
            "joined on `?y`",
        ),
        ("warded", "A(?x) -> N(?y) .", "N(?x), N(?y) -> R(?x, ?y) .", "no body atom has them all"),
        ("wa", "R(?x, ?y) -> A(?y) .", "A(?x) -> R(?x, ?y) .", "can return"),
        (
            "ja",
            "A(?x), B(?x) -> R(?x, ?y), A(?y) .",
            "S(?x, ?x) -> S(?x, ?y), S(?y, ?x) .",
            "positions",
        ),
        ("agrd", "R(?x, ?y), A(?y) -> R(?y, ?z) .", "S(?x, ?y) -> S(?y, ?z) .", "trigger itself"),
        ("msa", "S(?x, ?x) -> S(?x, ?y), S(?y, ?x) .", ONLY_MFA, "summary"),
        ("mfa", "", ENDLESS_JOIN, "from an earlier one"),
        ("mfa", ONLY_MFA.replace("\n", ""), "P(?x) -> Q(?x, ?y), P(?y) .", "for ever"),
    ],
    ids=lambda value: value[:16],
)
def test_a_no_names_the_rule_that_shows_it(name, rules, breaking, reason):
    assert chaseterm.classify(rules).classes[name] == chaseterm.Membership("yes")
    found = chaseterm.classify(f"{rules}\n{breaking}").classes[name]
    assert (found.holds, found.file, found.line) == ("no", "<text>", 2)
    assert reason in found.reason


def test_the_known_inclusions_hold_and_are_strict():
    strict = set()
    for seed in range(250):
        rules = brute_force.random_rules(random.Random(seed), max_rules=3)
        holds = {name for name, answer in answers(text_of(rules)).items() if answer == "yes"}
        assert [(a, b) for a, b in INCLUSIONS if a in holds and b not in holds] == [], seed
        strict |= {(a, b) for a, b in INCLUSIONS if b in holds and a not in holds}
        # `classify` takes some answers from others, so each criterion is also asked on its own.
        own = Acyclicity(dict(enumerate(map(compact, rules))), Limits(), Meter(Job()))
        asked = {"ja": own.joint(), "msa": own.summarising(), "mfa": own.faithful()}
        assert {name for name in asked if not asked[name]} == holds & asked.keys(), seed
        if "mfa" in holds:
            start = brute_force.critical_instance(rules)
            assert brute_force.chase(rules, start, max_atoms=5000).finished, seed
    assert strict >= set(INCLUSIONS) - {("msa", "mfa")}  # `ONLY_MFA` shows that one


def triggers_itself(rule):
    """By trying every two matches over a few values."""
    variables, nulls = variables_of(rule.body), {v: Constant(v.name) for v in rule.existentials}
    values = [Constant(text) for text in "kmabc"[: 2 + len(variables)]]

    def image(atoms, binding):
        return {atom.substitute(binding) for atom in atoms}

    for first in product(values, repeat=len(variables)):
        binding = dict(zip(variables, first, strict=True)) | nulls
        old, new = image(rule.body, binding), image(rule.head, binding)
        others = [*{*first, *values[:2]}, *map(Constant, "de"), *nulls.values()]
        for second in product(others, repeat=len(variables)):
            match = dict(zip(variables, second, strict=True))
            read = image(rule.body, match)
            is_possible = all(set(atom.terms).isdisjoint(nulls.values()) for atom in read - new)
            if (
                is_possible
                and (read & new) - old
                and not image(rule.head, match) <= old | new | read
            ):
                return True
    return False


def test_dependencies_agree_with_brute_force():
    seen = set()
    for seed in range(150):
        (rule,) = brute_force.random_rules(random.Random(seed), max_rules=1)
        if len(variables_of(rule.body)) <= 2:
            expected = "no" if triggers_itself(rule) else "yes"
            assert answers(text_of([rule]))["agrd"] == expected, seed
            seen.add(expected)
    assert seen == {"yes", "no"}


def test_what_is_left_out_is_listed():
    found = chaseterm.classify("R(?x, ?y), R(?x, ?z) -> ?y = ?z .  A(?x), B(?x) -> false .")
    assert (found.left_out, found.classes["linear"].holds) == (("constraints", "EGDs"), "yes")
    found = chaseterm.classify("d(?x) :- a(?x), ~b(?x), ?x > 1 .", dialect="nemo")
    assert found.left_out == ("negated atoms", "comparisons")
    assert (found.classes["linear"].holds, found.classes["sticky"].holds) == ("no", "yes")


def test_a_computed_value_leaves_open_only_what_turns_on_it():
    counting = "n(?x + 1) :- n(?x) .\n"
    found = answers(counting, dialect="nemo")
    assert [found[name] for name in ("datalog", "guarded", "wa")] == ["no", "yes", "no"]
    assert {found[name] for name in ("ja", "agrd", "msa", "mfa")} == {"unknown"}
    assert answers(counting + "r(?y, !z) :- r(?x, ?y) .", dialect="nemo")["mfa"] == "no"
    assert answers("m(?x + 1) :- n(?x) .", dialect="nemo")["agrd"] == "yes"


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("vlog", "r(X,Z) :- a(X)\nn(X*2) :- n(X),m(Y)"),
        ("nemo", "r(?x, !z) :- a(?x) .\nn(?z) :- a(?x), m(?y), ~n(?z) ."),
        ("paper", "r(x,z) :- a(x).\nn(x/2) :- n(x), m(y)."),
    ],
)
def test_an_unsupported_statement_gives_no_yes_and_shows_no_no(dialect, text):
    found = chaseterm.classify(text, dialect=dialect)
    datalog, *others = found.classes.values()
    assert (datalog.holds, datalog.line, found.exit_code) == ("no", 1, 3)
    assert {(one.holds, one.line) for one in others} == {("unknown", 2)}


def test_a_text_of_two_dialects_keeps_what_both_readings_give():
    found = chaseterm.classify("r(X,y) :- a(X).").classes  # `y` is a constant, or is invented
    assert (found["datalog"].holds, found["linear"].holds) == ("unknown", "yes")
    assert "--dialect" in found["datalog"].reason


def test_a_spent_budget_or_limit_is_named(tmp_path):
    found = chaseterm.classify(ONLY_MFA, budget=0).classes
    assert (found["wa"].holds, found["mfa"].holds) == ("no", "unknown")
    assert "--budget" in found["mfa"].reason
    write(tmp_path, {"a.tgd": ONLY_MFA, "chaseterm.toml": "[limits]\nchase-atoms = 3"})
    assert "limits.chase-atoms" in chaseterm.classify(tmp_path / "a.tgd").classes["mfa"].reason


def test_the_command_gives_a_row_for_each_rule_set(tmp_path):
    write(
        tmp_path, {"a.tgd": "A(?x) -> R(?x, ?y) .", "b.tgd": "R(?x, ?y) -> A(?y) .", "c.tgd": "A("}
    )
    together = run("classify", "a.tgd", "b.tgd", "--chase=oblivious", "--format=json", cwd=tmp_path)
    assert (together.code, together.json["classes"]["wa"]["holds"]) == (0, "no")
    each = run("classify", "--each", "a.tgd", "b.tgd", "c.tgd", "--format=csv", cwd=tmp_path)
    rows = [(row["rule_set"], row["datalog"]) for row in csv.DictReader(io.StringIO(each.out))]
    assert rows == [("a.tgd", "no"), ("b.tgd", "yes"), ("c.tgd", "unknown")]
    assert (each.code, each.err.startswith("error: c.tgd:1: ")) == (2, True)
    last = run("classify", "--each", "a.tgd", "b.tgd", cwd=tmp_path).out.splitlines()[-1]
    assert last.split()[:3] == ["b.tgd", "yes", "yes"]


def test_the_manual_shows_what_is_printed(tmp_path):
    page = (ROOT / "docs" / "classes.md").read_text()
    write(tmp_path, {"family.tgd": re.search(r"```tgd\n(.*?)```", page, re.DOTALL)[1]})
    assert f"family.tgd\n{run('classify', 'family.tgd', cwd=tmp_path).out}```" in page


@pytest.mark.shared
def test_kiabora_agrees():
    rows = [row for row in table("oxford", "KIABORA.tsv") if int(row["tgds"]) <= 500]
    assert len(rows) > 30
    for row in rows:
        found = answers(corpus("oxford", row["file"]))
        assert {n: found[n] for n in KIABORA} == {n: row[KIABORA[n]] for n in KIABORA}, row["id"]


@pytest.mark.shared
def test_rulewerk_agrees():
    rows = [row for row in table("MANIFEST.tsv") if row["path"].startswith("rulewerk/acyclicity")]
    assert len(rows) == 7
    for row in rows:
        found, holding = answers(corpus(row["path"])), row["published_verdict"].split(";")[0]
        for name in ("ja", "mfa"):
            assert found[name] == ("yes" if name.upper() in holding.split(", ") else "no"), row


@pytest.mark.shared
def test_the_programs_of_iwarded_and_vadacode_are_warded_unless_named_otherwise():
    paths = [*corpus("iwarded").glob("*.vada"), *corpus("vadacode").glob("*/*.vada")]
    assert len(paths) > 30
    for path in paths:
        expected = "no" if path.name.startswith(("datalog-e", "weakly-")) else "yes"
        assert answers(path)["warded"] == expected, path.name
