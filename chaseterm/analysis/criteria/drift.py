"""A pump with drift: facts come round with numbers shifted, texts longer or nulls deeper."""

from __future__ import annotations

from chaseterm.analysis.result import Search
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.rules import Atom, Feature
from chaseterm.model.source import constant_of


def search(inquiry: Inquiry) -> Search:
    if inquiry.features.isdisjoint([Feature.COMPUTATION, Feature.CONDITION]):
        return None
    from chaseterm.analysis.drift.hunt import find_drift

    rows = [Atom(table.name, tuple(map(constant_of, row))) for table, row in inquiry.loop_rows]
    return (yield from find_drift(inquiry, rows))
