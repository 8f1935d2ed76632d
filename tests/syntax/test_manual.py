"""The examples on the pages about syntax mean what the pages say."""

import re

import chaseterm
from tests.support.environment import ROOT
from tests.support.reading import read_rules


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_tgd_examples():
    overview, spellings = map(read_rules, examples("syntax.md", "tgd"))
    assert len(overview) == 3
    assert (len(spellings), len(set(spellings))) == (5, 1)


def test_the_rule_in_each_dialect():
    rows = re.findall(
        r"^\| \[?`(\w+)`.*?\| `\..*? \| `(.*)` \| ([\w-]+).* \|$", page("dialects.md"), re.M
    )
    assert len(rows) == 10
    for dialect, text, chase in rows:
        report = chaseterm.check(text, dialect=dialect)
        assert (report.rules, report.chase) == (1, chase)
        assert report.verdict != "terminates"


def test_the_foreign_key():
    (sql,), (rule,) = examples("sql.md", "sql"), examples("sql.md", "tgd")
    assert read_rules(sql, "sql") == read_rules(rule)
