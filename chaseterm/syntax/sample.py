"""What can be seen of a file before its dialect is known."""

from __future__ import annotations

import re
from enum import IntEnum
from functools import cached_property

TOP = 1 << 16

# The patterns of detection are left to `re` to compile, since most runs need none of them.
ARROW = r"->|[→⟶⇒]"
BLOCK_COMMENT = r"/\*(?:[^*/]|\*(?!/)|/(?!\*))*\*/"
_QUOTED = r'"""[\s\S]*?"""|"(?:[^"\\\r\n]|\\.)*"|<(?![?$=-])[^\x00- <>"]*>'
_ANY_COMMENT = r"(?:%|#(?![FT\[])|//|(?<!\S)--\s)[^\r\n]*"


class Fit(IntEnum):
    """How well a text suits a dialect. Below `TYPICAL`, to choose the dialect is to guess."""

    NONE = 0
    RIVAL = 1  # never chosen, though it may be what was meant
    POSSIBLE = 2
    LIKELY = 3
    TYPICAL = 4  # it is this dialect, unless it bears another's mark
    MARKED = 5  # no other dialect is asked
    NAMED = 6  # the file's name settles it, so it is in no foreign language either


def suffix_of(name: str) -> str:
    _, dot, suffix = base_name(name).rpartition(".")
    return dot + suffix if dot else ""


def base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2].lower().removesuffix(".gz")


def scenario_of(name: str) -> str | None:
    """What ChaseBench's dependency files of one scenario have in common in their names."""
    match = re.fullmatch(r"(?i)(.*)[.-](?:st-tgds|t-tgds|t-egds)\.txt(?:\.gz)?", name)
    return match[1] if match else None


def code_in(text: str, comment: str) -> str:
    """The text without its comments, and with its strings and IRIs emptied."""
    marks = {'"': '""', "<": "iri"}
    return re.sub(f"{_QUOTED}|{comment}", lambda found: marks.get(found[0][0], ""), text)


class Sample:
    def __init__(self, name: str, text: str, is_owned: bool) -> None:
        self.name, self.suffix, self.text = name, suffix_of(name), text
        self.is_owned = is_owned  # only the dialects that own its suffix are asked

    @cached_property
    def code(self) -> str:
        """Of the top. Comments and facts can fill that, so also of where the first arrow is."""
        text, start, code = self.text, 0, ""
        while start < len(text) and not re.search(f":-|{ARROW}", code):
            end = text.find("\n", start + TOP) + 1 or len(text)
            code = code[:TOP] + code_in(text[start:end], _ANY_COMMENT)
            start = end
        return code

    def has(self, pattern: str) -> bool:
        return re.search(pattern, self.code) is not None

    @cached_property
    def whole_code(self) -> str:
        """For dialects whose comments start with `%`. One straight after a name is left in."""
        return code_in(self.text, r"(?<![\w%])%[^\r\n]*")

    @cached_property
    def has_marked_variables(self) -> bool:
        """Or the directives that go with `?x` and `!y`."""
        marks = r"[(,]\s*[?!][A-Za-z]|@(?:source|import|export|parameter)\b"
        return self.has(marks) and self.has(r":-|@\w")

    @cached_property
    def rules(self) -> str:
        """The lines with `:-`, unless their variables are marked."""
        return "" if self.has_marked_variables else _rule_lines(self.code)

    @cached_property
    def has_full_stops(self) -> bool:
        return all(line.rstrip().endswith(".") for line in self.rules.splitlines())

    @cached_property
    def has_capitals(self) -> bool:
        return re.search(r"[(,]\s*[A-Z][^(),\n]*[,)]", self.rules) is not None

    @cached_property
    def mixes_terms(self) -> bool:
        """Whether some terms of its rules start with a capital, and some do not."""
        other = re.compile(r"[(,][ \t]*[^A-Z\s'(),][^(),\n]*(?:\)|,(?=[^(\n]*\)))")
        return self.has_capitals and bool(
            other.search(self.rules) or other.search(_rule_lines(self.text[TOP:]))
        )


def _rule_lines(text: str) -> str:
    return "\n".join([line for line in text.splitlines() if ":-" in line])
