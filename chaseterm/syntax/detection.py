"""Tells rule files, and their dialects, from name and content."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from chaseterm.syntax.foreign import language_of
from chaseterm.syntax.sample import ARROW, TOP, Sample, base_name, code_in
from chaseterm.syntax.sample import suffix_of as suffix_of

_CHASEBENCH_PART = re.compile(r"(.*)[.-](?:st-tgds|t-tgds|t-egds)\.txt(?:\.gz)?", re.IGNORECASE)
_SUFFIXES = {
    ".tgd": "tgd",
    ".dlp": "dlgp",
    ".dlgp": "dlgp",
    ".vada": "vadalog",
    ".dlog": "vlog",
    ".sql": "sql",
    ".ddl": "sql",
}
_RULE_SUFFIXES = frozenset({".tgd", ".dlp", ".dlgp", ".vada", ".dlog", ".rls"})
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

_RULEWERK_ONLY = r"""@source\b|@import-relative\b|@import\s*["']|[(,]\s*'[^'\r\n]*'"""
_NEMO_ONLY = (
    r"@(?:export|output|parameter|declare)\b|@import\s+[\w<:]|[$#=<>*/|{]|[(,]\s*_\s*[,)]"
    r"|[\w)]\s*\+|[\w)]\s+-\s|\(\s*\)|[(,]\s*0[xob]\w"
)
# What both can read, though not alike: `-` or `%` in a name, booleans, escapes, built-in tests.
_READ_APART = (
    r"\b[A-Za-z]\w*(?:-\w|%)|(?i:\b(?:is(?:integer|float|double|iri|numeric|null|string)"
    r"|str(?:starts|ends)|contains|regex|langmatches|and|or|not)\s*\()"
)
_ANY_ARROW = f":-|{ARROW}|=>"
_ATOM = r"[^\s(),]+[ \t]*\([^()\r\n]*\)"
_RULE_LINE = (
    rf"(?m)^[ \t\ufeff]*(?:\[[^\]\r\n]*\][ \t]*|!\w+[ \t]+)?{_ATOM}(?:\s*[,&∧]\s*{_ATOM})*\s*"
    r"(?:(?:->|→)\s*(?:∃|exists\b|\?\S+\s*=|[^\s(),]+[ \t]*\()|:-\s*[^\s(),]+[ \t]*\()"
)


class Detected(NamedTuple):
    dialect: str
    # Another dialect that fits as well, and that may read the text differently.
    rival: str | None = None
    is_guess: bool = False  # nothing in the name or the text belongs to this dialect alone


def detect_dialect(name: str, text: str) -> Detected:
    suffix = suffix_of(name)
    if suffix in _SUFFIXES:
        return Detected(_SUFFIXES[suffix])
    if suffix == ".rls":
        return _nemo_or_rulewerk(text)
    if scenario_of(name) is not None and ":-" not in text[:TOP]:
        return Detected("chasebench")
    return _by_content(suffix, Sample(name, text).code, text)


def _by_content(suffix: str, code: str, text: str) -> Detected:
    if re.search(r"(?i)\b(?:create|alter)\s+(?:\w+\s+){0,2}table\s", code):
        return Detected("sql")
    if re.search(r"@(?:input|output|bind|qbind)\s*\(|#F\s*:-", code):
        return Detected("vadalog")
    if re.search(r"->|[→⟶⇒]", code) or not re.search(r":-|@\w", code):
        if _only_queries(code):
            return Detected("chasebench-query", rival="chasebench")
        is_schema = re.match(r"[\s\ufeff]*[\w-]+\s*\{", code)
        return Detected("chasebench" if suffix == ".txt" or is_schema else "tgd")
    if re.search(r"[(,]\s*[?!][A-Za-z]|@(?:source|import|export|parameter)\b", code):
        return _nemo_or_rulewerk(text)
    if re.search(r"@(?:prefix|base|top|una|queries|constraints)\b|(?m:^[ \t]*(?:\[|!\s*:-))", code):
        return Detected("dlgp")
    return _unmarked(suffix, code)


def _unmarked(suffix: str, code: str) -> Detected:
    """`head :- body`, with nothing that only one dialect has."""
    rules = [line for line in code.splitlines() if ":-" in line]
    lines = "\n".join(rules)
    stops = [line.rstrip().endswith(".") for line in rules]
    if re.search(r"\bnot\s+\w|[<>]|[(,]\s*_\s*[,)]", lines) and any(stops):
        return Detected("vadalog")
    if "~" in lines:
        return Detected("vlog")
    if re.search(r"(?m)(?:,|:-)[ \t]*\r?$|\)\s*\.[ \t]*\S|^[ \t]+:-", code):
        return Detected("dlgp")
    # The paper's tool takes every term for a variable, and the others only those with a capital.
    terms = ",".join(re.findall(r"\(([^()]*)\)", lines))
    capitals = re.search(r"(?:^|,)\s*[A-Z]", terms)
    others = re.search(r"(?:^|,)\s*[^A-Z\s']", terms)
    if not (capitals and others) or "@parameters" in code:
        return Detected("paper")
    usual = "dlgp" if all(stops) else "vlog"
    if '"' in terms or "iri" in re.split(r"[\s,]+", terms):
        return Detected(usual)
    return Detected("paper", usual) if suffix == ".txt" else Detected(usual, "paper")


def _only_queries(code: str) -> bool:
    """ChaseBench writes queries with `<-`, and its parser reads rules written so as well."""
    if "<-" not in code or "->" in code:
        return False
    heads, bodies = [], set()
    for statement in filter(str.strip, re.split(r"\.(?!\d)", code)):
        head, arrow, body = statement.partition("<-")
        unbound = set(re.findall(r"\?[\w-]+", head)) - set(re.findall(r"\?[\w-]+", body))
        if not arrow or unbound or head.count("(") != 1 or "?" not in body:
            return False
        heads.append(head.partition("(")[0].strip("\ufeff \t\r\n"))
        bodies.update(re.findall(r"(?<![\w-])([\w-]+)\s*\(", body))
    return bodies.isdisjoint(heads)


def _nemo_or_rulewerk(text: str) -> Detected:
    code = code_in(text, r"(?<![\w%])%[^\r\n]*")
    if re.search(_RULEWERK_ONLY, code) and "/*" not in code:
        return Detected("rulewerk")
    # To Rulewerk a `%` straight after a name starts a comment, which may hold anything.
    if re.search(_NEMO_ONLY, re.sub(r"%[^\r\n]*", "", code)):
        return Detected("nemo")
    if re.search(
        r"(?<![\w-])[A-Za-z]\w*-[\w-]*\s*\(|:\w+\.\w|@prefix\s+\w+[-.]", code
    ) or re.search(r'\\"', text):
        return Detected("rulewerk")
    if re.search(r"[(,]\s*\w+\s*\(", re.sub(r"\)\s*,", ")", code)):  # a function in an argument
        return Detected("nemo")
    if not re.search(_READ_APART, code):
        return Detected("rulewerk" if "_:" in code else "nemo")
    if re.search(r"\?\w+-[A-Za-z_]|!\w+-|[(,:]\s*[A-Za-z]\w*-\w", code):
        return Detected("rulewerk")
    # `?a-1` is a subtraction if there is an `?a`, and a name only if a body can bind it.
    variables = Counter(re.findall(r"\?[\w-]+", code))
    hyphenated = [variable for variable in variables if "-" in variable]
    if any(variable.partition("-")[0] not in variables for variable in hyphenated):
        return Detected("rulewerk")
    heads = " ".join(statement.partition(":-")[0] for statement in code.split("."))
    in_heads = Counter(re.findall(r"\?[\w-]+", heads))
    if any(in_heads[variable] == variables[variable] for variable in hyphenated):
        return Detected("nemo")
    return Detected("nemo", rival="rulewerk")


def is_rule_file(name: str, top: str) -> bool:
    """Whether a file found in a folder is one of its rule files, given its first lines."""
    if not may_be_rule_file(name):
        return False
    if suffix_of(name) in _RULE_SUFFIXES or scenario_of(name) is not None:
        return True
    return _holds_rules(name, top) and language_of(name, top) is None


def _holds_rules(name: str, top: str) -> bool:
    if re.match(r"[\s\ufeff]*@(?:facts|rules)\s", top):
        return True
    code = code_in(top[:TOP], r"/\*[\s\S]*?\*/|(?:[%#@]|//)[^\r\n]*").lstrip("\ufeff \t\r\n")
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
    if re.search(r"\)\s*<-", code) and not _only_queries(code.rpartition(".")[0] + "."):
        return True
    return bool(has_rule or re.match(rf"{_ATOM}\s*\.\s", short + "\n"))


def may_be_rule_file(name: str) -> bool:
    """Whether it is worth reading the top of the file for `is_rule_file` or `foreign_format`."""
    is_other = re.fullmatch(r"(?:readme|makefile)(?:\.txt)?|.*[~#]", base_name(name))
    return not is_other and suffix_of(name) not in _OTHER_SUFFIXES.split()


def scenario_of(name: str) -> str | None:
    """What ChaseBench's dependency files of one scenario have in common in their names."""
    match = _CHASEBENCH_PART.fullmatch(name)
    return match[1] if match else None
