"""A gap blocks a proof, unless the proof says that it survives it."""

import sqlite3
from contextlib import closing

import pytest

from chaseterm.analysis.verdict import conclude
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.methods import Method
from chaseterm.model.proofs import Diverges, Stops, Variant
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.workspace import Workspace
from tests.support.command import write

NEW = Method("new", "Nobody has thought about gaps yet.")
SKOLEM, RESTRICTED = Variant.of("semi-oblivious"), Variant.of("restricted")
STOPS, LOOPS, OPEN = "terminates", "does-not-terminate", "unknown"


@pytest.mark.parametrize("kind", GapKind)
def test_every_gap_blocks_a_proof_that_does_not_name_it(kind):
    gap, others = Gap(kind, "why"), frozenset(GapKind) - {kind}
    for proof in Stops(NEW, {SKOLEM}, others), Diverges(NEW, {SKOLEM}, others, [1]):
        assert conclude(SKOLEM, [proof], [gap]) == (OPEN, proof, gap)
    assert conclude(SKOLEM, [Stops(NEW, {SKOLEM}, others, (gap,))]).verdict == OPEN
    assert conclude(SKOLEM, [Stops(NEW, {SKOLEM}, {kind})], [gap]).verdict == STOPS


def test_a_proof_counts_only_for_the_chases_that_it_covers():
    stops, diverges = Stops(NEW, {RESTRICTED}, set()), Diverges(NEW, {SKOLEM}, set(), [1])
    verdicts = [conclude(variant, [stops, diverges]).verdict for variant in Variant]
    assert verdicts == [OPEN, LOOPS, OPEN, STOPS]
    assert conclude(SKOLEM, [Stops(NEW, {SKOLEM}, set()), diverges]).verdict == LOOPS


BOSS = "boss(?x, ?y) -> boss(?y, ?z) .\n"
ON_EQUAL = "S(?x, ?x) -> boss(?x, ?x) .\n" + BOSS
ON_DATA = "% chaseterm: assume=data\n"
RESTRICT = "% chaseterm: chase=restricted\n"
FROM_S = "s(?x, ?y, 1.50) -> r(?x, ?y) .\n"
IMPORTS_R = '@import r :- csv { resource = "r.csv" } .\nr(!z, ?x) :- r(?x, ?y) .'
HARMLESS = "A(?x) -> B(?x) .\n"
# The files of a folder. Those under data/ are the source; SQL makes a SQLite database.
BLOCKED = [
    ("BAD_INPUT", {"a.tgd": HARMLESS + "B(?x -> A(?x) ."}),
    ("FAILED_SOURCE", {"a.tgd": HARMLESS, "data/A.csv": "a,b\n"}),
    ("UNSUPPORTED_CONSTRUCT", {"a.dlog": "p(X) :- owl:sameAs(X,Y)\n"}),
    ("PASSED_OVER_FILE", {"a.tgd": HARMLESS, "b.n3": "{ ?x a :P } => { ?x :q [ a :P ] } ."}),
    ("GUESSED_DIALECT", {"a.rules": "r(Y,z) :- r(X,Y).\n"}),
    ("DOUBTFUL_ROWS", {"a.dlgp": "@top t\nr(X, Y) :- t(X).", "data/other.csv": "a\n"}),
    ("MERGED_VALUES", {"a.rls": ON_DATA + 'r(?y, !z) :- r(?x, ?y) .\nr(a, "a") .'}),
    ("MERGED_VALUES", {"a.rls": 'r(?y, !z, "k") :- r(?x, ?y, k) .'}),
    (
        "EQUAL_NULLS",
        {"a.tgd": RESTRICT + BOSS, "data.db": "create table boss as select null, null"},
    ),
    ("OVERLOOKED_ROWS", {"a.rls": ON_DATA + IMPORTS_R, "r.csv": "e,e\n"}),
    ("SPLIT_CONSTANTS", {"a.dlgp": "s(Y, Z, 1.5) :- r(X, Y).", "b.tgd": FROM_S}),
    ("EGD_ON_CYCLE", {"a.tgd": BOSS + "boss(?x, ?y) -> ?x = ?y ."}),
    ("EGD_BEFORE_CYCLE", {"a.tgd": "R(?x, ?x) -> R(?z, ?x) .\nR(?x, ?y) -> ?x = ?y ."}),
    ("EGD_BEFORE_CYCLE", {"a.dlgp": "r(Z, b), s(X, Z) :- r(X, a).\na = b."}),
    (
        "EGD_BEFORE_CYCLE",
        {"a.tgd": RESTRICT + "P(?x), K(?a, ?b) -> R(?x, ?z), P(?z) .\nK(?a, ?b) -> ?a = ?b ."},
    ),
    ("EGD_BEFORE_CYCLE", {"a.dlgp": "r(Y, Z, b) :- r(X, Y, a).\nX = Y :- same(X, Y)."}),
    ("EGD_ON_ROWS", {"a.tgd": ON_DATA + ON_EQUAL + "S(a, b) . E(a, b) .\nE(?x, ?y) -> ?x = ?y ."}),
]
KEY = "K(?k, ?a), K(?k, ?b) -> ?a = ?b .\n"
GUARDED = "{0}(?x, ?y), {0}{0}(?y) -> {0}(?y, ?z), {0}{0}(?z) .\n"
SURVIVED = [
    ({"a.dlgp": "s(X, Y, 1.5) :- t(X, Y).", "b.tgd": FROM_S}, STOPS),
    ({"a.tgd": HARMLESS + "B(?x), B(?y) -> ?x = ?y ."}, STOPS),
    ({"a.tgd": ON_DATA + BOSS + "boss(?x, ?y) -> ?x = ?y ."}, STOPS),
    ({"a.tgd": ON_DATA + "R(?x, ?x) -> R(?z, ?x) .\nR(a, a) .\n" + KEY}, STOPS),
    ({"a.tgd": RESTRICT + BOSS + "K(?x, ?y) -> boss(?x, ?y) .\n" + KEY}, LOOPS),
    ({"a.tgd": ON_DATA + BOSS + "K(?x, ?y) -> boss(?x, ?y) .\nK(a, b) .\n" + KEY}, LOOPS),
    ({"a.tgd": GUARDED.format("R") + GUARDED.format("K") + KEY + "K(a, b) . KK(b) ."}, LOOPS),
    ({"a.tgd": BOSS, "b.n3": "{ ?x a :P } => { ?x :q [ a :P ] } ."}, LOOPS),
    ({"a.tgd": HARMLESS, "data/AA.csv": "a\n"}, STOPS),
    ({"a.rls": 'p(?x, "k") :- q(?x, k) .'}, STOPS),
    ({"a.tgd": BOSS, "data.db": "create table boss as select null, null"}, LOOPS),
]


