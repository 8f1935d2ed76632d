"""The witness of a drift is endless in the real Nemo."""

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


@pytest.mark.parametrize("assume", ["any", "sources", "data"])
def test_on_random_programs(assume):
    tried = 0
    for rules, facts in map(random_program, range(100)):
        report = checked(text := rules + facts * (assume != "any"), assume)
        if report.method == "drift" and report.witness:
            assert not stops_on_witness(text, report), text
            if (tried := tried + 1) == 3:
                return
    pytest.fail("too few of the programs drift")
