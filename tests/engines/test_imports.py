"""What chaseterm reads of an import, held against what the real Nemo reads."""

import gzip
import json
import random
import subprocess
import sys
from collections import Counter

import pytest

import chaseterm
from chaseterm.data.identity import kind_of
from chaseterm.data.row_scan import Suspect
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Options
from tests.support.environment import corpus

pytestmark = pytest.mark.engine

XSD = "http://www.w3.org/2001/XMLSchema#"
# Each is a few spellings that are one value, or look it.
CELLS = [
    ["a", "<a>", " a", "a\xa0", '"a"', "\ufeffa", f'"a"^^<{XSD}string>', "a\x1c", "'a'"],
    ["ex:a", "<ex:a>", "http://e/a", "<http://e/a>", '"ex:a"', " <ex:a> "],
    ["7", "007", "+7", "7.0", "7.", " 7", "7e0", '"7"', "<7>", f'"07"^^<{XSD}byte>', "0x7"],
    ["1.5", "1.50", "+01.5", "15e-1", f'"1.5"^^<{XSD}double>', f'"1.50"^^<{XSD}decimal>'],
    ["0", "-0", "-.0", ".0", "0.0", "1e-999", "-", "inf", "NaN", "1e999", "٠"],
    ["300", f'"300"^^<{XSD}byte>', f'"300.0"^^<{XSD}integer>', "9" * 20, "+0" + "9" * 20],
    ["", " ", '""', "<>", "\t"],
    ["a b", '"a b"', "<a b>", "a>b", "<a>b>", "a\nb", "a\rb", "a,b", "a;b", 'a"b', "a\\"],
    ["true", "<true>", f'"1"^^<{XSD}boolean>', f'"true"^^<{XSD}boolean>', "_:b", "<_:b>"],
    ['"a"@en', '"a"@EN', "a@en", '"a"^^<t>', '"a"^^t', "é", "<é>"],
]
CONSTANTS = ["a", '"a"', "<ex:a>", "ex:a", "7", '"7"', "7.0", "1.5", "0", '""', "true", '"a"@en']
ODD_LINES = ["", " ", "sep=;", "id,name", "Staff list", ",", '"open', 'a,"b"c', "\udcff,a", "#a,b"]
# Reads programs from its input. For each it prints the rows of `o`, or null if Nemo fails.
_RESULTS = """
import json, sys
from nmo_python import NemoEngine, load_string
def rows(text):
    try:
        engine = NemoEngine(load_string(text))
        engine.reason()
        return list(engine.result("o"))
    except BaseException:
        return None
found = [rows(text) for text in json.load(sys.stdin)]
open("found.json", "w").write(json.dumps(found, default=str))
"""
# Only parses, so that no address in a program is fetched.
_LOADS = """
import json, sys
from nmo_python import load_string
def loads(text):
    try:
        return bool(load_string(text))
    except Exception:
        return False
open("found.json", "w").write(json.dumps([loads(text) for text in json.load(sys.stdin)]))
"""


def ask_nemo(script, programs, folder):
    given = json.dumps(programs).encode()
    command = [sys.executable, "-c", script]
    subprocess.run(command, input=given, cwd=folder, check=True, capture_output=True, timeout=300)
    return json.loads((folder / "found.json").read_text())


def random_import(rng, folder, name):
    """Writes a file. Gives the statement that imports it as `t`, and the arity of that."""
    kind, delimiter = rng.choice([("csv", ","), ("csv", ","), ("tsv", "\t"), ("dsv", ";")])
    formats = rng.choices(["any", "string", "int", "double"], [8, 2, 1, 1], k=rng.randint(1, 3))
    arity, options = len(formats), ['delimiter = ";"'] * (kind == "dsv" or rng.random() < 0.1)
    if rng.random() < 0.2:
        formats.insert(rng.randint(0, arity), "skip")
    if set(formats) != {"any"}:
        options.append(f"format = ({', '.join(formats)})")
    extras = ["ignore_headers = true", "quoting = false", f"limit = {rng.randint(0, 4)}"]
    options += [extra for extra in extras if rng.random() < 0.2]

    def line():
        if rng.random() < 0.15:
            return rng.choice(ODD_LINES)
        cells = rng.choices(rng.choice(CELLS), k=len(formats) + rng.choice([-1, 1, *[0] * 10]))
        quoted = ('"{}"'.format(c.replace('"', '""')) if rng.random() < 0.7 else c for c in cells)
        return delimiter.join(quoted)

    text = rng.choice(["\n", "\r\n", "\r"]).join(line() for _ in range(rng.randint(0, 8)))
    text = rng.choice(["", "", "\ufeff"]) + text + rng.choice(["", "\n"])
    content = text.encode(errors="surrogateescape")
    if rng.random() < 0.2:
        content = gzip.compress(content)
        name, options = rng.choice(
            [(f"{name}.gz", options), (name, [*options, 'compression = "gzip"'])]
        )
    (folder / name).write_bytes(content)
    listed = ", ".join([f'resource = "{name}"', *options])
    return f"@prefix ex: <http://e/> .\n@import t :- {kind} {{ {listed} }} .\n", arity


