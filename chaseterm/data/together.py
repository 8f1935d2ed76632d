"""Several relations that hold the rows of one predicate."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from chaseterm.data.patterns import merged
from chaseterm.data.row_scan import Row
from chaseterm.data.store import Relation, file_stamp
from chaseterm.model.gaps import Gap
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import Shape
from chaseterm.model.source import Found
from chaseterm.model.values import Spellings


class Together(Relation):
    def __init__(self, parts: Sequence[Relation], arity: int | None, files: Sequence[Path]) -> None:
        """`files` are those whose change, or coming, can change the rows."""
        self._files = files
        # One of the wrong width stands for all, so that the caller reports it.
        misfits = [part for part in parts if arity is not None and part.width not in (None, arity)]
        self._parts = parts = misfits[:1] or parts
        self.width = next((part.width for part in parts if part.width is not None), None)
        self.label = " and ".join(part.label for part in parts) or "no file"
        self.columns = parts[0].columns if parts else ()
        self.gaps = tuple(gap for part in parts for gap in part.gaps)
        self.lists_rows = all(part.lists_rows for part in parts)
        dialects = {part.dialect for part in parts}
        self.dialect = dialects.pop() if len(dialects) == 1 else None

    def meet(self, spellings: Spellings) -> None:
        for part in self._parts:
            part.meet(spellings)
        self.tolerant = any(part.tolerant for part in self._parts)
        self.spellings = next((part.spellings for part in self._parts if part.spellings), None)

    def stream(self, job: Job) -> Iterator[Row]:
        return chain.from_iterable(part.stream(job) for part in self._parts)

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        return [gap for part in self._parts for gap in part.listing_gaps(rows)]

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        return merged([part.shapes(constants, job) for part in self._parts])

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        return merged([part.matching(patterns, job) for part in self._parts])

    def width_advice(self, key: str) -> str:
        return self._parts[0].width_advice(key)

    def stamp(self) -> Hashable:
        return tuple(map(file_stamp, self._files))
