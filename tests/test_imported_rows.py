"""Which rows a rule set's imports and its folder of data stand for."""

import gzip

import pytest

import chaseterm
from chaseterm.data.sources import open_source
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from tests.support.command import run, write
from tests.support.lsp import Client

ENDLESS = "does-not-terminate"
CYCLE = "next(?x, !y), p(!y) :- p(?x) .\n"
RULES = f"p(?x) :- start(?x, ?x) .\n{CYCLE}"
NEMO = '@import start :- csv { resource = "s.csv" } .\n' + RULES
RULEWERK = '@source start[2] : load-csv("s.csv") .\n' + RULES
VLOG = {
    "r.dlog": "p(X) :- start(X,X)\nnext(X,Y),p(Y) :- p(X)\n",
    "edb.conf": "EDB0_predname=start\nEDB0_type=INMEMORY\nEDB0_param0=.\nEDB0_param1=s\n",
}
EQUAL, APART = "c,c\n", "a,b\n"


def checked(folder, files, *arguments):
    write(folder, files)
    options = "--assume", "data", "--chase", "skolem", "--format", "json"
    return run("check", *arguments, *options, cwd=folder).json


PLACES = [
    ({"s.csv": EQUAL}, ENDLESS),
    ({"rules/s.csv": EQUAL}, ENDLESS),
    ({"s.csv": APART, "rules/s.csv": APART}, "terminates"),
    ({"s.csv": EQUAL, "rules/s.csv": APART}, "unknown"),
    ({"s.csv": APART, "rules/s.csv": EQUAL}, "unknown"),
]


@pytest.mark.parametrize(("files", "verdict"), PLACES)
def test_an_import_starts_from_the_working_folder_or_its_own(tmp_path, files, verdict):
    report = checked(tmp_path, {"rules/r.rls": NEMO, **files}, "rules/r.rls")
    assert report["verdict"] == verdict
    assert ("They differ" in str(report)) == (verdict == "unknown")


@pytest.mark.parametrize("mark", ["chaseterm.toml", ".git/HEAD"])
def test_or_from_the_root_of_the_project(tmp_path, mark):
    write(tmp_path, {mark: "", "s.csv": EQUAL})
    assert checked(tmp_path / "rules", {"r.rls": NEMO}, "r.rls")["verdict"] == ENDLESS


def test_the_editor_works_in_the_workspace_folder(tmp_path):
    write(
        tmp_path, {"rules/r.rls": f"% chaseterm: assume=data chase=skolem\n{NEMO}", "s.csv": EQUAL}
    )
    with Client(tmp_path) as client:
        uri = client.open("rules/r.rls")
        assert client.status(uri)["verdict"] == ENDLESS


@pytest.mark.parametrize("files", [VLOG, {"r.rls": RULEWERK}])
def test_vlog_prefers_the_gzipped_file(tmp_path, files):
    name = next(iter(files))
    assert checked(tmp_path, {**files, "s.csv": APART}, name)["verdict"] == "terminates"
    (tmp_path / "s.csv.gz").write_bytes(gzip.compress(EQUAL.encode()))
    assert checked(tmp_path, {}, name)["verdict"] == ENDLESS
    assert checked(tmp_path, {}, name, "--engine", "nemo")["verdict"] == "terminates"


@pytest.mark.parametrize("rules", [NEMO, RULEWERK])
def test_the_engine_says_what_becomes_of_a_ragged_row(tmp_path, rules):
    files = {"r.rls": rules, "s.csv": "a,b\nc,c,\n"}
    assert checked(tmp_path, files, "r.rls", "--engine", "nemo")["verdict"] == "terminates"
    assert "VLog refuses" in str(checked(tmp_path, files, "r.rls", "--engine", "vlog"))
    commented = {"r.rls": f"% chaseterm: engine=nemo\n{rules}"}
    assert checked(tmp_path, commented, "r.rls")["verdict"] == "terminates"


@pytest.mark.parametrize(
    ("rows", "verdict"), [(EQUAL, ENDLESS), (APART, "terminates"), ("a,b\nc,c,\n", "unknown")]
)
def test_an_older_source_is_read_warily(tmp_path, rows, verdict):
    files = {"r.rls": RULEWERK + "@output p .", "s.csv": rows}
    assert checked(tmp_path, files, "r.rls")["verdict"] == verdict


def test_an_empty_line_is_a_value_to_vlog(tmp_path):
    files = {"r.rls": f'@source p[1] : load-csv("s.csv") .\n{CYCLE}', "s.csv": "\n"}
    assert checked(tmp_path, files, "r.rls")["verdict"] == ENDLESS
    assert checked(tmp_path, files, "r.rls", "--engine", "nemo")["verdict"] == "terminates"


