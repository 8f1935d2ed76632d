"""Labelled rule sets and real files, through the library."""

import pytest

import chaseterm
from tests.support.environment import cases, corpus

pytestmark = pytest.mark.shared


@pytest.mark.usefixtures("without_asides")
def test_linear_cases_get_their_verdict_and_blamed_lines():
    for case in cases("linear.jsonl"):
        facts = case["facts"]
        report = chaseterm.check(
            case["rules"] + (facts or ""), assume="any" if facts is None else "data"
        )
        blamed = [blame.line for blame in report.blamed]
        assert (report.verdict, blamed) == (case["verdict"], case["blamed_lines"]), case
        assert bool(report.witness) == bool(blamed)


@pytest.mark.parametrize(
    ("scenario", "rules"),
    [
        ("LUBM", 136),
        ("STB-128", 199),
        ("Ontology-256", 529),
        ("deep/100", 1100),
        ("deep/200", 1200),
        ("deep/300", 1300),
    ],
)
def test_chasebench_scenarios_terminate(scenario, rules):
    report = chaseterm.check(corpus("chasebench", scenario, "dependencies"))
    assert (report.verdict, report.rules) == ("terminates", rules)
    assert {d.code for d in report.diagnostics} == ({"huge-chase"} if rules == 1300 else set())


def test_stock_exchange_is_endless_and_its_witness_shows_it():
    path = corpus("forbackbench", "StockExchange", "dependencies", "oneToOne-t-tgds.txt")
    report = chaseterm.check(path)
    assert (report.verdict, report.rules) == ("does-not-terminate", 53)
    facts = "".join(f"\n{fact} ." for fact in report.witness.facts)
    assert chaseterm.check(path.read_text() + facts, assume="data").verdict == "does-not-terminate"
