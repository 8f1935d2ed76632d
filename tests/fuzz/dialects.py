"""Fuzzes one dialect's reader, printer and converter. Needs `pip install atheris`.

python -m tests.fuzz.dialects DIALECT [-max_total_time=60 and other options of libFuzzer]
"""

import random
import sys
import tempfile
from pathlib import Path


def check(name, data):
    """Raises if any property fails on these bytes."""
    from chaseterm.assist.editing.rewriting import replaced
    from chaseterm.model.errors import InputError
    from chaseterm.syntax.conversion import convert
    from chaseterm.syntax.detection import detect_dialect, is_rule_file
    from chaseterm.syntax.dialects import DIALECT_NAMES, dialect_named
    from chaseterm.syntax.document import Document
    from tests.support.editing import check_reading, contents, mutate
    from tests.support.reading import read_rules
    from tests.support.samples import HEADERS

    rng, dialect = random.Random(data), dialect_named(name)
    text = HEADERS.get(name, "") + data.decode(errors="replace")
    dialect_named(detect_dialect(rng.choice(["a.txt", "a.rls", "a"]), text).dialect)
    is_rule_file("a.txt", text)
    check_reading(dialect, text)

    document = Document("fuzzed", text, dialect)
    for original in filter(None, (own.statement.original for own in document.statements())):
        assert original.sentence and original.formula
        for change in original.amendments():
            edited = replaced(text, dialect.patches(document.scanned, [change]))
            assert Document("edited", edited, dialect).scanned.refusal is None
    target = rng.choice([n for n in DIALECT_NAMES if dialect_named(n).prints])
    try:
        converted = convert([document], dialect_named(target)).text
    except InputError as error:
        assert error.file == "fuzzed"
    else:
        left_out = converted.count(" left out: ") if dialect.has_axioms else 0
        assert len(read_rules(converted, target)) + left_out >= len(read_rules(text, name))

    start, end, new = mutate(rng, text)
    document.edit(start, end, new)
    assert contents(document) == contents(
        Document("fuzzed", text[:start] + new + text[end:], dialect)
    )


def main():
    import atheris

    name = sys.argv[1]
    with atheris.instrument_imports(include=["chaseterm"]):
        from chaseterm.syntax import conversion, detection, grammar  # noqa: F401
        from tests.owl.samples import SEEDS
        from tests.support.samples import SAMPLES, sample_text

        samples = [*SAMPLES[name], sample_text(name), *(SEEDS.values() if name == "owl" else ())]
        for sample in samples:  # some readers are loaded only by a text that needs them
            check(name, sample.encode())
    with tempfile.TemporaryDirectory() as seeds:
        for number, line in enumerate(samples):
            Path(seeds, str(number)).write_bytes(line.encode())
        atheris.Setup([sys.argv[0], seeds, *sys.argv[2:]], lambda data: check(name, data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
