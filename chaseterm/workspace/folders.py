"""Finds the rule files of a folder or a glob, and what else there may hold rules."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.syntax.detection import is_rule_file, may_be_rule_file
from chaseterm.syntax.foreign import LANGUAGES, foreign_format
from chaseterm.syntax.sample import TOP, base_name, suffix_of
from chaseterm.workspace.files import identity_of, read_top
from chaseterm.workspace.globs import Glob, is_excluded, is_skipped

# A schema's foreign keys are rules, but they count only if its file is named.
_SCHEMA_SUFFIXES = (".sql", ".ddl")
_PACKED_SUFFIXES = (".bz2", ".xz", ".lzma", ".zst", ".lz4", ".zip", ".7z")
_SIGNS_OF_RULES = (":-", "->", "<-", "=>", "<=", "→", "⟶", "⇒", "arrow", "{", "sh:")
_SETTLED_BY = "leave it out with `exclude` in chaseterm.toml, or name the files to check"


class Entry(NamedTuple):
    """A rule file; or, with a doubt, what may hold rules and is not read."""

    path: Path
    doubt: str = ""
    kind: GapKind = GapKind.PASSED_OVER_FILE


def gaps_of(entries: Iterable[Entry], name_of: Callable[[Path], str]) -> tuple[Gap, ...]:
    """One for each doubt, unless its file is a rule file too, by being named."""
    listed = list(entries)
    doubted = {identity_of(entry.path): entry for entry in listed if entry.doubt}
    read = {identity_of(entry.path) for entry in listed if doubted and not entry.doubt}
    return tuple(
        Gap(kind, f"`{name_of(path)}` is not checked ({doubt}): {_SETTLED_BY}", name_of(path))
        for identity, (path, doubt, kind) in doubted.items()
        if identity not in read
    )


def walk(glob: Glob, exclude: Sequence[Glob] = ()) -> Iterator[Entry]:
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
            is_folder = os.path.isdir(child) if child.is_symlink() else child.is_dir()
            # A link that leads nowhere may have led to a folder.
            is_lost = child.is_symlink() and not suffix_of(name) and not os.path.exists(child)
            if is_folder or is_lost:
                is_wanted = is_held or bool(after)
            else:
                is_wanted = is_named or (is_held and _is_worth_a_look(name))
            if not is_wanted or is_excluded(exclude, path := folder / name):
                continue
            if is_folder:
                folders.append((path, after, inside))
            elif entry := Entry(path) if is_named else _look_into(path):
                yield entry
        waiting += reversed(folders)


def selects(glob: Glob, path: Path) -> bool:
    """Whether `walk` gives this rule file, or would once it is saved."""
    below = glob.names_below(path)
    if below is None or any(map(is_skipped, below)):
        return False
    if not below and glob.names_files:
        return True
    return _is_worth_a_look(path.name) and _look_into(path) == Entry(path)


def _is_worth_a_look(name: str) -> bool:
    return name.lower().endswith(_PACKED_SUFFIXES) or may_be_rule_file(name) or _is_schema(name)


def _has_rule_name(name: str) -> bool:
    return is_rule_file(name, "")


def _is_plain(top: str) -> bool:
    """Far quicker than detection, and so what keeps a large folder of data quick to walk."""
    opens_with_comment = top.lstrip("\ufeff \t\r\n").startswith(("%", "#", "/", "@rules", "@facts"))
    has_fact = re.search(r"\)\s*\.", top)
    return not (opens_with_comment or has_fact or any(sign in top for sign in _SIGNS_OF_RULES))


def _is_schema(name: str) -> bool:
    return base_name(name).endswith(_SCHEMA_SUFFIXES)


def _look_into(path: Path) -> Entry | None:
    name = path.name
    if name.lower().endswith(_PACKED_SUFFIXES):
        return Entry(path, "only gzip is unpacked") if _has_rule_name(path.stem) else None
    # The reader of a rule file reports what is wrong with it, so only a shared suffix needs a look.
    is_ours = _has_rule_name(name)
    if is_ours and not any(suffix_of(name) in language.suffixes for language in LANGUAGES):
        return Entry(path)
    try:
        top = read_top(path)
    except InputError as error:
        return Entry(path, "" if is_ours else error.message)
    if _is_schema(name):
        # A long dump has its keys at the end.
        sign = r"\breferences\b" if len(top) < TOP // 4 else r"\breferences\b|\bcreate\s+table\b"
        has_keys = re.search(sign, top, re.IGNORECASE)
        return Entry(path, "it is SQL, whose foreign keys are rules") if has_keys else None
    if not is_ours and _is_plain(top):
        return None
    if language := foreign_format(name, top):
        return Entry(path, f"it is {language}, which chaseterm does not read")
    return Entry(path) if is_rule_file(name, top) else None
