"""Tells rule files, and their dialects, from name and content."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from chaseterm.model.facts import CompactFact
from chaseterm.model.gaps import GapKind
from chaseterm.model.limits import Limits
from chaseterm.model.templates import CompactRule, compact
from chaseterm.syntax import ontologies
from chaseterm.syntax.bulk import BulkReader, Entry
from chaseterm.syntax.dialects import DIALECTS, dialect_named, owners_of
from chaseterm.syntax.foreign import language_of, shares_suffix
from chaseterm.syntax.lookalikes import looks_like_rules
from chaseterm.syntax.sample import TOP, Fit, Sample, base_name, scenario_of, suffix_of
from chaseterm.syntax.statements import Statement

_TRIAL_STEP = 1 << 12  # short, since a wrong dialect is slow to fail on each statement
_TRIAL_STATEMENTS = 20  # no prose opens with so many, so a later error is a slip in a rule file
# Files with these suffixes are meant for rules, so a title or a slip does not hide what they hold.
_LIKELY_SUFFIXES = ".tgds .rules .rule .nemo .dl .datalog .lp"
# Source code, documents, data and backups. Whatever else a folder holds is told by its content.
_OTHER_SUFFIXES = """
    .c .h .cc .cpp .hpp .cs .java .kt .scala .go .rs .py .pyi .rb .js .mjs .ts .tsx .jsx .php .pm
    .swift .erl .hrl .ex .hs .ml .r .jl .lua .sh .bat .cmake .mk .sql .ddl .lark .css .ipynb
    .md .rst .adoc .org .tex .bib .html .pdf .png .jpg .svg .dot .mmd .log .out .diff .patch .snap
    .csv .tsv .parquet .json .jsonl .xml .toml .yaml .yml .lock .db .sqlite .sqlite3 .duckdb
    .zip .tar .jar .class .pyc .so .o .bak .backup .old .orig .rej .save .swp .tmp
