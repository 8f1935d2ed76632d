"""Rule sets for a batch check: open the files, and ask."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from chaseterm.data.options import DataOptions
from chaseterm.data.specs import is_address
from chaseterm.model.encoding import decode
from chaseterm.model.errors import InputError
from chaseterm.model.gaps import FAULTS, Gap
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.source import DataSource
from chaseterm.syntax.sample import suffix_of
from chaseterm.workspace.config import RuleSetConfig, nearest_config
from chaseterm.workspace.data_link import open_connection
from chaseterm.workspace.files import RuleFile, unpack
from chaseterm.workspace.folders import Entry, gaps_of, ontologies_left_out, walk
from chaseterm.workspace.globs import Glob, as_a_shell_expands, has_wildcard, is_excluded
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.plans import configured_plan, nothing_found
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.store import FileStore

STANDARD_INPUT = "<stdin>"
_DATABASE_SUFFIXES = (".db", ".sqlite", ".sqlite3")


def open_data(
    spec: str,
    options: DataOptions | None = None,
    base: Path | None = None,
    limits: Limits | None = None,
) -> DataSource:
    """Any SOURCE, a file of facts included."""
    return open_connection(Connection(spec, options, base), limits or Limits())


def rule_set_of_files(name: str, files: Sequence[RuleFile], options: Options) -> RuleSet:
    return RuleSet(name, files, options, FileStore())


def rule_set_of_text(text: str, options: Options) -> RuleSet:
    file = RuleFile("<text>", None, text, options.dialect, options.limits)
    return rule_set_of_files(file.name, [file], options)


def load_paths(paths: Sequence[str], options: Options, job: Job | None = None) -> RuleSet:
    """The paths as one rule set, under the configuration nearest to the first."""
    store = FileStore(once=True)
    named, entries = _expand(paths, store)
    options = _configured(options, named, store).with_gaps(gaps_of(entries, str))
    options = options._replace(left_out=ontologies_left_out(entries, str))
    files = [_open(name, path, options, store, job) for name, path in named.items()]
    return RuleSet(" ".join(file.name for file in files[:1]), files, options, store)


def each_file(paths: Sequence[str], options: Options) -> Iterator[RuleFile]:
    """The files one by one, each under its own configuration, without those that they include."""
    store = FileStore()
    for name, given in _expand(paths, store)[0].items():
        if _is_database(name):
            raise InputError("expected rule files, and one PATH is a database")
        own, path = options, given.absolute()
        if config := nearest_config(path.parent, store):
            own = options.over(
                config, config.defaults if name == "-" else config.settings_for(path)
            )
        yield _open(name, given, own, FileStore(), None)  # one store would keep every file


def _configured(options: Options, named: dict[str, Path], store: FileStore) -> Options:
    files = (path for name, path in named.items() if name != "-" and not _is_database(name))
    first = next(map(Path.absolute, files), None)
    config = nearest_config(first.parent if first else Path.cwd(), store)
    if config is None:
        return options
    holding = config.sets_for(first) if first else []
    given = set(map(store.identity_of, named.values()))
    for rule_set in holding:
        members = configured_plan(config, rule_set, options, _shown).paths
        if given.issuperset(map(store.identity_of, members)):
            return options.over(config, rule_set)
    if not holding:
        return options.over(config, config.defaults)
    # Without the rules that load it, the set's data would seem to start nothing.
    return options.over(config, holding[0]._replace(data=None, assume=None))._replace(is_part=True)


def configured_loaders(options: Options, job: Job | None = None) -> list[Callable[[], RuleSet]]:
    """One for each rule set of the configuration nearest to the working folder."""
    config = nearest_config(Path.cwd(), FileStore())
    if config is None or not config.rule_sets:
        raise InputError("name a rule file or folder, or list rule sets in chaseterm.toml")

    def load(rule_set: RuleSetConfig) -> RuleSet:
        plan, store = configured_plan(config, rule_set, options, _shown), FileStore(once=True)
        _refuse_faults(plan.options.gaps)
        names = map(_shown, plan.paths)
        files = [_open(name, Path(name), plan.options, store, job) for name in names]
        return RuleSet(plan.name, files, plan.options, store)

    return [partial(load, rule_set) for rule_set in config.rule_sets]


def _refuse_faults(gaps: Sequence[Gap]) -> None:
    for gap in gaps:
        if gap.kind in FAULTS:
            raise InputError(gap.reason, gap.file)


def _shown(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except ValueError:  # on another drive
        return str(path)


def _is_database(name: str) -> bool:
    return "://" in name or suffix_of(name) in _DATABASE_SUFFIXES


def _expand(paths: Sequence[str], store: FileStore) -> tuple[dict[str, Path], list[Entry]]:
    """The files by name, each once, and all that the paths stand for."""
    entries: list[Entry] = []
    named: dict[str, tuple[str, Path]] = {}
    for given in (name for path in paths for name in _matches(path)):
        is_folder = os.path.isdir(given)
        found = _in_folder(given, store) if is_folder else [Entry(Path(given))]
        entries += found
        for path in (entry.path for entry in found if not entry.doubt):
            named.setdefault(store.identity_of(path), (str(path) if is_folder else given, path))
    _refuse_faults(gaps_of(entries, str))
    return dict(named.values()), entries


def _matches(given: str) -> list[str]:
    if not has_wildcard(given) or os.path.lexists(given) or is_address(given) or "\0" in given:
        return [given]
    if found := as_a_shell_expands(given):
        return found
    raise InputError(f"no file or folder matches `{given}`")


def _in_folder(given: str, store: FileStore) -> list[Entry]:
    """Less what the configuration excludes and puts in no set, unless that is the folder itself."""
    entries, folder = list(walk(Glob(Path(given)))), Path(os.path.abspath(given))
    if config := nearest_config(folder, store):
        patterns = {pattern for s in (config.defaults, *config.rule_sets) for pattern in s.exclude}
        exclude = [glob for glob in config.globs(patterns) if not is_excluded([glob], folder)]
        entries = [
            entry
            for entry in entries
            if not is_excluded(exclude, Path(os.path.abspath(entry.path)))
            or config.sets_for(entry.path)
        ]
    if all(entry.doubt for entry in entries):
        fault = "this folder has no rule files"
        _refuse_faults([nothing_found(fault, given, gaps_of(entries, str))])
    return entries


def _open(name: str, path: Path, options: Options, store: FileStore, job: Job | None) -> RuleFile:
    if name == "-":
        raw = unpack(sys.stdin.buffer.read, STANDARD_INPUT, options.limits)
        text, encoding = decode(raw, STANDARD_INPUT)
        file = RuleFile(STANDARD_INPUT, None, text, options.dialect, options.limits, job)
        file.encoding = encoding
        return file
    if _is_database(name):
        from chaseterm.data.sources import foreign_keys_ddl, redact

        return RuleFile(redact(name), None, foreign_keys_ddl(name, job=job), "sql", options.limits)
    return store.rule_file(path, name, options.dialect, options.limits, job)
