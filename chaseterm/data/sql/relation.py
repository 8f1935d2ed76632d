"""One table or query of a database, and the methods that find its shapes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence

from chaseterm.data import row_scan
from chaseterm.data.identity import REASONS
from chaseterm.data.options import Method
from chaseterm.data.patterns import matching_in, may_match, merged, relabelled
from chaseterm.data.row_scan import Row
from chaseterm.data.sql import apriori
from chaseterm.data.sql.queries import Queries, Statement, as_text
from chaseterm.data.sql.session import Session
from chaseterm.data.store import Entry, Relation
from chaseterm.model.bounds import Bounds
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import Shape
from chaseterm.model.source import Counted, Found
from chaseterm.model.values import Spellings

_PATTERNS_A_QUERY = 200
# A query for all shapes has a comparison for each pair of columns; beyond this it is too long.
_WIDEST_SCAN = 400

Counts = dict[Shape, int | None]
# The shapes that triggers have counted, and the constants that they are labelled with.
KeptCounts = Callable[[Job], tuple[Found, frozenset[str]] | None]


class SqlRelation(Relation):
    def __init__(
        self,
        session: Session,
        queries: Queries,
        label: str,
        method: Method,
        kept_counts: KeptCounts | None = None,
        entry: Entry | None = None,
    ) -> None:
        self.entry = entry  # None for a query
        self.session, self.queries, self.label = session, queries, label
        self.columns = tuple(column.name for column in queries.columns)
        self.width = len(self.columns)
        self.method: Method = method if queries.dialect.text else "memory"
        self._kept_counts = kept_counts if method == "auto" else None

    def meet(self, spellings: Spellings) -> None:
        super().meet(spellings)
        self.tolerant = self.tolerant or spellings.may_be_rewritten()

    def fetch(self, statement: Statement, job: Job) -> list[Sequence[int]]:
        job.progress(f"Reading {self.label}")
        return self.session.fetch(statement, self.label, job)

    def stream(self, job: Job, limit: int | None = None) -> Iterator[Row]:
        job.progress(f"Reading {self.label}")
        statement = self.queries.all_values(limit if self.queries.dialect.text else None)
        for row in self.session.stream(statement, self.label, job):
            values = tuple(map(as_text, row))[: self.width]
            if not self.queries.nulls_equal and None in values:
                yield tuple(object() if value is None else value for value in values)
            else:
                yield values

    def rows(self, limit: int, job: Job) -> list[Row] | None:
        return row_scan.certain_rows(self.stream(job, min(limit, 2**31 - 2) + 1), limit)

    def some_rows(self, limit: int, job: Job) -> list[Row]:
        """None are fetched, since a database can be asked for those that matter."""
        return []

    @property
    def _sieve(self) -> Queries:
        """The database finds what may match in another spelling, and only that is judged here."""
        return self.queries._replace(tolerant=self.tolerant)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        if self.tolerant:
            if self.method == "memory" or not self.fits_one_query(constants):
                return super().shapes(constants, job)
            if (statement := self._sieve.any_respelt(constants)) and self.fetch(statement, job):
                return super().shapes(constants, job)
        kept = self._kept_counts and self._kept_counts(job)
        if kept and (constants <= kept[1] or not kept[0].counts):
            return relabelled(kept[0], constants)
        if self.method == "memory" or not self.fits_one_query(constants):
            return super().shapes(constants, job)
        if self.method == "exists":
            found = apriori.find_shapes(
                len(self.columns),
                constants,
                lambda pattern: bool(self.fetch(self.queries.exists(pattern), job)),
                lambda shape: bool(self.fetch(self.queries.exists(shape, constants), job)),
            )
            return Found(dict.fromkeys(found))
        counts: Counter[Shape] = Counter()
        for row in self.fetch(self.queries.all_shapes(constants), job):
            if row[-1]:
                counts[self.queries.decode_shape(row, constants)] += row[-1]
        return Found(dict(counts))

    def fits_one_query(self, constants: Collection[str]) -> bool:
        width = len(self.columns)
        return (
            width <= _WIDEST_SCAN and len(constants) * width <= self.queries.dialect.most_parameters
        )

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        if self.method == "memory":
            return super().matching(patterns, job)
        counts: Counts = {}
        asked = list(patterns)
        if kept := self._kept_counts and self._kept_counts(job):
            known, labels = kept
            counts.update(matching_in(known, patterns).counts)
            others = row_scan.constants_of(patterns) - labels
            asked = [
                pattern
                for pattern in patterns
                if others.intersection(pattern)
                and any(may_match(shape, pattern, others) for shape in known.counts)
            ]
        unsure = {p for p in patterns if p not in counts and self._sieve.may_be_respelt(p)}
        hits = self._ask_all(self._sieve, list(dict.fromkeys([*asked, *unsure])), job)
        counts |= {pattern: count for pattern, count in hits.items() if pattern not in unsure}
        near = [pattern for pattern in hits if pattern in unsure]
        counts |= self._ask_all(self.queries, near, job)
        left = [pattern for pattern in near if pattern not in counts]
        return merged([Found(counts), super().matching(left, job)]) if left else Found(counts)

    def _ask_all(self, queries: Queries, patterns: list[Shape], job: Job) -> Counts:
        counts: Counts = {}
        for start in range(0, len(patterns), _PATTERNS_A_QUERY):
            counts |= self._ask(queries, patterns[start : start + _PATTERNS_A_QUERY], job)
        return counts

    def _ask(self, queries: Queries, patterns: list[Shape], job: Job) -> Counts:
        def singly(patterns: list[Shape]) -> Counts:
            return {p: None for p in patterns if self.fetch(queries.exists(p), job)}

        if self.method == "exists":
            return singly(patterns)
        if self.method == "scan":
            (totals,) = self.fetch(queries.count_matches(patterns), job)
            return {p: total for p, total in zip(patterns, totals, strict=True) if total}
        # Each query stops at its first row, so only the last can read the whole table.
        found: Counts = {}
        while patterns and (rows := self.fetch(queries.first_match(patterns), job)):
            hits = [p for p, flag in zip(patterns, rows[0], strict=True) if flag]
            if not hits:  # a view whose values change between two looks at one row
                return found | singly(patterns)
            found.update(dict.fromkeys(hits))
            patterns = [pattern for pattern in patterns if pattern not in found]
        return found

    def count(self, pattern: Shape, columns: Sequence[int], job: Job) -> Counted:
        if self.method == "memory":
            return super().count(pattern, columns, job)

        def counted(queries: Queries) -> int:
            return int(sum(self.fetch(queries.count_tuples(pattern, columns), job)[0]))

        least = counted(self.queries)
        most = counted(self._sieve) if self._sieve.may_be_respelt(pattern) else least
        if self.tolerant and not all(self.queries.columns[i].has_one_spelling for i in columns):
            reason = REASONS[GapKind.DOUBTFUL_ROWS].format(self.label)
            return Counted(Bounds(min(least, 1), most), (Gap(GapKind.DOUBTFUL_ROWS, reason),))
        return Counted(Bounds(least, most))

    def offending_rows(self, pattern: Shape) -> str | None:
        return self.queries.offending_rows(pattern)