""".split()  # noqa: SIM905


class Detected(NamedTuple):
    dialect: str
    rival: str | None = None  # another that reads the text without a gap, and differently
    is_guess: bool = False  # nothing in the name or the text belongs to this dialect alone


@lru_cache
def sole_owner(suffix: str) -> str | None:
    """The dialect of every file with this suffix, whatever it holds."""
    owners = owners_of(suffix)
    return owners[0] if len(owners) == 1 and not shares_suffix(suffix) else None


def detect_dialect(name: str, text: str) -> Detected:
    if owner := sole_owner(suffix := suffix_of(name)):
        return Detected(owner)
    owners = owners_of(suffix)
    if not owners and ontologies.is_ontology(name, text):
        return Detected(ontologies.DIALECT)
    if len(owners) > 1 and len(text) > TOP:
        text = _without_bulk_of_facts(text)
    sample = Sample(name, text, is_owned=bool(owners))
    fits = dict.fromkeys(owners, Fit.MARKED) if len(owners) == 1 else _fits(sample, owners)
    ranked = sorted(fits, key=lambda dialect: -fits[dialect])
    best = fits[ranked[0]]
    may_be_foreign = shares_suffix(sample.suffix) if owners else best < Fit.NAMED
    if may_be_foreign and (language := language_of(name, text)):
        return Detected(language.name)
    if best >= Fit.TYPICAL:
        return Detected(ranked[0])
    readings = {dialect: _reading(dialect, text) for dialect in ranked if len(ranked) > 1}
    sound = [dialect for dialect, reading in readings.items() if reading is not None]
    chosen = next((dialect for dialect in sound if fits[dialect] > Fit.RIVAL), ranked[0])
    rival = next((dialect for dialect in sound if readings[dialect] != readings[chosen]), None)
    return Detected(chosen, rival, is_guess=bool(rival) or not owners)


def _without_bulk_of_facts(text: str) -> str:
    """Keeps one of each run of facts that show no dialect, since all read them alike."""
    word = "[A-Za-z][A-Za-z0-9_]*"
    name = rf"{word}|{word}:{word}|<[A-Za-z][\w:/#.-]*>"
    value = rf'(?:{name}|[1-9][0-9]*|0|"[\w ,.:@-]*")'
    line = rf"\n(?:{name})\({value}(?:, ?{value})*\) ?\.\r?"
    # Unlike a template, a function lets other threads run.
    return re.sub(rf"(?:{line}){{8,200}}(?=\n)", lambda run: run[0][run[0].rindex("\n") :], text)


def _fits(sample: Sample, owners: list[str]) -> dict[str, Fit]:
    fits = {}
    for name in owners or (name for name in DIALECTS if name != ontologies.DIALECT):
        if fit := dialect_named(name).fit(sample):
            fits[name] = fit
        if fit >= Fit.MARKED:
            break
    return fits or {next(iter(owners or DIALECTS)): Fit.POSSIBLE}


def _entries(name: str, text: str) -> Iterator[Entry]:
    dialect, start = dialect_named(name), 0
    reader = BulkReader(dialect, {}, Limits())
    while start < len(text):
        for length, entry in zip(*reader.read(text, start, start + _TRIAL_STEP), strict=True):
            start += length
            yield entry
            if isinstance(entry, Statement) and entry.declares:
                reader = BulkReader(dialect, {**reader.scope, **dict(entry.declares)}, Limits())
                break


def _reading(name: str, text: str) -> list[object] | None:
    """The rules and facts that a dialect finds in the text. None if it leaves a gap."""
    found: list[object] = []
    for entry in _entries(name, text):
        if not isinstance(entry, Statement):
            found.append(entry.atom if isinstance(entry, CompactFact) else _without_kinds(entry))
        elif any(problem.gap for problem in entry.problems):
            return None
        else:
            rule = entry.rule and _without_kinds(compact(entry.rule))
            found += filter(None, [rule, entry.egd, *entry.facts])
    return found


def _without_kinds(rule: CompactRule) -> object:
    return rule[0].key(), *rule[1:]


def is_rule_file(name: str, top: str) -> bool:
    """Whether a file found in a folder is surely a rule file, given its first lines."""
    if not may_be_rule_file(name):
        return False
    if owners_of(suffix_of(name)) or scenario_of(name) is not None:
        return True
    top = top[:TOP]
    if not re.search(r"\)\s*[-.:<=←→⟶⇒➔➜]|:-|@facts", top) or is_query_file(name, top):
        return False
    dialect = detect_dialect(name, top).dialect
    if dialect not in DIALECTS or dialect in ("sql", ontologies.DIALECT):
        return False
    return (has_likely_suffix(name) and looks_like_rules(top)) or _opens_cleanly(dialect, top)


def _opens_cleanly(dialect: str, top: str) -> bool:
    """Whether its first statements of substance parse, and there are some."""

    def counts(entry: Entry) -> bool:
        if not isinstance(entry, Statement):
            return True
        if entry.kind == "query":  # which, with `<-`, may be meant as a rule
            return not dialect_named(dialect).holds_rules
        return entry.kind not in ("blank", "directive") or bool(entry.problems or entry.imports)

    is_clean = False
    for entry in islice(filter(counts, _entries(dialect, top)), _TRIAL_STATEMENTS):
        problems = entry.problems if isinstance(entry, Statement) else ()
        if any(problem.gap is GapKind.BAD_INPUT for problem in problems):
            return False
        is_clean = True
    return is_clean


def is_query_file(name: str, text: str) -> bool:
    """A query is written as a rule can be, so both the file and its heads must be named as one."""
    query = r"(?i:q(?:uery|ueries)?[-_]?\d*)"
    return bool(
        re.fullmatch(rf"{query}\.txt", base_name(name))
        and len(re.findall(rf"(?<![\w-]){query}\s*\([^()]*\)\s*<-", text)) == text.count("<-") > 0
        and detect_dialect(name, text).dialect == "chasebench-query"
    )


def has_likely_suffix(name: str) -> bool:
    return suffix_of(name) in _LIKELY_SUFFIXES.split()


def may_be_rule_file(name: str) -> bool:
    """Whether it is worth reading the top of the file for `is_rule_file` or `foreign_format`."""
    is_other = re.fullmatch(r"(?:readme|makefile)(?:\.txt)?|.*[~#]", base_name(name))
    return not is_other and suffix_of(name) not in _OTHER_SUFFIXES
