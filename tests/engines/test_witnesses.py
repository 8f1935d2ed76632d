"""The witness of a drift is endless in the real Nemo."""

from itertools import cycle

import pytest
import tomllib

from tests.engines.drifting import checked, random_program, stops_on_witness
from tests.support.environment import SHARED

pytestmark = pytest.mark.engine


@pytest.mark.shared
def test_on_the_labelled_programs():
    cases = tomllib.loads((SHARED / "cases/values.toml").read_text())["case"]
    for case in (case for case in cases if case["any"] == "does-not-terminate"):
        rules = "".join(line for line in case["text"].splitlines(True) if ":-" in line)
        assert stops_on_witness(rules, checked(rules, "any")) is False, case["name"]


def test_on_random_programs():
    endless = []
    for seed, assume in zip(range(20), cycle(["any", "sources", "data"]), strict=False):
        rules, facts = random_program(seed)
        report = checked(text := rules + facts * (assume != "any"), assume)
        if report.method == "drift" and report.witness:
            endless.append(stops_on_witness(text, report) is False)
    assert len(endless) > 1 and all(endless)
