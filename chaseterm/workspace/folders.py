"""Finds the rule files of a folder or a glob, and what else there may hold rules."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.encoding import Encoding, sniff_encoding
from chaseterm.model.errors import InputError, LimitError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.limits import Limits
from chaseterm.syntax.detection import (
    has_likely_suffix,
    is_query_file,
    is_rule_file,
    may_be_rule_file,
    sole_owner,
)
from chaseterm.syntax.foreign import foreign_format, language_of, shares_suffix
from chaseterm.syntax.lookalikes import ARROWS, looks_like_rules, opens_with_fact
from chaseterm.syntax.sample import TOP, base_name, suffix_of
from chaseterm.workspace.files import Stamp, check_unpacked_size, identity_of, read_top, stamp_of
from chaseterm.workspace.globs import Glob, is_excluded, is_skipped
from chaseterm.workspace.graph_files import (
    PACKED_SUFFIXES,
    may_be_graph,
    obstacle_to_reading,
    seems_an_ontology,
)

# A schema's foreign keys are rules. Beside other rules, they count only if its file is named.
_SCHEMA_SUFFIXES = (".sql", ".ddl")
# Looking for these is far quicker than detection, and so keeps a folder of data quick to walk.
_SIGNS_OF_RULES = (*ARROWS, "<=", "{", ":rule", "#rule", "Rule", ":implies")
_SURELY_WHOLE = TOP // 8  # a shorter top was not cut, whatever its encoding
_OVERLAP = 1 << 10
_LIMITS = Limits()
_UNNAMED_SQL = "it is SQL, whose foreign keys are rules"
_ONTOLOGY = "it is an ontology"  # which is named, and is no gap
_PROGRAM = "it is named like a migration, and is not SQL"
_MIGRATION_PROGRAM = re.compile(r"(?:V?\d|R__).*\.(?:java|kt|go|py|rb|php|js|ts|sh|xml|ya?ml)")
_SETTLED_BY = "leave it out with `exclude` in chaseterm.toml, or name the files to check"


class Entry(NamedTuple):
    """A rule file; or, with a doubt, what may hold rules and is not read."""

    path: Path
    doubt: str = ""
    kind: GapKind = GapKind.PASSED_OVER_FILE


def gaps_of(entries: Iterable[Entry], name_of: Callable[[Path], str]) -> tuple[Gap, ...]:
    """One for each doubt, unless its file is a rule file too, by being named."""
    return tuple(
        Gap(kind, f"`{name_of(path)}` is not checked ({doubt}): {_SETTLED_BY}", name_of(path))
        for path, doubt, kind in _unread([e for e in entries if e.doubt != _ONTOLOGY])
    )


def ontologies_left_out(
    entries: Iterable[Entry], name_of: Callable[[Path], str]
) -> tuple[str, ...]:
    listed = [entry for entry in entries if entry.doubt in ("", _ONTOLOGY)]
    return tuple(name_of(entry.path) for entry in _unread(listed))


def _unread(entries: Sequence[Entry]) -> list[Entry]:
    doubted = {identity_of(entry.path): entry for entry in entries if entry.doubt}
    read = {identity_of(entry.path) for entry in entries if doubted and not entry.doubt}
    return [entry for identity, entry in doubted.items() if identity not in read]


def walk(glob: Glob, exclude: Sequence[Glob] = ()) -> Iterator[Entry]:
    """A folder with no other rule files stands for its SQL files, if they make tables, or else for
    its ontologies.
    """
    schemas, programs, graphs, has_rules = [], [], [], False
    for entry in _walk(glob, exclude):
        if entry.doubt == _UNNAMED_SQL:
            schemas.append(entry.path)
        elif entry.doubt == _ONTOLOGY:
            graphs.append(entry.path)
        elif entry.doubt == _PROGRAM:
            programs.append(entry)
        else:
            has_rules = has_rules or not entry.doubt
            yield entry
    if has_rules or not any(map(_makes_tables, schemas)):
        yield from filter(None, map(_look_into, schemas))
    else:
        yield from (Entry(path) for path in schemas if not path.exists() or path.is_file())
        folders = {path.parent for path in schemas}
        yield from (entry for entry in programs if entry.path.parent in folders)
        has_rules = True
    with_axioms = list(filter(seems_an_ontology, graphs))
    if has_rules:
        yield from (Entry(path, _ONTOLOGY) for path in with_axioms)
    elif with_axioms:  # beside which plain RDF is their data
        obstacles = zip(graphs, map(obstacle_to_reading, graphs), strict=True)
        yield from (Entry(path, doubt) for path, doubt in obstacles if doubt is not None)


def _makes_tables(path: Path) -> bool:
    with suppress(InputError):
        if re.search(r"(?i)\bcreate\s+table\b", read_top(path)):
            return True
    return _look_into(path) is not None


def _walk(glob: Glob, exclude: Sequence[Glob]) -> Iterator[Entry]:
    """A folder's files come before its folders. A file that is named counts even if missing."""
    if is_excluded(exclude, glob.base):
        return
    if not os.path.isdir(glob.base):
        yield from [] if glob.parts else [Entry(glob.base)]
        return
    waiting, seen = [(glob.base, glob.start, False)], set()
    while waiting:
        folder, states, inside = waiting.pop()
        inside = inside or glob.is_matched(states)
        if (key := (identity_of(folder), states, inside)) in seen:  # a loop of links
            continue
        seen.add(key)
        try:
            with os.scandir(folder) as listing:
                children = sorted(listing, key=attrgetter("name"))
        except OSError as error:
            yield Entry(folder, f"cannot read this folder: {error.strerror}", GapKind.BAD_INPUT)
            continue
        folders = []
        for child in children:
            name, after = child.name, glob.step(states, child.name)
            is_held = glob.is_matched(after) or (inside and not is_skipped(name))
            is_named = glob.is_matched(after) and glob.names_files
            if is_held and _is_surely_rules(child):
                if not is_excluded(exclude, path := folder / name):
                    yield Entry(path)
                continue
            is_folder = os.path.isdir(child) if child.is_symlink() else child.is_dir()
            # A link that leads nowhere may have led to a folder.
            is_lost = child.is_symlink() and not suffix_of(name) and not os.path.exists(child)
            is_program = is_held and bool(_MIGRATION_PROGRAM.fullmatch(name))
            if is_folder or is_lost:
                is_wanted = is_held or bool(after)
            else:
                is_wanted = (
                    is_named
                    or is_program
                    or (is_held and (_is_worth_a_look(name) or may_be_graph(name)))
                )
            if not is_wanted or is_excluded(exclude, path := folder / name):
                continue
            if is_folder:
                folders.append((path, after, inside))
            elif (is_program or _is_schema(name)) and not is_named:
                yield Entry(path, _PROGRAM if is_program else _UNNAMED_SQL)
            else:
                yield from [Entry(path)] if is_named else _entries_for(path)
        waiting += reversed(folders)


