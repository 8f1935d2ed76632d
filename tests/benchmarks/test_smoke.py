import shutil
import subprocess

import pytest

from tests.benchmarks import against, page
from tests.benchmarks.__main__ import main
from tests.support.command import write
from tests.support.environment import ROOT

pytestmark = pytest.mark.linux


@pytest.fixture
def run(tmp_path):
    folders = "--cache", str(tmp_path), "--out", str(tmp_path)
    return lambda words: main([*words.split(), "--scale", "tiny", "--rules", "200", *folders])


def rows_of(table):
    header, _, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_tiny_run_fills_the_pages_and_notices_a_wrong_answer(run, tmp_path, monkeypatch, capsys):
    docs = shutil.copytree(page.DOCS, tmp_path / "docs")
    monkeypatch.setattr(page, "DOCS", docs)
    figures, experiments = docs / "performance.md", docs / "experiments.md"
    figures.write_text(before := figures.read_text() + "| one-cycle, 200 rules | | |\n")

    assert run("check growth --family one-cycle --format text --update-docs") == 0
    [cells] = rows_of((tmp_path / "check.md").read_text())
    assert (cells["family"], cells["output"], cells["rules"]) == ("one-cycle", "text", "200")
    seconds, unit, scans = (
        float(cells[c].replace(",", "")) for c in ("seconds", "unit, s", "scans")
    )
    assert 0.98 < scans * unit / seconds < 1.02
    assert 5 < float(cells["peak MB"]) < 200
    written = figures.read_text()
    conditions, row = (line for line in written.splitlines() if line not in before.splitlines())
    assert conditions.startswith("`--scale tiny --rules 200`")
    assert row == f"| one-cycle, 200 rules | {cells['seconds']} | {cells['scans']} scans |"
    assert f"growth -->\n{(tmp_path / 'growth.md').read_text()}" in experiments.read_text()

    [answer] = tmp_path.glob("*-200.blamed")
    answer.write_text(answer.read_text().replace("[1, ", "["))
    assert run("check --family one-cycle --format json --update-docs") == 1
    assert "WRONG ANSWER: lines blamed wrongly" in capsys.readouterr().out
    assert figures.read_text() == written


def test_many_files_and_many_facts_are_checked_and_judged(run, tmp_path):
    assert run("many-files many-facts --family many-cycles --format json") == 0
    [files] = rows_of((tmp_path / "many-files.md").read_text())
    assert (files["files"], files["first / target / goal"]) == ("20", "– / 4 / 2")
    facts = rows_of((tmp_path / "many-facts.md").read_text())
    assert [row["facts"] for row in facts] == ["200"] * 9


def test_a_comparison_runs_the_other_commits_own_code(run, tmp_path, monkeypatch, capsys):
    repository = tmp_path / "repository"
    for package in ("chaseterm", "server", "grammars"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, repository / package, ignore=ignored)
    greedy = 'BALLAST = b"x" * 100_000_000\n' + (ROOT / "chaseterm" / "__main__.py").read_text()
    write(repository, {"chaseterm/__main__.py": greedy})
    git = ["git", "-C", repository, "-c", "user.name=Ann", "-c", "user.email=ann@example.com"]
    for words in ("init", "add .", "commit --no-verify --no-gpg-sign --message Greedy"):
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    monkeypatch.setattr(against, "REPOSITORY", repository)

    assert run("check --family SL --against HEAD") == 0
    time, memory = rows_of((tmp_path / "check-against.md").read_text())
    assert (time["what"], time["in"], memory["in"]) == ("SL, 200 rules", "s", "MB")
    assert float(memory["here"]) < 100
    assert float(memory["ratio"]) < 0.5
    with pytest.raises(SystemExit):
        run("check --against no-such-commit")
    assert "has no commit no-such-commit" in capsys.readouterr().err
