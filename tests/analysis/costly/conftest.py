import pytest


@pytest.fixture
def impatient(monkeypatch):
    """For tests with open questions, whose searches would otherwise run to their full length."""
    monkeypatch.setattr("chaseterm.analysis.search.inquiry.Inquiry.patience", 2_000)
