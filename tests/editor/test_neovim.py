"""A second client, which counts columns in bytes and pulls its diagnostics."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import chaseterm
from tests.support.environment import ROOT, TOOLS, program
from tests.support.ontologies import RDF_XML

pytestmark = pytest.mark.editor

BODY = 'Étape("🙂", ?é) -> '


def fixed_in_neovim(tmp_path, name, title):
    nvim = program("nvim", TOOLS / "nvim" / "bin")
    manual = (ROOT / "docs" / "editors.md").read_text(encoding="utf-8")
    (tmp_path / "init.lua").write_text(re.search(r"```lua\n(.*?)```", manual, re.DOTALL)[1])
    environment = os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "XDG_STATE_HOME": str(tmp_path),
    }
    script = Path(__file__).with_name("neovim.lua")
    done = subprocess.run(
        [nvim, "--headless", "--clean", "-n", "-l", script, "init.lua", name, title],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        timeout=180,
    )
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_the_manuals_set_up_gives_a_warning_and_its_fix(tmp_path):
    rules = f'{BODY}suite(?é, ?z) .\nsuite(?é, ?z) -> Étape("🙂", ?z) .\n'
    (tmp_path / "a.tgd").write_text(rules, encoding="utf-8")
    seen = fixed_in_neovim(tmp_path, "a.tgd", "fresh predicate")
    assert seen["code"] == "non-terminating-cycle"
    assert seen["underlined"] == ["suite(?é, ?z)"]
    assert seen["lines"][0].startswith(BODY)
    (tmp_path / "a.tgd").write_text("\n".join(seen["lines"]), encoding="utf-8")
    assert chaseterm.check(tmp_path / "a.tgd").verdict == "terminates"


def test_the_manuals_set_up_serves_ontologies(tmp_path):
    (tmp_path / "kin.owl").write_text(RDF_XML, encoding="utf-8")
    seen = fixed_in_neovim(tmp_path, "kin.owl", "Take out")
    assert seen["underlined"][0] == "<owl:equivalentClass>"
    assert not any("Restriction" in line for line in seen["lines"])