def imported(folder, program, arity, ask):
    (folder / "r.rls").write_text(program, encoding="utf-8")
    rule_set = load_paths([str(folder / "r.rls")], Options(dialect="nemo"))
    with rule_set.rows.imported.source(Job()) as source:
        return ask(source.relation(Predicate("t", arity), Job()))


def as_nemo_shows(value):
    """Its `DATATYPE`, in the end, and its `STR`."""
    kind, text = kind_of(value), str(value)
    if kind == "number":
        return ("integer", int(text)) if text.lstrip("-").isdigit() else ("double", float(text))
    if kind in ("tagged", "typed"):
        text, _, suffix = text.rpartition("@" if kind == "tagged" else "^^")
        return "langString" if kind == "tagged" else suffix, text
    return {"name": "anyURI"}.get(kind, kind), text


def shown_by_nemo(datatype, text):
    kind, text = datatype.strip("<>").rpartition("#")[2], text[1:-1]
    for escape, meaning in [
        ("\\\\", "\0"),
        ('\\"', '"'),
        ("\\n", "\n"),
        ("\\r", "\r"),
        ("\0", "\\"),
    ]:
        text = text.replace(escape, meaning)
    if kind in ("int", "long", "integer"):
        return "integer", int(text)
    return kind, float(text) if kind == "double" else text


def test_the_rows_are_those_that_nemo_imports(tmp_path, count=600):
    cases = [random_import(random.Random(seed), tmp_path, f"{seed}.txt") for seed in range(count)]
    programs = []
    for statement, arity in cases:
        variables = [f"?x{column}" for column in range(arity)]
        shown = ", ".join(f"DATATYPE({x}), STR({x})" for x in variables)
        programs.append(
            f"{statement}o({shown}) :- t({', '.join(variables)}), go(1) . go(1) . @output o ."
        )
    rows_seen = failures = 0
    for program, (_, arity), rows in zip(
        programs, cases, ask_nemo(_RESULTS, programs, tmp_path), strict=True
    ):
        if rows is None:  # it panics on a cell that is one quote
            failures += 1
            continue
        ours = imported(tmp_path, program, arity, lambda relation: list(relation.stream(Job())))
        theirs = {tuple(map(shown_by_nemo, row[::2], row[1::2])) for row in rows}
        assert {tuple(map(as_nemo_shows, row)) for row in ours} == theirs, program
        assert not any(isinstance(row, Suspect) for row in ours)
        rows_seen += len(theirs)
    assert rows_seen > count > 10 * failures


def test_a_row_starts_a_cycle_where_it_matches_in_nemo(tmp_path, count=600):
    """Here the rules compare values, and may leave out columns."""
    programs = []
    for seed in range(count):
        rng = random.Random(seed)
        statement, arity = random_import(rng, tmp_path, f"{seed}.txt")
        terms = ["?x", *rng.choices(["?x", "?x", "_", rng.choice(CONSTANTS)], k=arity - 1)]
        rng.shuffle(terms)
        # Without `m`, Nemo gives `o` two columns for `t(?x, _, ?x)`. With it, Nemo panics.
        rules = f"m(?x) :- t({', '.join(terms)}) . o(?x) :- m(?x) . @output o .\n"
        programs.append(statement + rules)
    verdicts = Counter()
    for program, rows in zip(programs, ask_nemo(_RESULTS, programs, tmp_path), strict=True):
        if rows is not None:
            (tmp_path / "r.rls").write_text(f"{program}next(?x, !y), o(!y) :- o(?x) .")
            verdict = chaseterm.check(tmp_path / "r.rls", assume="data").verdict
            assert verdict in ("unknown", "does-not-terminate" if rows else "terminates"), program
            verdicts[verdict] += 1
    assert min(verdicts["terminates"], verdicts["does-not-terminate"]) > count / 4
    assert verdicts["unknown"] < count / 10


@pytest.mark.shared
def test_every_file_that_nemo_loads_is_read(tmp_path):
    paths = sorted(corpus().rglob("*.rls"))
    answers = ask_nemo(_LOADS, [path.read_text(encoding="utf-8") for path in paths], tmp_path)
    loaded = [path for path, loads in zip(paths, answers, strict=True) if loads]
    assert len(loaded) > 100
    for dialect in (None, "nemo"):
        refused = [
            p for p in loaded if load_paths([str(p)], Options(dialect=dialect)).has_bad_input()
        ]
        assert not refused