def assessed(folder, files):
    write(folder, {f"{'' if n.startswith('data') else 'rules/'}{n}": t for n, t in files.items()})
    if "data.db" in files:
        (folder / "data.db").unlink()
        with closing(sqlite3.connect(folder / "data.db")) as database:
            database.executescript(files["data.db"])
    data = next((Connection(str(path)) for path in folder.glob("data*")), None)
    with closing(load_paths([str(folder / "rules")], Options(data=data))) as rule_set:
        return rule_set.settle(Job())


@pytest.mark.parametrize(("kind", "files"), BLOCKED, ids=[kind for kind, _ in BLOCKED])
def test_the_gap_that_stands_in_the_way(tmp_path, kind, files):
    assessment = assessed(tmp_path, files)
    assert (assessment.verdict, assessment.gap and assessment.gap.kind.name) == (OPEN, kind)
    assert not assessment.blamed


def test_every_kind_of_gap_has_an_example():
    elsewhere = {"GUESSED_ROWS", "GUESSED_KINDS", "STILL_LOADING"}
    assert {kind for kind, _ in BLOCKED} | elsewhere == set(GapKind.__members__)


def test_a_rule_set_that_is_loading_has_no_verdict():
    workspace = Workspace(lazy=True)
    workspace.open("untitled:a", None, HARMLESS * 20_000)
    assessment = workspace.rule_sets[0].assessment()
    assert (assessment.verdict, assessment.gap.kind) == (OPEN, GapKind.STILL_LOADING)


def test_a_row_that_may_be_a_header_satisfies_no_head(tmp_path):
    rules = "staff(?x) -> led(?x, ?z), staff(?z) .\nstaff(ann) . staff(top) . led(top, top) ."
    unsure, sure = (
        assessed(tmp_path / str(len(rows)), {"a.tgd": RESTRICT + rules, "data/led.csv": rows})
        for rows in ("ann,top\n", "top,top\nann,top\n")
    )
    assert (unsure.verdict, sure.verdict) == (OPEN, STOPS)
    assert "the only row of led.csv was taken for data" in unsure.reason


@pytest.mark.parametrize(("files", "verdict"), SURVIVED)
def test_a_gap_costs_nothing_where_the_verdict_does_not_turn_on_it(tmp_path, files, verdict):
    assert assessed(tmp_path, files).verdict == verdict


@pytest.mark.parametrize(
    "late",
    [
        "r(?x, ?x) :- b(?x) . b(?x) :- p(?x) . b(?x) :- s(?x), ~c(?x) .",
        "r(?x, ?x), u(?x) :- p(?x) . u(?x) :- s(?x), ~c(?x) . c(?x) :- e(?x) .",
    ],
)
def test_a_rule_that_never_fires_still_delays_its_stratum(tmp_path, late):
    rules = f"{ON_DATA}% chaseterm: order=datalog-first\np(a) . r(?x, !y), p(!y) :- p(?x) . {late}"
    assert assessed(tmp_path / "1", {"a.rls": rules}).verdict == OPEN
    assert assessed(tmp_path / "2", {"a.rls": rules.replace("~", "")}).verdict == STOPS
