"""The one interface behind which all data stands: facts, files, databases and snapshots."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from chaseterm.model.answers import EngineName
from chaseterm.model.bounds import Bounds
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate
from chaseterm.model.shapes import Shape


class Table(NamedTuple):
    predicate: Predicate
    label: str  # what the user calls it: `public.staff`, `staff.csv`
    columns: tuple[str, ...] = ()  # empty where the source has no names
    gaps: tuple[Gap, ...] = ()  # those that showed in opening it

    @property
    def doubt(self) -> str:
        return _reasons(self.gaps)


class Found(NamedTuple):
    """What a source knows about one predicate."""

    # The shapes or patterns that some row has, each with its number of rows where that is known.
    counts: Mapping[Shape, int | None]
    table: Table | None = None  # None: there is no such table, so the predicate is empty
    # Those that a row may or may not have. They forbid `terminates`, and prove nothing.
    doubtful: frozenset[Shape] = frozenset()
    # Why those are doubtful, as `DOUBTFUL_ROWS`; one of another kind is what `counts` rests on.
    gaps: tuple[Gap, ...] = ()
    read_at: float | None = None  # seconds since the epoch

    @property
    def doubt(self) -> str:
        return _reasons(self.gaps)


class Counted(NamedTuple):
    bounds: Bounds
    gaps: tuple[Gap, ...] = ()  # why they are no closer, or what they rest on


def doubted(shapes: Iterable[Shape], reason: str) -> Found:
    """That rows may have these shapes, or match these patterns."""
    doubtful = frozenset(shapes)
    return Found({}, None, doubtful, (Gap(GapKind.DOUBTFUL_ROWS, reason),) if doubtful else ())


def _reasons(gaps: Iterable[Gap]) -> str:
    return "; ".join(dict.fromkeys(gap.reason for gap in gaps))


# Which of these patterns a predicate's rows match; asked with None, all their shapes.
Rows = Callable[[Predicate, frozenset[Shape] | None], Found]


class DataImport(NamedTuple):
    """A rule file's own statement that a predicate's rows come from elsewhere."""

    name: str
    arity: int | None  # None: whatever the rules use
    # A local file of delimited text, as it was written. None: rows that cannot be read
    # here (a URL, an endpoint, RDF, a computed path), which are unknown and never empty.
    path: str | None
    delimiter: str = ","
    header: bool = False
    quoted: bool = True
    columns: tuple[int, ...] | None = None  # the file's columns that are kept, from 0
    # Whether the engine converts values, so that `7` and `007` may be one value to it.
    typed: bool = False
    origin: str = ""  # the resource as it was written, for messages
    # Of the kept columns, if known: any, string, int or double. The last goes for the rest.
    types: tuple[str, ...] = ()
    engine: EngineName | None = None  # whose way of reading it is followed, if that is known
    width: int | None = None  # of the file, where only some `columns` are kept
    limit: int | None = None  # the most rows that are read
    gzipped: bool = False  # whatever the file's name
    # For each rule that the engine may fold into the import, the arguments that it leaves out.
    folds: frozenset[frozenset[int]] = frozenset()

    @property
    def is_for_vlog(self) -> bool:
        """Rulewerk leaves its files to VLog."""
        return self.engine in ("vlog", "rulewerk")


# With the folders that its path may start from.
PlacedImport = tuple[DataImport, tuple[Path, ...]]


class Link(NamedTuple):
    """Each row that matches leads from its value in one column to that in another."""

    predicate: Predicate
    pattern: Shape
    source: int
    target: int


class Walk(NamedTuple):
    links: tuple[Link, ...]
    starts: frozenset[str] | None  # None: every value


TableRow = tuple[Predicate, tuple[str, ...]]


def constant_of(cell: str) -> Constant:
    """For a value of a source's `rows`. Its kind is "" unless the engine's is known."""
    return Constant(str(cell), getattr(cell, "kind", ""))


class DataSource(Protocol):
    """Every method may block, may be called from any one thread at a time, and raises
    `DataError` when the data cannot be read, or `Cancelled`. Answers are cached.
    """

    @property
    def label(self) -> str:
        """The source as the user named it, without any password."""

    def tables(self, job: Job) -> Sequence[Table]:
        """Every table. Reads the catalogue, and no more than the top of a file."""

    def resolve(self, predicates: Collection[Predicate], job: Job) -> Mapping[Predicate, Table]:
        """The tables of those predicates that have one, without scanning rows.

        A table with the wrong number of columns, or one that is only a near match, is an error.
        """

    def shapes(self, predicate: Predicate, constants: Collection[str], job: Job) -> Found:
        """All the shapes of the predicate's rows, labelled with these constants."""

    def matching(self, predicate: Predicate, patterns: Collection[Shape], job: Job) -> Found:
        """Those patterns that some row matches."""

    def holds(self, atoms: Sequence[Atom], job: Job) -> bool | None:
        """Whether some values for the variables make every atom a row. None: it cannot tell."""

    def rows(self, predicate: Predicate, limit: int, job: Job) -> Sequence[tuple[str, ...]] | None:
        """All the predicate's rows. None: there are more than `limit`, or they are not to hand."""

    def some_rows(self, predicate: Predicate, job: Job) -> Sequence[tuple[str, ...]]:
        """For where `rows` has none: the first of a file that are sure to be rows."""

    def rows_of_a_loop(self, walk: Walk, job: Job) -> Sequence[TableRow] | None:
        """Rows that lead to a loop and round it; empty if the walk reaches none. None: the source
        cannot tell without listing all its rows.
        """

    def count(
        self, predicate: Predicate, pattern: Shape, columns: Sequence[int], job: Job
    ) -> Counted:
        """The distinct tuples that the matching rows have in these columns, numbered from 0."""

    def gaps(self, predicate: Predicate) -> Sequence[Gap]:
        """All that the answers given so far about the predicate rest on. Does not block."""

    def offending_rows(self, predicate: Predicate, pattern: Shape) -> str | None:
        """SQL that selects the rows that match. Does not block: `resolve` has run."""

    def stale(self) -> bool:
        """Whether a file behind a cached answer has changed. Quick, and never connects."""

    def refresh(self) -> None:
        """Forgets every cached answer."""

    def close(self) -> None: ...
