"""Each diagnostic's input and its squiggle."""

import re
import sqlite3
from contextlib import closing
from importlib import import_module

import pytest

import chaseterm
from chaseterm.assist.diagnostics import data_unavailable, first_bad_input
from chaseterm.assist.diagnostics.explanations import path_of
from chaseterm.model.answers import CODES
from chaseterm.model.gaps import ABOUT_ROWS, Gap, GapKind
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.command import write

MARKER = re.compile(r"(?:%|//|--) *(\^+) (error|warning|information) ([\w-]+)(?:: (.*))?")


def check(fixture, **options):
    """Carets in a comment mark the line above; words after a colon must be in a message or step.

    Unmarked findings fail too.
    """
    expected, above = [], 0
    for number, line in enumerate(fixture.split("\n"), 1):
        if mark := MARKER.fullmatch(line):
            span = above, mark.start(1) + 1, above, mark.end(1) + 1
            expected.append(((*span, mark[2], mark[3]), mark[4] or ""))
        else:
            above = number
    found = [
        (
            (d.line, d.column, d.end_line, d.end_column, d.severity, d.code),
            "\n".join(told.message for told in (d, *d.related)),
        )
        for d in chaseterm.check(fixture, **options).diagnostics
    ]
    expected.sort()
    found.sort()
    assert [squiggle for squiggle, _ in found] == [squiggle for squiggle, _ in expected]
    for (_, message), (_, words) in zip(found, expected, strict=True):
        assert words in message


@pytest.mark.parametrize(
    "fixture",
    [
        "\nR(x, y) -> R(y, z) .\n",
        "\nR(x, y) -> R(y, z) .\n%          ^^^^^^ warning non-terminating-cycle",
        "\nR(x, y) -> R(y, z) .\n%          ^^^^^^^ error non-terminating-cycle",
        "\nR(x, y) -> R(y, z) .\n%          ^^^^^^^ warning non-terminating-cycle: your data",
        "\nR(x, y) -> S(y, z) .\n%          ^^^^^^^ warning non-terminating-cycle",
    ],
    ids=["unmarked", "span", "severity", "words", "absent"],
)
def test_a_wrong_fixture_fails(fixture):
    with pytest.raises(AssertionError):
        check(fixture)


@pytest.mark.parametrize("code", CODES)
def test_each_code_has_a_module_and_a_page(code):
    module = import_module(f"chaseterm.assist.diagnostics.{code.replace('-', '_')}")
    assert module.__doc__.startswith(f"`{code}`")
    assert path_of(code).read_text().startswith(f"# {code}\n")


def test_the_inventor_and_the_carrier_of_a_cycle():
    check("""
Employee(?e) -> reportsTo(?e, ?m) .
%               ^^^^^^^^^^^^^^^^^ warning non-terminating-cycle: invents a new ?m for every ?e
reportsTo(?e, ?m) -> Employee(?m) .
%                    ^^^^^^^^^^^^ information non-terminating-cycle: carries round the value
reportsTo(?e, ?m) -> Boss(?m, ?office) .
""")


def test_a_cycle_that_a_fact_starts_is_an_error():
    check("""
R(a, b) .
R(x, y) → ∃z R(y, z) .
%            ^^^^^^^ error non-terminating-cycle: never ends on your data
""")


def test_a_cycle_that_only_copies_values_is_fine():
    check("R(x, y) -> R(y, x) .\n")


@pytest.mark.parametrize("dialect", ["dlgp", "vadalog"])
def test_a_cycle_where_the_head_comes_first(dialect):
    fixture = """
p(Y), r(Y,Z) :- r(X,Y).
%     ^^^^^^ warning non-terminating-cycle
"""
    check(fixture, dialect=dialect)


def test_a_cycle_in_a_dialect_without_full_stops():
    fixture = """
p(Y), r(Y,Z) :- r(X,Y)
//    ^^^^^^ warning non-terminating-cycle
"""
    check(fixture, dialect="vlog")


@pytest.mark.parametrize("dialect", ["nemo", "rulewerk"])
def test_a_cycle_of_the_restricted_chase(dialect):
    fixture = """
p(?y), r(?y, !z) :- r(?x, ?y) .
%      ^^^^^^^^^ warning non-terminating-cycle: the restricted chase never ends
"""
    check(fixture, dialect=dialect)


