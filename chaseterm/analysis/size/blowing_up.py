"""Confirms a blow-up by counting, where the screening has left room for one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.measuring import count
from chaseterm.analysis.size.sizes import Size, Subject
from chaseterm.model.jobs import Job
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Predicate


class BlowUp(NamedTuple):
    size: Size
    start: Predicate  # of which one row becomes that much, or else the table that grows most
    is_one_row: bool
    is_certain: bool  # or else only `most` is huge, and it is what the keenest run would reach


def on_one_row(subject: Subject, start: Predicate, job: Job) -> Size:
    return count(subject, Given.one_row_each([start], job), job)


def of_one_row(
    subject: Subject, starts: Iterable[Predicate], atoms: int, job: Job
) -> BlowUp | None:
    for start in starts:
        if found := _confirmed(subject, Given.one_row_each([start], job), atoms, job):
            return BlowUp(found[0], start, True, found[1])
    return None


def of_known_rows(
    subject: Subject, given: Given, start: Predicate, atoms: int, factor: int, job: Job
) -> BlowUp | None:
    found = _confirmed(subject, given, atoms, job)
    if found is None or (rows := found[0].given.most) is None:
        return None
    size, is_certain = found
    reached = size.total.least if is_certain else size.total.estimate
    return BlowUp(size, start, False, is_certain) if reached >= factor * rows else None


def _confirmed(subject: Subject, given: Given, atoms: int, job: Job) -> tuple[Size, bool] | None:
    size = count(subject, given, job)
    least, most = size.total
    if least >= atoms:
        return size, True
    if most is None or most < atoms:
        return None
    keenest = Subject(subject.rules, (), min(subject.variant, Variant.SEMI_OBLIVIOUS))
    is_reached = keenest != subject and count(keenest, given, job).total.least == most
    return (size, False) if is_reached else None
