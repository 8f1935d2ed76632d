"""`huge-chase`, its fixes, and the gate for CI."""

import re
from itertools import islice

import pytest

import chaseterm
from chaseterm.analysis.size.screening import rough_yields
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import example_row, most_general
from chaseterm.model.templates import compact
from tests.size.cases import doubling, stopping_cases
from tests.support import brute_force
from tests.support.command import run, write
from tests.support.lsp import Client, applied, at

REPEATING = doubling(30, "r{n}(?x, ?y), r{n}(?x, ?z), p{m}(?y), p{m}(?z)")


def warnings(text, **options):
    report = chaseterm.check(text, **options)
    assert report.exit_code == 0
    return [d for d in report.diagnostics if d.code == "huge-chase"]


def test_forty_rules_that_double():
    first, *others = warnings(doubling(40))
    assert "one row of p0 becomes 4.4 × 10^12 atoms" in first.message
    assert (first.severity, first.line, len(others)) == ("warning", 1, 2)
    assert (first.related[-1].line, first.related[-1].message) == (
        40,
        "fires 549,755,813,888 times",
    )


def test_the_threshold_is_a_million_atoms_and_can_be_changed(tmp_path):
    assert (bool(warnings(doubling(17))), bool(warnings(doubling(18)))) == (False, True)
    write(tmp_path, {"a.tgd": doubling(8), "chaseterm.toml": "[limits]\nhuge-row = 1000\n"})
    assert "1,021 atoms" in warnings(tmp_path / "a.tgd")[0].message


def test_it_is_on_the_rule_that_multiplies_most():
    wide = "q(?x) -> t(?x, ?y0), " + ", ".join(f"p0(?y{n})" for n in range(50)) + " .\n"
    assert warnings(doubling(14) + wide)[0].line == 15


def test_rules_that_only_look_as_if_they_doubled_are_let_be():
    diamonds = doubling(40, "a{n}(?x), b{n}(?x)")
    diamonds += "".join(f"{side}{n}(?x) -> p{n + 1}(?x) .\n" for n in range(40) for side in "ab")
    assert warnings(diamonds) == []


def test_known_rows_that_grow_a_hundredfold_to_a_hundred_million():
    def facts(rows):
        return "".join(f"p0({n}) .\n" for n in range(rows))

    assert warnings(doubling(15) + facts(700)) == []
    assert (
        "your 800 rows become 104,855,200 atoms" in warnings(doubling(15) + facts(800))[0].message
    )


def test_where_heads_may_be_satisfied_it_says_up_to():
    assert "becomes 4,294,967,293" in warnings(doubling(30), chase="restricted")[0].message
    shared = doubling(30) + "".join(f"e(?x) -> r{n}(?x, ?x), s{n}(?x, ?x) .\n" for n in range(30))
    shared += "p0(?x) -> e(?x) .\n"
    assert "becomes up to " in warnings(shared, chase="restricted")[0].message


def test_the_screening_misses_no_row():
    for rules, _, _ in islice(stopping_cases(6), 60):
        yields = rough_yields(dict(enumerate(map(compact, rules))), False, 4, Job())
        for predicate in brute_force.predicates_of(rules):
            row = example_row(predicate.name, most_general(predicate.arity))
            ran = brute_force.chase(rules, [row], max_depth=8, max_atoms=200)
            assert not ran.finished or len(ran.facts) <= yields.get(predicate, 3), rules


@pytest.mark.parametrize(
    ("text", "limit", "code"),
    [
        (doubling(3), "29", 0),
        (doubling(3), "28", 1),
        ("% chaseterm: chase=restricted\nA(a) . A(x) -> R(x, y) . A(x) -> R(x, y), B(y) .", "3", 3),
        (doubling(40), "1e9", 1),
        ("P(x) -> R(x, y), P(y) .", "1,000", 1),
    ],
)
def test_the_gate(tmp_path, text, limit, code):
    write(tmp_path, {"a.tgd": text})
    assert run("check", "a.tgd", "--max-size", limit, cwd=tmp_path).code == code
    write(tmp_path, {"chaseterm.toml": f"max-size = {int(float(limit.replace(',', '')))}\n"})
    printed = run("check", "a.tgd", "--format", "json", cwd=tmp_path)
    assert (printed.code, bool(printed.json["diagnostics"])) == (code, code != 0)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (doubling(3) + "p0(a) .", None),
        (doubling(9) + "p0(a) .", "has 2,045 atoms"),
        ("P(a) . P(x) -> R(x, y), P(y) .", "never ends"),
    ],
)
def test_the_chase_says_beforehand_that_it_cannot_finish(tmp_path, text, warning):
    printed = run("chase", "a.tgd", "--max-atoms", 100, cwd=write(tmp_path, {"a.tgd": text}))
    first = printed.err.splitlines()[0]
    assert (printed.code == 3 and warning in first) if warning else "warning" not in first


def test_the_editor_shows_sizes_and_a_fix_that_ends_the_blow_up(tmp_path):
    markdown = {"textDocument": {"hover": {"contentFormat": ["markdown"]}}}
    with Client(write(tmp_path, {"a.tgd": REPEATING}), markdown) as client:
        uri = client.open("a.tgd")
        first = client.diagnostics(uri)[0]
        assert first["code"] == "huge-chase" and len(first["relatedInformation"]) > 2
        client.until(lambda: client.statuses[uri]["size"])
        assert "4,294,967,293 atoms" in client.on("codeLens", uri)[0]["command"]["title"]
        for marker, skip, words in (
            ("p10(?x) ->", 1, "1,024 rows"),
            ("-> r5(", 1, "fires 32 times"),
        ):
            assert (
                words in client.on("hover", uri, at(REPEATING, marker, skip))["contents"]["value"]
            )

        context = {"diagnostics": [first]}
        fix = client.on("codeAction", uri, range=first["range"], context=context)[0]
        edit = fix["edit"]
        fixed = applied(
            REPEATING, edit.get("changes", {}).get(uri) or edit["documentChanges"][0]["edits"]
        )
        assert fix["diagnostics"] and fixed == doubling(30, "r{n}(?x, ?y), p{m}(?y)")
        promised = re.search(r"then becomes (\d+) atoms", fix["title"])[1]
        assert int(promised) == chaseterm.size(fixed).most
        client.change(uri, fixed)
        assert client.diagnostics(uri) == []

        client.change(uri, doubling(400))
        client.until(lambda: client.published[uri]["diagnostics"])
        assert client.log == ""