def test_a_cycle_of_foreign_keys():
    fixture = """
CREATE TABLE staff (id int PRIMARY KEY, boss int);
ALTER TABLE staff ADD FOREIGN KEY (boss) REFERENCES staff (id);
--                                       ^^^^^^^^^^^^^^^^^^^^^ warning non-terminating-cycle
"""
    check(fixture, dialect="sql")


def test_a_cycle_that_other_rows_would_start():
    check("""% chaseterm: assume=data
R(a, b, c) .
R(x, x, y) -> R(y, y, z) .
%             ^^^^^^^^^^ information latent-cycle: would start from any row like R(a, a, b)
""")


def test_a_cycle_that_no_source_leads_into():
    fixture = """
p(Y), r(Y,Z) :- r(X,Y).
%     ^^^^^^ information latent-cycle: any source database
"""
    check(fixture, dialect="dlgp", assume="sources")


def test_a_cycle_that_an_equality_may_end():
    check("""
Emp(?e) -> boss(?e, ?m), Emp(?m) .
%                        ^^^^^^^ warning unproven-cycle: not proven either way
boss(?e, ?m) -> ?m = ?e .
""")


def test_a_cycle_of_computed_values():
    fixture = """
m(?x), n(?x + 1) :- n(?x), ?x > 9 .
%      ^^^^^^^^^ warning non-terminating-cycle: computes a new
"""
    check(fixture, dialect="nemo")


def test_each_broken_statement_has_its_own_error():
    check("""
A(?x) -> B(?x .
%             ^ error syntax-error: expected
B(?x) -> C(?x) .
C(?x) D(?x) -> E(?x) .
%     ^ error syntax-error
""")


@pytest.mark.parametrize("dialect", ["dlgp", "vadalog"])
def test_a_missing_term(dialect):
    check("p(X) :- q(X, ).\n%            ^ error syntax-error\n", dialect=dialect)


def test_the_rarer_arity_is_the_error():
    check("""
A(?x) -> R(?x) .
%        ^^^^^ error arity-mismatch: has 1 argument here, but 2 on line 4
B(?x) -> R(?x, ?x) .
R(?x, ?y) -> C(?y) .
""")


def test_two_arities_outside_the_native_syntax():
    fixture = """
A(?x) -> R(?x, ?x) .
B(?x) -> R(?x) .
%        ^^^^^ warning arity-mismatch: counts as two predicates
"""
    check(fixture, dialect="chasebench")
    check("r(X,X) :- a(X).\nr(X) :- b(X).\n", dialect="dlgp")


def test_a_misspelt_variable_that_makes_a_cycle():
    check("""
R(?boss, ?e) -> R(?e, ?bos) .
%                     ^^^^ warning likely-typo: did you mean `?boss`?
%               ^^^^^^^^^^^ warning non-terminating-cycle
S(?boss, ?e) -> T(?e, ?bos) .
""")


def test_a_name_that_spells_a_variable():
    check("""
R(?x) -> S(x) .
%          ^ warning likely-typo
""")


def test_a_misspelt_predicate():
    fixture = """
person(X) :- staff(X).
parent(X,Y) :- person(X).
old(Y), persn(Y) :- parent(X,Y).
%       ^^^^^ warning likely-typo: did you mean `person`?
"""
    check(fixture, dialect="dlgp")


def test_an_equality_as_an_alternative():
    fixture = """
red(X) | X = Y :- edge(X, Y).
%        ^^^^^ warning unsupported-construct
"""
    check(fixture, dialect="dlgp")


def test_a_negation_on_a_cycle_of_predicates():
    fixture = """
win(?x) :- move(?x, ?y), ~over(?x), ~safe(?y) .
%                                    ^^^^^^^^ warning unstratified-negation
safe(?x) :- win(?x) .
over(?x) :- move(?x, ?x), ~move(?x, end) .
"""
    check(fixture, dialect="nemo")


def test_a_guessed_dialect_is_said_until_it_is_named():
    rule = ' p(X) :- q(X, "a").\n'
    check(f"{rule}%^^^^^^^^^^^^^^^^^^ information unsupported-construct: read as dlgp\n")
    check(rule, dialect="dlgp")


