"""Real rule files, read as they are and checked against what is known of them."""

import csv
from functools import cache

import pytest

import chaseterm
from chaseterm.syntax.detection import is_rule_file
from tests.support.environment import corpus, corpus_text

pytestmark = [pytest.mark.shared, pytest.mark.usefixtures("without_asides")]

RULE_DIALECTS = ["chasebench", "dlgp", "nemo", "rulewerk", "vadalog", "vlog", "paper"]


def table(*parts):
    with corpus(*parts).open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def files_in(dialect):
    rows = [row for row in table("MANIFEST.tsv") if row["dialect"] == dialect]
    assert rows
    return rows


@cache
def report_on(path):
    return chaseterm.check(corpus(path), chase="semi-oblivious", assume="any", budget=0.02)


@pytest.mark.parametrize("dialect", RULE_DIALECTS)
def test_rule_files_are_read_and_judged(dialect):
    for row in files_in(dialect):
        path, known = row["path"], row["checked_verdict"]
        report = report_on(path)
        assert report.exit_code != 2, (path, report.diagnostics[:1])
        assert report.rules == int(row["rules"]), path
        assert report.verdict in (known, "unknown") or not known, path
        understood = all(d.code != "unsupported-construct" for d in report.diagnostics)
        is_linear = report.rule_class != "non-linear" and understood
        if is_linear or row["checked_basis"].startswith("weakly acyclic"):
            assert report.verdict != "unknown", (path, report.reason)


def test_weak_acyclicity_agrees_with_kiabora():
    left_open = 0
    for row in table("oxford", "KIABORA.tsv"):
        report = report_on(f"oxford/{row['file']}")
        is_weakly_acyclic = (report.verdict, report.method) == ("terminates", "weak-acyclicity")
        assert is_weakly_acyclic == (row["wa"] == "yes"), row["id"]
        assert report.verdict != "does-not-terminate" or row["mfa"] != "yes", row["id"]
        if (row["lin"], row["wa"]) == ("yes", "no"):
            left_open += 1
            assert report.verdict == "does-not-terminate", row["id"]
    assert left_open == 7


@pytest.mark.parametrize("dialect", ["chasebench-schema", "chasebench-query"])
def test_schemas_and_queries_hold_no_rules(dialect):
    for path in (row["path"] for row in files_in(dialect)):
        assert (report_on(path).exit_code, report_on(path).rules) == (0, 0), path
        assert not is_rule_file(path, corpus_text(path))


@pytest.mark.parametrize("dialect", ["chasebench", "paper"])
def test_a_folder_stands_for_its_rule_files(dialect):
    for path in (row["path"] for row in files_in(dialect) if row["path"].endswith(".txt")):
        assert is_rule_file(path, corpus_text(path)[: 1 << 16]), path


def test_every_foreign_key_is_found():
    for path in (row["path"] for row in files_in("sql")):
        report, text = report_on(path), corpus_text(path)
        assert (report.verdict, report.rules) == ("does-not-terminate", text.count("REFERENCES"))
        lines = text.split("\n")
        assert all("FOREIGN KEY" in lines[blamed.line - 1] for blamed in report.blamed), path
