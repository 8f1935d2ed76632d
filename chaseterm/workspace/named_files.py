"""Finds the file of an ontology that is imported by its IRI. Nothing is fetched."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from chaseterm.model.errors import InputError
from chaseterm.model.limits import Limits
from chaseterm.model.paths import is_network_path
from chaseterm.syntax.dialects.owl.catalog import Catalog, read_catalog
from chaseterm.syntax.dialects.owl.reading import names_in
from chaseterm.syntax.dialects.owl.vocabulary import OWL, RDF, RDFS, SWRL, SWRL_BUILT_INS, XSD
from chaseterm.syntax.ontologies import SUFFIXES, declares_ontology, syntax_of
from chaseterm.syntax.sample import base_name, suffix_of
from chaseterm.workspace.files import identity_of, read_text, read_top
from chaseterm.workspace.globs import is_skipped
from chaseterm.workspace.store import FileStore

CATALOG = "catalog-v001.xml"
_FOLDERS_UP, _FOLDERS_DOWN = 3, 2  # for a catalogue, and for the files themselves
_MOST_ENTRIES = 5000
_HEADER = 1 << 13  # where nearly every ontology names itself
_SEARCHED = Limits(file_bytes=1 << 22)  # of a larger file, only the top


def plain(iri: str) -> str:
    return iri.rstrip("#/")


# They describe the languages themselves, and every reasoner passes over them.
BUILT_IN = frozenset(map(plain, (OWL, RDF, RDFS, XSD, SWRL, SWRL_BUILT_INS)))


class Surroundings:
    """Of the file that imports, and of the first of its rule set."""

    def __init__(self, folders: Sequence[Path], store: FileStore, sought: set[Path]) -> None:
        self._folders, self._store, self._sought = list(dict.fromkeys(folders)), store, sought

    def _watch(self, path: Path) -> bool:
        self._sought.add(path)
        return self._store.watch(path)

    def stated_place(self, iri: str) -> Path | None:
        """By a catalogue, or by an IRI that is itself a path. May raise `InputError`."""
        above = (Path(os.path.abspath(own)).parents[:_FOLDERS_UP] for own in self._folders)
        for folder in (*self._folders, *(parent for own in above for parent in own)):
            if self._watch(path := folder / CATALOG) and os.path.isfile(path):
                target = self._store.read(path, _catalog_at).target_of(iri)
                if target and (found := self._local(target, folder)):
                    return found
        return self._local(iri, self._folders[0])

    def _local(self, uri: str, folder: Path) -> Path | None:
        name = unquote(re.sub(r"^file:(?://(?=/))?(?:/(?=[A-Za-z]:))?", "", uri))
        if re.match(r"[A-Za-z][\w+.-]+:|//", name) or "\0" in name or is_network_path(name):
            return None
        path = Path(os.path.normpath(folder / name))
        return path if self._watch(path) and os.path.isfile(path) else None

    def named(self, iri: str) -> list[Path]:
        """The files that call themselves so, and first those that are named after it."""
        last = base_name(plain(iri))
        self._sought.update(self._nearby)
        found = [path for path in self._nearby if plain(iri) in self._store.read(path, _names_at)]
        return sorted(found, key=lambda path: not base_name(path.name).startswith(last))

    @cached_property
    def _nearby(self) -> list[Path]:
        paths = islice(self._entries(), _MOST_ENTRIES)
        files = (p for p in paths if suffix_of(p.name) in SUFFIXES and os.path.isfile(p))
        found: dict[str, Path] = {}
        for path in files:
            found.setdefault(identity_of(path), path)
        return list(found.values())

    def _entries(self) -> Iterator[Path]:
        waiting = [(folder, 0) for folder in self._folders]
        for folder, depth in waiting:
            self._watch(folder)
            with suppress(OSError):
                for name in sorted(name for name in os.listdir(folder) if not is_skipped(name)):
                    yield (path := folder / name)
                    if depth < _FOLDERS_DOWN and os.path.isdir(path):
                        waiting.append((path, depth + 1))


def _catalog_at(path: Path) -> Catalog:
    return read_catalog(CATALOG, read_text(path, CATALOG, Limits())[0])


def _names_at(path: Path) -> frozenset[str]:
    def texts() -> Iterator[str]:
        top = read_top(path)
        if syntax_of(top) == "OBO":  # whose header comes first
            yield top.partition("\n[")[0]
            return
        yield from (top[:_HEADER], top)
        if declares_ontology(text := read_text(path, path.name, _SEARCHED)[0]):
            yield text

    with suppress(InputError):
        for text in texts():
            if names := names_in(path.name, text):
                return frozenset(map(plain, names))
    return frozenset()
