"""Rules and rows that are easy to overlook never end in a plain `terminates`."""

import sqlite3
from contextlib import closing

import pytest

import chaseterm
from tests.support.command import write

ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"
HARMLESS = "A(?x) -> B(?x) .\n"
NEMO_IMPORT = '@import t :- csv { resource = "t.csv" }'


@pytest.mark.parametrize("assume", ["sources", "data"])
@pytest.mark.parametrize("body", ["t(X)", "t(X), t(Z)"])
def test_top_holds_of_tables_that_no_rule_mentions(tmp_path, assume, body):
    write(tmp_path, {"other.csv": "a\n"})
    rules = f"@top t\nr(X, Y) :- {body}.\n"
    assert chaseterm.check(rules, tmp_path, assume=assume).verdict == "unknown"
    assert chaseterm.check(rules + "s(a).", tmp_path, assume=assume).verdict == "does-not-terminate"
    assert chaseterm.check(rules, assume="data").verdict == "terminates"


def test_an_egd_on_top_merges_every_value():
    report = chaseterm.check("@top t\nX = Y :- t(X), t(Y).\nr(Y, Z) :- r(X, Y).")
    assert report.verdict == "unknown"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.rls", 'q(a) .\n@import r :- csv { resource = "r.csv" } .'),
        ("d.rls", 'q(a) .\n@import "more.rls" .'),
        ("d.rls", "q(a) .\nr(SIN(1), 2) ."),
        ("d.dlgp", "r(a, b).\na = b."),
    ],
)
def test_a_data_file_cannot_hide_rows(tmp_path, name, text):
    write(tmp_path, {name: text, "r.csv": "a,a\n", "more.rls": "r(a, a) ."})
    report = chaseterm.check("r(?x, ?x) -> r(?x, ?z), r(?z, ?z) .", tmp_path / name)
    assert (report.verdict, report.exit_code) == ("unknown", 2)
    assert "a data file holds facts" in report.to_json()


@pytest.mark.parametrize("name", ["R", "R.tbl", "R.arrow", "R.db"])
def test_a_table_of_an_unread_type_is_not_empty(tmp_path, name):
    write(tmp_path, {name: "a,b\n", "S.csv": "a\n"})
    assert chaseterm.check(ENDLESS, tmp_path).exit_code == 2


FROM_STAFF = ENDLESS + "staff(?x) -> R(?x, ?z) .\n"


@pytest.mark.parametrize("name", ["staff (1)", "staff - Copy", "staff.2024", "staff.csv"])
def test_a_copy_of_a_table_is_a_near_match(tmp_path, name):
    write(tmp_path, {f"{name}.csv": "1\n"})
    assert "is a near match" in chaseterm.check(FROM_STAFF, tmp_path).reason


def test_a_file_name_with_its_accents_apart_is_a_near_match(tmp_path):
    write(tmp_path, {"cafe\u0301.csv": "1\n"})
    assert chaseterm.check(ENDLESS + "caf\xe9(?x) -> R(?x, ?z) .", tmp_path).verdict == "unknown"


@pytest.mark.parametrize(
    ("mapping", "data", "verdict"),
    [
        ('Staff = "people"', "data", "unknown"),
        ('staf = "people"', "data", "unknown"),
        ('other = "people"', "data", "terminates"),
        ('staff = "staf in facts.tgd"', "facts.tgd", "does-not-terminate"),
    ],
)
def test_a_mapping_is_never_lost(tmp_path, mapping, data, verdict):
    toml = f'files = ["r.tgd"]\ndata.source = "{data}"\ndata.predicates.{mapping}\n'
    files = {"r.tgd": FROM_STAFF, "data/people.csv": "1\n", "facts.tgd": "staf(a) ."}
    write(tmp_path, files | {"chaseterm.toml": toml})
    assert chaseterm.check(tmp_path / "r.tgd").verdict == verdict


@pytest.mark.parametrize("join", ["", ", T(?x)"])
@pytest.mark.parametrize(
    ("kind", "stored", "written", "verdict"),
    [
        ("real", "1.50", "1.50", "unknown"),
        ("decimal(3, 1)", "2.0", "2.0", "unknown"),
        ("boolean", "true", "true", "unknown"),
        ("real", "1.50", "1.5", "does-not-terminate"),
        ("real", "2.50", "1.50", "terminates"),
        ("text", "'007'", "7", "terminates"),
    ],
)
def test_a_database_rewrites_the_numbers_that_it_stores(
    tmp_path, join, kind, stored, written, verdict
):
    with closing(sqlite3.connect(tmp_path / "d.db")) as database:
        database.executescript(
            f"create table S (a, b {kind}); insert into S values ('k', {stored});"
            "create table T as select 'k'"
        )
    rules = f"{ENDLESS}S(?x, {written}){join} -> R(?x, ?z) ."
    assert chaseterm.check(rules, tmp_path / "d.db").verdict == verdict


