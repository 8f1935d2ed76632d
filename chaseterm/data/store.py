"""What each kind of source provides. `CachedSource` builds the public interface on top of it."""

from __future__ import annotations

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from chaseterm.data import row_scan
from chaseterm.data.identity import kept_apart, respelt
from chaseterm.data.options import TableMapping
from chaseterm.data.patterns import labellings
from chaseterm.data.row_scan import Row
from chaseterm.data.tuple_counts import among_rows, fewest_among, most_among
from chaseterm.model.bounds import Bounds
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.shapes import Shape, most_general, renumber
from chaseterm.model.source import Counted, Found, TableRow, Walk, doubted
from chaseterm.model.values import Spellings


class Entry(NamedTuple):
    """One line of a catalogue."""

    name: str
    label: str
    schema: str | None = None  # or the folder that it is in
    in_scope: bool = True  # whether its bare name reaches it
    arity: int | None = None  # only where one name can have several
    foreign: bool = False  # in another database of the same server, so never a near match


class Relation(ABC):
    """The rows of one predicate. By default they are streamed into Python and compared there."""

    label: str
    width: int | None  # None: an empty file, which fits any arity
    columns: tuple[str, ...] = ()
    gaps: tuple[Gap, ...] = ()  # those that showed in opening it
    null: str | None = None  # how `stream` gives a missing value that equals the others
    lists_rows = True  # whether `stream` can say what the rows are
    dialect: str | None = None  # the one that has given each value its text, if any has
    tolerant = False  # whether two texts may be one value
    spellings: Spellings | None = None  # to check kinds against, if the values come with any

    @abstractmethod
    def stream(self, job: Job) -> Iterator[Row]: ...

    def meet(self, spellings: Spellings) -> None:
        """Learns how the rules compare values."""
        self.tolerant = spellings.may_respell(self.dialect)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        return self.shapes_among(self.stream(job), constants)

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        return self.matching_among(self.stream(job), patterns)

    def shapes_among(self, rows: Iterable[Row], constants: frozenset[str]) -> Found:
        compared = self.with_suspects(rows, constants, range(self.width or 0))
        return row_scan.shapes_of(compared, constants)

    def matching_among(self, rows: Iterable[Row], patterns: Collection[Shape]) -> Found:
        constants, columns = row_scan.constants_of(patterns), row_scan.compared_columns(patterns)
        return row_scan.patterns_matched(self.with_suspects(rows, constants, columns), patterns)

    def with_suspects(
        self, rows: Iterable[Row], constants: frozenset[str], columns: Sequence[int]
    ) -> Iterable[Row]:
        if columns and self.spellings:
            rows = kept_apart(rows, constants, self.spellings, self.label)
        return respelt(rows, constants, columns, self.label) if columns and self.tolerant else rows

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        """What a comparison of these rows with those of other tables rests on."""
        return ()

    def rows(self, limit: int, job: Job) -> list[Row] | None:
        return row_scan.certain_rows(self.stream(job), limit) if self.lists_rows else None

    def some_rows(self, limit: int, job: Job) -> list[Row]:
        rows = self.stream(job) if self.lists_rows else ()
        return list(islice((row for row in rows if not isinstance(row, row_scan.Suspect)), limit))

    def count(self, pattern: Shape, columns: Sequence[int], job: Job) -> Counted:
        constants = row_scan.constants_of([pattern])
        if self.lists_rows:
            rows = self.with_suspects(
                self.stream(job), constants, row_scan.compared_columns([pattern])
            )
            return among_rows(rows, pattern, columns, not (self.tolerant or self.spellings))
        bare = self.shapes(frozenset(), job)
        labelled = self.shapes(constants, job) if bare.counts else bare
        # In another spelling any row may match, and any two may be one.
        loosest = most_general(len(pattern)) if self.tolerant else pattern
        least = fewest_among(labelled, pattern, () if self.tolerant else columns)
        return Counted(Bounds(least, most_among(bare, loosest)), self.gaps)

    def offending_rows(self, pattern: Shape) -> str | None:
        return None

    def width_advice(self, key: str) -> str:
        """The end of the message that says its width is wrong. `key` is the predicate's mapping."""
        return f"; choose columns with `{key}.columns` in chaseterm.toml"

    def stamp(self) -> Hashable:
        """Changes when the file behind the rows does."""
        return None