@pytest.mark.parametrize("row", ["a,b,c", 'a,"""7""",7'])
def test_nemo_may_mix_up_the_columns_after_a_skip(tmp_path, row):
    files = {"r.rls": NEMO.replace(" }", ", format = (skip, any, any) }"), "s.csv": row}
    assert "may mix up" in checked(tmp_path, files, "r.rls")["reason"]


def test_a_file_that_the_engine_would_not_unpack_is_unknown(tmp_path):
    (tmp_path / "s.csv").write_bytes(gzip.compress(APART.encode()))
    assert "is gzipped" in str(checked(tmp_path, {"r.rls": NEMO}, "r.rls"))


@pytest.mark.parametrize(
    ("rule", "verdict"),
    [
        ("p(?x) :- start(?x, _) .", "unknown"),
        ("p(?y) :- start(_, ?y) .", "terminates"),
        ("p(!z), q(?x) :- start(?x, _) .", "terminates"),
    ],
)
def test_nemo_may_not_see_the_type_of_a_column_that_a_rule_drops(tmp_path, rule, verdict):
    statement = '@import start :- csv { resource = "s.csv", format = (any, int) } .'
    files = {"r.rls": f"{statement}\n{rule}\n{CYCLE}", "s.csv": "name,age\n"}
    assert checked(tmp_path, files, "r.rls")["verdict"] == verdict


@pytest.mark.parametrize("join", ["", ", ok(?x)"])
@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ("strat(c, c) .", "unknown"),
        ("start(a, b) . Start(c, c) .", "unknown"),
        ('@import starts :- csv { resource = "s.csv" } .', "unknown"),
        ("strat(c, c) . q(?x) :- strat(?x, ?y) .", "terminates"),
        ("start2(c, c) . strat(c) . other(c, c) .", "terminates"),
        ("strat(c, c) . start(c, c) .", ENDLESS),
    ],
)
def test_rows_under_a_misspelt_name_are_a_gap(tmp_path, join, given, verdict):
    rules = f"{given}\nok(c) .\np(?x) :- start(?x, ?x){join} .\n{CYCLE}"
    report = checked(tmp_path, {"r.rls": rules, "s.csv": EQUAL}, "r.rls")
    assert report["verdict"] == verdict
    assert ("a near match for `start`" in str(report)) == (verdict == "unknown")


@pytest.mark.parametrize("table", ["start.csv", "other.csv"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("more.tgd", "start(c, c) ."),
        ("more.dlgp", "@facts\n[one] q(a), <http://s/start>(c,c)."),
        ("a/b/c/more", '% a -> b\nq("f(x) -> y").\nstart(c,\n  c) .'),
        ("more.rls", "start(c, c) .".encode("utf-16")),
        ("a/b/c/d/start.csv", EQUAL),
        ("a/b/c/start/1.csv", EQUAL),
    ],
)
def test_what_a_folder_holds_besides_its_tables_is_a_gap(tmp_path, table, name, text):
    files = {"r.rls": RULES, f"d/{table}": APART, f"d/{name}": text}
    report = checked(tmp_path, files, "r.rls", "--data", "d")
    assert report["verdict"] == "unknown"
    assert name.removesuffix("/1.csv") in str(report)
    snapshot = run("shapes", "d", "--format", "json", cwd=tmp_path).out
    assert (
        checked(tmp_path, {"s.json": snapshot}, "r.rls", "--data", "s.json")["verdict"] == "unknown"
    )


def test_rule_files_and_programs_in_a_folder_of_data_are_no_gap(tmp_path):
    files = {"r.rls": RULES, "facts.rls": "start(d, e) .", "start.csv": APART}
    files |= {"old.rls": f"start(c, c) .\n{RULES}", "run.py": "start(1, 1).go()", "q.tgd": "q(a) ."}
    assert checked(tmp_path, files, "r.rls", "facts.rls", "--data", ".")["verdict"] == "terminates"


def test_a_folder_that_is_too_large_to_search_is_a_gap(tmp_path, monkeypatch):
    monkeypatch.setattr("chaseterm.data.files.folder._MOST_FOLDERS", 3)
    write(tmp_path, {"other.csv": APART, "a/b/c/d/start.csv": EQUAL})
    assert "a/b/c in " in chaseterm.check(RULES, tmp_path, chase="skolem").reason


def test_so_is_a_file_that_cannot_be_read(tmp_path):
    write(tmp_path, {"other.csv": APART, "more.tgd.gz": gzip.compress(b"start(c, c) .")[:15]})
    assert "more.tgd.gz in " in chaseterm.check(RULES, tmp_path, chase="skolem").reason


def test_a_file_of_facts_that_comes_later_is_noticed(tmp_path):
    source = open_source(str(write(tmp_path, {"start.csv": APART})))
    start = Predicate("start", 2)
    assert not source.matching(start, [(1, 1)], Job()).doubtful
    write(tmp_path, {"more.tgd": "start(c, c) ."})
    assert source.stale()
    assert source.matching(start, [(1, 1)], Job()).doubtful