@pytest.mark.parametrize(("value", "verdict"), [('"a"', "unknown"), ("a", "terminates")])
def test_an_imported_word_is_a_name_and_no_string(tmp_path, value, verdict):
    source = '@source t[2]: load-csv("t.csv")'
    rules = f"{source} .\nt(?x, !z) :- s(?x) .\ns(?z) :- t(?x, ?z) .\ns({value}) ."
    write(tmp_path, {"r.rls": rules, "t.csv": "a,a\n"})
    assert chaseterm.check(tmp_path / "r.rls", assume="data").verdict == verdict


@pytest.mark.parametrize("form", ["", ", format = (any)"])
@pytest.mark.parametrize(("cell", "value"), [('"""k"""', '"k"'), ('"""k""@EN"', '"k"@en')])
def test_an_imported_string_meets_the_same_in_a_rule(tmp_path, form, cell, value):
    rules = f"{NEMO_IMPORT[:-1]}{form} }} .\nr(?y, !z) :- r(?x, ?y) .\nr(a, b) :- t({value}) ."
    write(tmp_path, {"r.rls": rules, "t.csv": f"{cell}\n"})
    report = chaseterm.check(tmp_path / "r.rls", assume="data", chase="semi-oblivious")
    assert report.exit_code in (1, 3)


def test_a_header_that_keeps_a_join_open_is_named(tmp_path):
    write(tmp_path, {"S.csv": "id,name\n1,a\n", "T.csv": "key\n2\n"})
    report = chaseterm.check(ENDLESS + "S(?x, ?y), T(?x) -> R(?x, ?z) .", tmp_path)
    assert "set `data.header`" in report.reason


@pytest.mark.parametrize(("text", "verdict"), [("\n", "unknown"), ("", "terminates")])
def test_a_blank_line_may_be_a_row_without_columns(tmp_path, text, verdict):
    write(tmp_path, {"go.csv": text})
    assert chaseterm.check("go() -> R(?x, ?y) .\n" + ENDLESS, tmp_path).verdict == verdict


@pytest.mark.parametrize(
    ("name", "text", "exit_code"),
    [
        ("b.txt", "% licence\n" * 7000 + ENDLESS, 1),
        ("b.txt", "R(a, b) .\n" * 7000 + ENDLESS, 1),
        ("b.txt", "R(?x, ?y -> R(?y, ?z) .", 3),
        ("b.txt", "My rules\n" + ENDLESS, 3),
        ("b.rules", ENDLESS, 1),
        ("b.nemo", "r(?y, !z) :- r(?x, ?y) .", 1),
        ("b.txt", "Rules look like this:\n" + ENDLESS, 3),
    ],
    ids=["comments", "facts", "slip", "title", "rules", "nemo", "prose"],
)
def test_a_folder_passes_over_no_rule_file(tmp_path, name, text, exit_code):
    write(tmp_path, {"a.tgd": HARMLESS, name: text})
    assert chaseterm.check(tmp_path).exit_code == exit_code


@pytest.mark.posix
def test_links_to_folders_are_followed_once(tmp_path):
    write(tmp_path, {"rules/a.tgd": HARMLESS, "common/b.tgd": ENDLESS})
    (tmp_path / "rules/common").symlink_to(tmp_path / "common")
    (tmp_path / "common/back").symlink_to(tmp_path / "rules")
    report = chaseterm.check(tmp_path / "rules")
    assert (report.verdict, report.rules) == ("does-not-terminate", 2)


def test_a_no_break_space_is_no_part_of_a_datatype():
    rules = 'r(Y,Z,"k"^^t\u00a0) :- r(X,Y,"k"^^t)\n'
    assert chaseterm.check(rules, dialect="vlog").verdict == "does-not-terminate"


@pytest.mark.parametrize(
    "rules",
    [
        "s(a). r(X, Z), s(Z) :- s(X), not t(X).",
        "@computed f: <stdfct>.\ns(0). q(5). s(V) :- s(X), f:sum(X, 1, V), not t(5).",
    ],
)
def test_top_holds_where_it_is_only_negated(rules):
    report = chaseterm.check(f"@top t\n{rules}", dialect="dlgp", assume="data", budget=0.5)
    assert report.verdict != "does-not-terminate"
    assert report.exit_code != 2


def test_top_holds_of_a_constant_that_only_a_body_has():
    text = "@top t\ns(0). r(X, Z), s(Z) :- s(X), t(5)."
    assert chaseterm.check(text, dialect="dlgp", assume="data").verdict == "does-not-terminate"