def _entries_for(path: Path) -> Iterator[Entry]:
    """An ontology may also hold rules in a language that is not read."""
    entry = _look_into(path) if _is_worth_a_look(path.name) else None
    yield from filter(None, [entry])
    if may_be_graph(path.name) and entry != Entry(path):
        yield Entry(path, _ONTOLOGY)


def selects(glob: Glob, path: Path, exclude: Sequence[Glob] = ()) -> bool:
    """Whether `walk` gives this rule file, or would once it is saved."""
    below = glob.names_below(path)
    if below is None or any(map(is_skipped, below)):
        return False
    if not below and glob.names_files:
        return True
    if _is_schema(path.name):
        read = (entry.path for entry in walk(glob, exclude) if not entry.doubt)
        return _is_schema(next(read, Path()).name)
    if may_be_graph(path.name) and Entry(path) in walk(glob, exclude):
        return True
    return _is_worth_a_look(path.name) and _look_into(path) == Entry(path)


def _is_surely_rules(child: os.DirEntry[str]) -> bool:
    """A short cut for the commonest case, since a folder can hold thousands."""
    suffix = suffix_of(child.name)
    is_ours = sole_owner(suffix) and suffix not in _SCHEMA_SUFFIXES
    return bool(is_ours) and child.is_file(follow_symlinks=False)


