"""Where a rule set's rows come from: its facts, its imports and the connected data."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from chaseterm.model.answers import Assumption
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, all_equal
from chaseterm.model.source import DataSource, Found, PlacedImport, Rows, doubted
from chaseterm.model.values import Spellings
from chaseterm.syntax.constants import WrittenValues, values_dialect
from chaseterm.syntax.document import Document
from chaseterm.workspace.data_link import DataLink, label_of, open_connection
from chaseterm.workspace.facts import Facts
from chaseterm.workspace.options import Connection
from chaseterm.workspace.unlisted import Unlisted


class RowSources:
    def __init__(self) -> None:
        self.data: DataLink | None = None
        self.imported: DataLink | None = None
        self._connection: Connection | None = None
        self._imports: Sequence[PlacedImport] = []
        self._documents: Sequence[Document] = ()
        self._paths: Sequence[Path] = []  # of the rule files
        self._of_rules, self._with_facts = WrittenValues(False), WrittenValues(True)
        self.spellings = Spellings()

    @property
    def links(self) -> list[DataLink]:
        return [link for link in (self.imported, self.data) if link]

    def assumed_links(self, assumes: Assumption) -> list[DataLink]:
        self.share_values()
        return [link for link in self.links if link is self.imported or assumes != "sources"]

    def connect(self, connection: Connection | None, limits: Limits) -> None:
        if connection != self._connection:
            if self.data:
                self.data.refresh()  # which closes it
            self._connection = connection
            self.data = connection and DataLink(
                label_of(connection),
                lambda: open_connection(connection, limits, self.spellings, self._paths),
                self.share_values,
                _file_of_facts(connection.spec, connection.base),
            )

    def follow(self, documents: Sequence[Document], paths: Sequence[Path]) -> None:
        """For when the rule files have been read anew."""
        self._documents = documents
        dialects = set(map(values_dialect, documents))
        if dialects != self.spellings.dialects or paths != self._paths:
            self.spellings, self._paths = Spellings(dialects), paths
            self._read_anew()

    def follow_imports(self, imports: Sequence[PlacedImport]) -> None:
        if imports != self._imports:
            if self.imported:
                self.imported.refresh()
            self._imports, self.imported = imports, None
            if imports:
                self.imported = DataLink(
                    "the imported files", self._open_imports, self.share_values
                )

    def share_values(self) -> None:
        """Tells the sources which values the rule files hold, if any of them could mind."""
        spellings, links = self.spellings, self.links
        minds = spellings.is_consulted or any(spellings.dialects) or any(k.file for k in links)
        if links and minds and spellings.write(self._with_facts.by_block(self._documents)):
            self._read_anew()

    def _read_anew(self) -> None:
        for link in self.links:
            link.refresh()

    def _open_imports(self) -> DataSource:
        from chaseterm.data.sources import import_source

        return import_source(self._imports, self.spellings)

    def own_rows(self, facts: Facts, unlisted: Unlisted) -> Rows | None:
        """The rule files' facts and imports."""
        if self.spellings.is_consulted:
            self.share_values()
        imported = self.imported

        def rows(predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
            written, doubt = facts.rows(predicate, patterns), unlisted.doubt_about(predicate)
            if imported is None and not doubt:
                return written
            from chaseterm.data.patterns import merged

            found = imported.rows(predicate, patterns) if imported else Found({})
            table = found.table if found.counts or not written.counts else None
            others = doubted((patterns or [all_equal(predicate.arity)]) if doubt else (), doubt)
            return merged([written, found, others])._replace(table=table)

        return rows if facts or imported or unlisted else None

    def gaps(self, assumes: Assumption) -> list[Gap]:
        """Those that are not about one table."""
        gaps = []
        if self.data and self.data.error:
            gaps.append(Gap(GapKind.FAILED_SOURCE, "the data could not be read"))
        written = self._of_rules if assumes == "any" else self._with_facts
        return gaps + written.gaps(self._documents)


def _file_of_facts(spec: str | DataSource, base: Path | None) -> Path | None:
    from chaseterm.data.sources import is_fact_file

    return Path(base or "", spec) if isinstance(spec, str) and is_fact_file(spec, base) else None