class UnknownRelation(Relation):
    """Rows that exist, or may, but cannot be read: they could be anything."""

    lists_rows = False

    def __init__(self, label: str, width: int | None, doubt: str, file: Path | None = None):
        self.label, self.width, self._doubt, self._file = label, width, doubt, file
        self.gaps = (Gap(GapKind.DOUBTFUL_ROWS, doubt),)

    def stream(self, job: Job) -> Iterator[Row]:
        raise DataError(self._doubt)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        return doubted(worst_shapes(self.width or 0, constants, self._doubt), self._doubt)

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        return doubted(patterns, self._doubt)

    def stamp(self) -> Hashable:
        return self._file and file_stamp(self._file)


def worst_shapes(arity: int, constants: Collection[str], doubt: str) -> frozenset[Shape]:
    """Shapes that between them start whatever any row could: the critical instance."""
    labelled = labellings(most_general(arity), constants, doubt, distinct=False)
    return frozenset(renumber(e if isinstance(e, str) else 1 for e in s) for s in labelled)


class Store(ABC):
    folds_case = False  # whether `Staff` names the table `staff`, as it does in SQL
    exact_names = False  # whether a near match is no cause for alarm
    stamps_listing = False  # whether `stamp` watches what the last `entries` found

    @abstractmethod
    def entries(self, job: Job) -> Sequence[Entry]: ...

    @abstractmethod
    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        """`arity` helps to read the table; the caller checks the width that comes of it."""

    def has_applied(self, name: str, mapping: TableMapping) -> bool:
        """Whether the table of this name is already what the mapping asks for."""
        return False

    def stored_name(self, name: str) -> str:
        return name

    def open_query(self, name: str, mapping: TableMapping, job: Job) -> Relation:
        raise DataError(f"`data.predicates.{name}.query` needs a database as its source")

    def unlisted(self, predicate: Predicate, job: Job) -> Relation | None:
        """Stands in for a table that the catalogue lacks, where that does not prove it absent."""
        return None

    def unread_names(self) -> Collection[str]:
        """Of predicates that may have rows in files that are not read."""
        return ()

    def join(self, atoms: Sequence[tuple[Atom, Relation]], job: Job) -> bool | None:
        """Whether the atoms hold together, if the store can work that out by itself."""
        return None

    def rows_of_a_loop(
        self, walk: Walk, tables: Sequence[Relation], job: Job
    ) -> Sequence[TableRow] | None:
        """As for a `DataSource`. `tables` has one for each link."""
        return None

    def stamp(self) -> Hashable:
        """Changes when the catalogue may have."""
        return None

    def files(self) -> Sequence[Path]:
        """Those that hold tables, and that `stamp` does not watch."""
        return ()

    def close(self) -> None:  # noqa: B027
        """Most stores hold nothing open."""


class DoubtStore(Store):
    """Predicates that may have any rows, each with the reason."""

    def __init__(self, doubts: Mapping[Predicate, str]) -> None:
        self._doubts = doubts

    def entries(self, job: Job) -> Sequence[Entry]:
        return []

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        raise KeyError(entry)

    def unlisted(self, predicate: Predicate, job: Job) -> Relation | None:
        doubt = self._doubts.get(predicate)
        return UnknownRelation(predicate.name, predicate.arity, doubt) if doubt else None


def file_stamp(path: Path) -> Hashable:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def pick_columns(
    wanted: Sequence[str | int], names: Sequence[str], width: int, label: str
) -> tuple[int, ...]:
    """The places, counted from 0, of the columns that a mapping asks for."""

    def place(column: str | int) -> int:
        if isinstance(column, int):
            if 1 <= column <= width:
                return column - 1
            raise DataError(f"{label} has {plural(width, 'column')}, so no column {column}")
        places = [i for i, name in enumerate(names) if name == column] or [
            i for i, name in enumerate(names) if name.strip().casefold() == column.casefold()
        ]
        if len(places) == 1:
            return places[0]
        problem = "more than one" if places else "no"
        known = f" (it has {', '.join(names)})" if names else " (it has no names; give numbers)"
        raise DataError(f"{label} has {problem} column `{column}`{known}")

    return tuple(map(place, wanted))


def refuse_columns(mapping: TableMapping, label: str) -> None:
    if mapping.columns is not None:
        raise DataError(f"`columns` of `data.predicates` cannot be chosen from {label}")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def missing_extra(purpose: str, package: str) -> DataError:
    argument = f'"{package}"' if "[" in package else package
    return DataError(
        f"{purpose} needs the package {package}; install it with "
        f"`{sys.executable} -m pip install {argument}`"
    )