def _is_worth_a_look(name: str) -> bool:
    return name.lower().endswith(PACKED_SUFFIXES) or may_be_rule_file(name) or _is_schema(name)


def _has_rule_name(name: str) -> bool:
    return is_rule_file(name, "")


def _is_schema(name: str) -> bool:
    return base_name(name).endswith(_SCHEMA_SUFFIXES)


def _look_into(path: Path) -> Entry | None:
    """A file is read if it is surely rules, doubted if it may hold some, and else ignored."""
    name = path.name
    if name.lower().endswith(PACKED_SUFFIXES):
        is_meant = _has_rule_name(path.stem) or has_likely_suffix(path.stem)
        return Entry(path, "only gzip is unpacked") if is_meant else None
    # The reader of a rule file reports what is wrong with it, so only a shared suffix needs a look.
    is_ours = _has_rule_name(name)
    if is_ours and not shares_suffix(suffix_of(name)):
        return Entry(path)
    try:
        if is_rule_file(name, top := _opening_of(path)):
            doubt = _foreign_doubt(foreign_format(name, top)) if is_ours else ""
            return Entry(path, doubt)
        stamp = stamp_of(path)
        is_large = stamp is not None and stamp.size > TOP
        doubt = _remembered_doubt(path, stamp) if is_large else _doubt_about(path)
    except InputError as error:
        return Entry(path, "" if is_ours else error.message)
    return Entry(path, doubt) if doubt else None


def _opening_of(path: Path) -> str:
    """Its top, unless comments fill that."""
    has_code = re.compile(r"(?m)^[ \t\ufeff]*(?![%#]|//)[^\s\ufeff]").search
    top = read_top(path)
    if len(top) < _SURELY_WHOLE or has_code(top):
        return top
    return next(filter(has_code, _parts_of(path)), top)


@lru_cache(maxsize=1 << 12)
def _remembered_doubt(path: Path, _stamp: Stamp | None) -> str:
    """An editor walks its folders again and again."""
    return _doubt_about(path)


def _doubt_about(path: Path) -> str:
    """Why a file that is not read may hold rules, anywhere in it. Empty if it holds none."""
    name, top = path.name, read_top(path)
    parts = [top] if len(top) < _SURELY_WHOLE else _parts_of(path)
    if _is_schema(name):
        lowered = (part for part in map(str.lower, parts) if "references" in part)
        has_keys = any(re.search(r"\breferences\b", part) for part in lowered)
        return _UNNAMED_SQL if has_keys else ""
    opening = cache(lambda: language_of(name, top))
    for index, part in enumerate(parts):
        if not (has_likely_suffix(name) or any(sign in part for sign in _SIGNS_OF_RULES)):
            continue
        if (index == 0 or opening()) and (language := foreign_format(name, part, opening())):
            return _foreign_doubt(language)
        if looks_like_rules(part) and not is_query_file(name, part):
            return "some of it looks like rules, but it does not open as a rule file does"
    is_broken = opens_with_fact(top) and not opening()
    return "it opens with a fact, but does not parse" if is_broken else ""


def _foreign_doubt(language: str | None) -> str:
    return f"it is {language}, which chaseterm does not read" if language else ""


def _parts_of(path: Path) -> Iterator[str]:
    """The whole text, a few lines at a time. They overlap, since a rule can span lines."""
    import gzip
    import zlib

    try:
        with open(path, "rb") as file:
            raw = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            if isinstance(raw, gzip.GzipFile):
                check_unpacked_size(raw, path.name, _LIMITS)
            codec = (sniff_encoding(raw.peek(TOP)) or Encoding()).codec
            with io.TextIOWrapper(raw, codec, "replace") as text:
                overlap = ""
                while part := text.read(TOP) + text.readline(TOP):
                    yield overlap + part
                    overlap = part[-_OVERLAP:].partition("\n")[2]
    except LimitError:
        message = f"it unpacks to more than {_LIMITS.file_bytes:,} bytes"
        raise InputError(message, path.name) from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read this file: {error}", path.name) from None
