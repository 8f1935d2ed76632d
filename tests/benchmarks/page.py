"""Writes what was measured into the documentation."""

import os
import platform
import re
import shutil
from pathlib import Path

from tests.benchmarks.tables import table_line
from tests.support.environment import ROOT

DOCS = ROOT / "docs"
IMAGES = Path("images", "performance")


def hardware():
    described = Path("/proc/cpuinfo")
    model = described.exists() and re.search(r"model name\s*: (.*)", described.read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def update(name, results, plots, conditions):
    """A page takes only what it has a place for. Returns whether either had one."""
    figures = [figure for result in results for figure in result.figures]
    markdown = "\n\n".join([*(result.markdown() for result in results), conditions])
    has_rows = _replace_rows(DOCS / "performance.md", figures, conditions)
    has_table = _replace_marked(DOCS / "experiments.md", name, markdown)
    for plot in plots:
        (DOCS / IMAGES).mkdir(parents=True, exist_ok=True)
        shutil.copy(plot, DOCS / IMAGES)
    return has_rows or has_table


def _replace_rows(page, figures, conditions):
    """A row is known by its first cell. That has the size, so a smaller run changes nothing."""
    lines, replaced = page.read_text().split("\n"), False
    for figure in figures:
        for number, line in enumerate(lines):
            if line.startswith(f"| {figure.what} |"):
                lines[number], replaced = table_line(figure.cells()[: line.count("|") - 1]), True
    page.write_text("\n".join(lines))
    return replaced and _replace_marked(page, "conditions", conditions)


def _replace_marked(page, name, markdown):
    opening, closing = f"<!-- measured: {name} -->\n", "<!-- end -->"
    before, found, rest = page.read_text().partition(opening)
    if found:
        page.write_text(f"{before}{opening}{markdown}\n{rest[rest.index(closing) :]}")
    return bool(found)
