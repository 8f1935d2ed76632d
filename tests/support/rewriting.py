"""Texts for the tests of the formatter and of rename, and what such a text means."""

import csv
import random
import re

from chaseterm.model.templates import compact
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.loading import rule_set_of_files
from chaseterm.workspace.options import Options
from tests.support.environment import corpus, corpus_text
from tests.support.samples import HEADERS, SAMPLES

EDITABLE = [name for name in SAMPLES if name not in ("sql", "owl")]


def file_of(text, dialect):
    return RuleFile("rules", None, text, dialect)


def rule_set_of(text, dialect="tgd"):
    return rule_set_of_files("rules", [file_of(text, dialect)], Options())


def shuffled_samples(dialect, rng):
    """Without includes, since their files do not exist."""
    lines = [line for line in SAMPLES[dialect] if not line.startswith('@import "')]
    return HEADERS.get(dialect, "") + "\n".join(rng.sample(lines, len(lines))) + "\n"


def corpus_samples(dialect, how_many):
    """The first lines of a few real files."""
    with corpus("MANIFEST.tsv").open(newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        paths = [r["path"] for r in rows if r["dialect"].removesuffix("-schema") == dialect]
    paths = [path for path in paths if corpus(path).stat().st_size < 100_000]
    for path in random.Random(dialect).sample(paths, min(how_many, len(paths))):
        yield "".join(corpus_text(path).splitlines(keepends=True)[:60])


def meaning(document, names=None):
    """Rules up to their variables' names, and facts, with predicates renamed by `names`."""
    said = []
    for located in document.statements():
        statement: Statement = located.statement
        rule = statement.rule or statement.premise
        if statement.kind != "blank":
            template, *predicates = compact(rule) if rule else (None,)
            predicates += [syntax.atom.name for syntax in statement.atoms]
            said.append(
                (
                    statement.kind,
                    template and template.key(),
                    [(names or {}).get(name, name) for name in predicates],
                    [[getattr(t, "text", None) for t in fact.terms] for fact in statement.facts],
                    len(statement.imports),
                )
            )
    return said


def without_blanks(text):
    return re.sub(r"\s+", "", text)
