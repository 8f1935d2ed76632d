"""Values, facts and verdicts of programs that compute, held against the real Nemo and clingo."""

from collections import Counter
from importlib.util import find_spec
from itertools import product

import pytest

from chaseterm.model.evaluation import NOT_KNOWN, apply
from chaseterm.model.rules import Constant
from chaseterm.syntax.dialects import dialect_named
from tests.engines.computations import in_the_engine, trials
from tests.support.reading import read_facts

pytestmark = [
    pytest.mark.engine,
    pytest.mark.skipif(not find_spec("nmo_python"), reason="nemo-python is not installed"),
]
VALUES = """0 1 -1 2 -7 63 9223372036854775807 0.0 1.0 2.5 -2.5 0.49999999999999994 1.0e308 1.5e-7
k true false "" "b" "abc" "12" "1.5" "xxe\u0301" "straße" "ab日本" """
UNARY = """ABS SQRT FLOOR CEIL ROUND NOT STRLEN STRREV UCASE LCASE STR INT DOUBLE IRI LANG isInteger
isDouble isFloat isNumeric isString isIri isNull"""
BINARY = """+ - * / REM POW EQUALITY NUMLESS NUMLESSEQ NUMGREATER NUMGREATEREQ COMPARE CONTAINS
STRSTARTS STRENDS STRBEFORE STRAFTER SUBSTR MIN MAX SUM PRODUCT AND OR BITAND BITOR BITXOR CONCAT"""


def test_each_function_has_the_value_that_nemo_gives_it():
    facts = " ".join(f"w({number}, {value}) ." for number, value in enumerate(VALUES.split()))
    values = [fact.terms[1] for fact in read_facts(facts, "nemo")]
    functions = [(name, 1) for name in UNARY.split()] + [(name, 2) for name in BINARY.split()]

    def program(name, count):
        call = f"{name}({', '.join(['?x', '?y'][:count])})" if name.isalpha() else f"?x {name} ?y"
        return f"{facts} s(?i, ?j, {call}) :- w(?i, ?x), w(?j, ?y) ."

    results = in_the_engine("nemo", [program(*function) for function in functions], 5)
    nemo, unknown = dialect_named("nemo"), 0
    for (name, count), found in zip(functions, results, strict=True):
        rows = (fact[2:-1].split(", ") for fact in found if fact.startswith("s("))
        theirs = {(int(i), int(j)): value for i, j, value in rows}
        for i, j in product(range(len(values)), repeat=2):
            ours = apply(name.upper(), [values[i], values[j]][:count])
            unknown += ours is NOT_KNOWN
            if ours is not NOT_KNOWN:
                is_text = isinstance(ours, Constant) and ours.kind == "string"
                shown = nemo.print_term(ours, {}) if is_text else getattr(ours, "text", None)
                assert shown == theirs.get((i, j)), (name, values[i], values[j])
    assert unknown < 0.02 * len(functions) * len(values) ** 2


@pytest.mark.parametrize("engine", ["nemo", "clingo"])
def test_the_engine_contradicts_no_verdict_and_derives_the_same_facts(engine):
    found = list(trials(engine, range(12)))
    assert [trial for trial in found if trial.is_contradicted] == []
    claims = Counter(trial.claim for trial in found)
    assert claims["terminates on the data"] >= 7 and claims["chase derives the same"] >= 15, claims