def test_a_guess_that_changes_the_verdict_is_said_once():
    found = chaseterm.check("r(X, y) :- r(a, X).\n").diagnostics
    assert [d.severity for d in found if d.code == "unsupported-construct"] == ["warning"]


def test_an_import_that_is_not_fetched():
    fixture = """% chaseterm: assume=data
@import boss :- csv { resource = "https://example.org/boss.csv" } .
p(?b), boss(?b, !c) :- boss(?a, ?b) .
%      ^^^^^^^^^^^^ warning unproven-cycle
%      ^^^^^^^^^^^^ warning data-unavailable: leaves out whether the data starts this cycle
"""
    check(fixture, dialect="nemo")


def test_values_that_may_be_two_leave_a_cycle_unproven():
    fixture = """
r(a, "a") .
p(?y), r(?y, !z) :- r(?x, ?y) .
%      ^^^^^^^^^ warning unproven-cycle
%      ^^^^^^^^^ warning data-unavailable: one value here
"""
    check(fixture, dialect="nemo", assume="data")


def test_missing_values_that_satisfy_a_head(tmp_path):
    with closing(sqlite3.connect(tmp_path / "d.db")) as database:
        database.executescript("create table R(a, b); insert into R values (null, null);")
    fixture = """
R(x, y) -> R(y, z) .
%          ^^^^^^^ warning unproven-cycle
%          ^^^^^^^ warning data-unavailable: data.nulls
"""
    check(fixture, data=tmp_path / "d.db", chase="restricted")


@pytest.mark.parametrize("kind", GapKind)
def test_a_gap_in_the_rows_that_blocks_the_verdict_is_shown_without_a_cycle(kind):
    rule_set = rule_set_of_text("A(x) -> B(x) .", Options())
    blocked = rule_set.assessment()._replace(verdict="unknown", gap=Gap(kind, "a doubt"))
    rule_set.assessment = lambda: blocked
    said = [found.headline.endswith(": a doubt") for found in data_unavailable.diagnose(rule_set)]
    assert said == ([True] if kind in ABOUT_ROWS else [])


def test_a_source_that_cannot_be_read(tmp_path):
    fixture = """
 A(x) -> B(x) .
%^^^^^^^^^^^^^^ warning data-unavailable: the verdict leaves out the rows of
"""
    check(fixture, data=tmp_path / "missing.db")


def test_a_source_with_none_of_the_tables_is_a_warning_where_rows_matter(tmp_path):
    data = write(tmp_path, {"other.csv": "1,2\n"})
    fixture = """
 R(x, y) -> R(y, z) .
%^^^^^^^^^^^^^^^^^^^^ warning data-unavailable: no table was found
%           ^^^^^^^ information latent-cycle
"""
    check(fixture, data=data)
    check(" R(x, y) -> S(y, z) .\n%^^^^^^^^^^^^^^^^^^^^ information data-unavailable", data=data)


def test_a_comment_hides_a_message_but_not_bad_input():
    check("""
% chaseterm: ignore[non-terminating-cycle]
R(x, y) -> R(y, z) .
R(a, b) .
% chaseterm: ignore[arity-mismatch]
A(x) -> R(x) .
%       ^^^^ error arity-mismatch
""")


def test_faults_come_first_and_then_cycles_by_urgency():
    text = """% chaseterm: assume=data
L(x, y) -> L(y, z) .
P(x) -> Q(x, y) . Q(x, y) -> P(y) . P(a) .
R(?x) -> S(x) .
"""
    assert [(d.code, d.line) for d in chaseterm.check(text).diagnostics] == [
        ("likely-typo", 4),
        ("non-terminating-cycle", 3),
        ("latent-cycle", 2),
        ("non-terminating-cycle", 3),
    ]


def test_an_endless_chase_is_an_error_but_not_bad_input():
    endless = "R(a, b) .\nR(x, y) -> R(y, z) .\n"
    assert first_bad_input(rule_set_of_text(endless, Options())) is None
    assert first_bad_input(rule_set_of_text(f"{endless}R(x) -> A(x) .", Options())).place.line == 3
