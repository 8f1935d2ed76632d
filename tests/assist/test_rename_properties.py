import random

import pytest

from chaseterm.assist.editing.navigation import references
from chaseterm.assist.editing.rename import name_to_rename, rename
from chaseterm.assist.editing.rewriting import edited_text
from chaseterm.model.errors import InputError
from tests.support.rewriting import (
    EDITABLE,
    corpus_samples,
    file_of,
    meaning,
    rule_set_of,
    shuffled_samples,
)

ODD_NAMES = ["a", "X", "x", "7", "a-b", "a b", "s:new", "exists", "not", "_", "é", '"', "a%", "z_1"]


def renames_done(text, dialect, rng, tries):
    """Whatever is not refused must change one name everywhere, and nothing else."""
    rule_set = rule_set_of(text, dialect)
    file = rule_set.files[0]
    document = file.document
    names = [
        (located.start + span.start, syntax.atom.name if span == syntax.name_span else None)
        for located in document.statements()
        for syntax in located.statement.atoms
        for span in (syntax.name_span, *syntax.term_spans)
    ]
    names = [(offset, old) for offset, old in names if name_to_rename(document, offset)]
    done = 0
    for offset, old in rng.sample(names, min(tries, len(names))):
        typed = rng.choice(ODD_NAMES) if rng.random() < 0.5 else "fresh" if old else "Fresh"
        try:
            edits = rename([rule_set], document, offset, typed).edits
        except InputError:
            continue
        after = file_of(edited_text(file, edits), dialect).document
        new = document.dialect.predicate_name(typed, document.scope)
        assert meaning(after, {new: old} if old else {}) == meaning(document)
        if edits:
            uses = references(rule_set, document, offset)
            assert {use.span.end for use in uses} <= {edit.place.span.end for edit in edits}
            left = [a.atom.name for s in after.statements() for a in s.statement.atoms]
            assert old not in left or len(rule_set.statements.arities.of(old)) > 1
            done += 1
    return done


@pytest.mark.parametrize("dialect", EDITABLE)
def test_rename_keeps_the_meaning(dialect):
    rng = random.Random(dialect)
    assert renames_done(shuffled_samples(dialect, rng), dialect, rng, 24) >= 6


@pytest.mark.parametrize("dialect", [name for name in EDITABLE if name != "tgd"])
@pytest.mark.shared
def test_rename_keeps_the_meaning_of_real_files(dialect):
    rng = random.Random(dialect)
    assert sum(renames_done(text, dialect, rng, 5) for text in corpus_samples(dialect, 3))
