import gc
import os
from pathlib import Path

import pytest

from tests.support import environment


def _fail_if_skipped(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture
def impatient(monkeypatch):
    """For tests with open questions, whose searches would otherwise run to their full length."""
    monkeypatch.setattr("chaseterm.analysis.search.inquiry.Inquiry.patience", 2_000)
    monkeypatch.setattr("chaseterm.analysis.criteria.evaluation._STEPS_TO_COUNT", 0)


@pytest.fixture
def without_asides(monkeypatch):
    """For tests of many rule sets that look neither for a blow-up nor at another chase."""
    monkeypatch.setattr("chaseterm.analysis.engine.ASIDE_RULES", 0)
    monkeypatch.setattr("chaseterm.workspace.sizing.rough_yields", lambda *_: {})


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk all the tests again


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share an editor, a server or cached reports stay in one process."""
    for item in items:
        groups = [name for name in ("editor", "database") if item.get_closest_marker(name)]
        groups += ["editor"] if item.get_closest_marker("windows") else []  # both build the .vsix
        groups += ["corpus"] if item.path == Path(__file__).with_name("test_corpus.py") else []
        if groups:
            item.add_marker(pytest.mark.xdist_group(groups[0]))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    environment.running_test = item


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))
