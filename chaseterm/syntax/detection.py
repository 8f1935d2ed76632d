"""Tells rule files, and their dialects, from name and content."""

from __future__ import annotations

import re
from typing import NamedTuple

from chaseterm.model.limits import Limits
from chaseterm.model.rules import Atom
from chaseterm.model.templates import CompactRule, compact
from chaseterm.syntax.bulk import BulkReader
from chaseterm.syntax.dialects import DIALECTS, dialect_named, owners_of
from chaseterm.syntax.foreign import language_of, shares_suffix
from chaseterm.syntax.sample import (
    ARROW,
    BLOCK_COMMENT,
    TOP,
    Fit,
    Sample,
    base_name,
    code_in,
    scenario_of,
    suffix_of,
)
from chaseterm.syntax.statements import Statement

_TRIAL_STEP = 1 << 12  # short, since a wrong dialect is slow to fail on each statement
# Files with these suffixes are meant for rules, so a title or a slip does not hide what they hold.
_LIKELY_SUFFIXES = ".tgds .rules .rule .nemo .dl .datalog .lp"
# Source code, documents, data and backups. Whatever else a folder holds is told by its content.
_OTHER_SUFFIXES = """
    .c .h .cc .cpp .hpp .cs .java .kt .scala .go .rs .py .pyi .rb .js .mjs .ts .tsx .jsx .php .pm
    .swift .erl .hrl .ex .hs .ml .r .jl .lua .sh .bat .cmake .mk .sql .ddl .lark .css .ipynb
    .md .rst .adoc .org .tex .bib .html .pdf .png .jpg .svg .dot .log .out .diff .patch .snap
    .csv .tsv .parquet .json .jsonl .xml .toml .yaml .yml .lock .db .sqlite .sqlite3 .duckdb
    .zip .tar .jar .class .pyc .so .o .bak .backup .old .orig .rej .save .swp .tmp
"""

_ANY_ARROW = f":-|{ARROW}|=>"
_ATOM = r"[^\s(),]+[ \t]*\([^()\r\n]*\)"
_RULE_LINE = (
    rf"(?m)^[ \t\ufeff]*(?:\[[^\]\r\n]*\][ \t]*|!\w+[ \t]+)?{_ATOM}(?:\s*[,&∧]\s*{_ATOM})*\s*"
    r"(?:(?:->|→)\s*(?:∃|exists\b|\?\S+\s*=|[^\s(),]+[ \t]*\()|:-\s*[^\s(),]+[ \t]*\()"
)


class Detected(NamedTuple):
    dialect: str
    rival: str | None = None  # another that reads the text without a gap, and differently
    is_guess: bool = False  # nothing in the name or the text belongs to this dialect alone


def detect_dialect(name: str, text: str) -> Detected:
    owners = owners_of(suffix_of(name))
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


def _fits(sample: Sample, owners: list[str]) -> dict[str, Fit]:
    fits = {}
    for name in owners or DIALECTS:
        if fit := dialect_named(name).fit(sample):
            fits[name] = fit
        if fit >= Fit.MARKED:
            break
    return fits or {next(iter(owners or DIALECTS)): Fit.POSSIBLE}


def _reading(name: str, text: str) -> list[object] | None:
    """The rules and facts that a dialect finds in the text. None if it leaves a gap."""
    dialect, start = dialect_named(name), 0
    reader = BulkReader(dialect, {}, Limits())
    found: list[object] = []
    while start < len(text):
        for length, entry in zip(*reader.read(text, start, start + _TRIAL_STEP), strict=True):
            start += length
            if not isinstance(entry, Statement):
                found.append(entry if isinstance(entry, Atom) else _without_kinds(entry))
                continue
            if any(problem.gap for problem in entry.problems):
                return None
            found += filter(
                None, [entry.rule and _without_kinds(compact(entry.rule)), entry.egd, *entry.facts]
            )
            if entry.declares:
                reader = BulkReader(dialect, {**reader.scope, **dict(entry.declares)}, Limits())
                break
    return found


def _without_kinds(rule: CompactRule) -> object:
    return rule[0].key(), *rule[1:]


def is_rule_file(name: str, top: str) -> bool:
    """Whether a file found in a folder is one of its rule files, given its first lines."""
    if not may_be_rule_file(name):
        return False
    if owners_of(suffix_of(name)) or scenario_of(name) is not None:
        return True
    return _holds_rules(name, top) and language_of(name, top) is None


def _holds_rules(name: str, top: str) -> bool:
    if re.match(r"[\s\ufeff]*@(?:facts|rules)\s", top):
        return True
    code = code_in(top[:TOP], rf"{BLOCK_COMMENT}|(?:[%#@]|//)[^\r\n]*").lstrip("\ufeff \t\r\n")
    if len(top) > TOP // 4 and len(code) < 100:
        return True  # the comments fill all that was read, which those of prose do not
    short = "\n".join(line[:2000] for line in code.splitlines()[:2000])
    # A rule with a slip in it counts, so that the slip is reported.
    has_rule = re.search(rf"\)\s*(?:{_ANY_ARROW})|(?:{_ANY_ARROW})\s+[^\s(),]+[ \t]*\(", short)
    if has_rule and suffix_of(name) in _LIKELY_SUFFIXES.split():
        return True
    # Prose may quote a rule, but a rule file opens with a statement, or is mostly rules.
    if not re.match(r"(?:\[[^\]\r\n]*\]\s*|!\w+\s+)?[^\s(),]+[ \t]*\(|∀|forall\s", code):
        lines = sum(1 for line in short.splitlines() if line.strip())
        return len(re.findall(_RULE_LINE, short)) * 2 >= lines > 0 and not re.match(r".*:\s", code)
    if re.search(r"\)\s*<-", code):
        whole_statements = code.rpartition(".")[0] + "."
        return dialect_named(detect_dialect(name, whole_statements).dialect).holds_rules
    return bool(has_rule or re.match(rf"{_ATOM}\s*\.\s", short + "\n"))


def may_be_rule_file(name: str) -> bool:
    """Whether it is worth reading the top of the file for `is_rule_file` or `foreign_format`."""
    is_other = re.fullmatch(r"(?:readme|makefile)(?:\.txt)?|.*[~#]", base_name(name))
    return not is_other and suffix_of(name) not in _OTHER_SUFFIXES.split()
