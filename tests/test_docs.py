"""The manual's examples work as written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import chaseterm
from chaseterm.workspace.config import load_config
from tests.support.command import run
from tests.support.environment import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    found = [text for page in PAGES for text in pattern.findall(page.read_text())]
    assert found
    return found


@pytest.mark.posix
@pytest.mark.parametrize(("page", "commands"), [("tutorial.md", 12), ("adopting.md", 8)])
def test_the_commands_of_a_page(tmp_path, page, commands):
    text = (ROOT / "docs" / page).read_text()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    code = ran = 0
    for name, language, block in re.findall(
        r"(?:as\s`(\S+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL
    ):
        if language != "console":
            (tmp_path / name).write_text(block)
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            done = subprocess.run(
                ["sh", "-c", f"(exit {code}); {command}"],
                cwd=tmp_path,
                env={**os.environ, "PATH": path},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
            )
            code, ran = done.returncode, ran + 1
            expected = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
            assert re.fullmatch(expected, done.stdout, re.DOTALL), f"{command}\n{done.stdout}"
    assert ran == commands


def test_the_readme_shows_what_the_demo_prints():
    assert (
        run("check", cwd=ROOT / "examples" / "staff").out.split("\n\n")[0] in PAGES[0].read_text()
    )


def test_python_examples():
    for text in blocks("python"):
        exec(text, {})


def test_rule_examples_parse():
    for text in blocks("tgd"):
        assert "syntax-error" not in [d.code for d in chaseterm.check(text, budget=0).diagnostics]


def test_configuration_examples_load(tmp_path):
    ours = [text for text in blocks("toml") if "language-server" not in text]
    for text in ours:
        name = "pyproject.toml" if "[tool." in text else "chaseterm.toml"
        assert load_config(tmp_path / name, text).root == tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
