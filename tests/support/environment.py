"""What the tests need from outside the repository. A test that lacks it skips, and says why."""

import gzip
import json
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
TOOLS = Path(os.environ.get("CHASETERM_TOOLS", Path.home() / ".cache" / "chaseterm-tools"))

running_test = None


def shared(*parts):
    is_marked = running_test is None or running_test.get_closest_marker("shared")
    assert is_marked, "mark this test `shared`, so that it can be deselected where that is missing"
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"../shared/{'/'.join(parts)} is missing")
    return path


def corpus(*parts):
    return shared("corpus", *parts)


def corpus_text(*parts):
    path = corpus(*parts)
    raw = path.read_bytes()
    return (gzip.decompress(raw) if path.suffix == ".gz" else raw).decode()


def cases(name):
    return [json.loads(line) for line in shared("cases", name).read_text().splitlines()]


def program(name, *folders):
    """Looks in the variable NAME, then in the folders, then on PATH."""
    found = os.environ.get(name.upper().replace("-", "_")) or shutil.which(
        name, path=os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")])
    )
    if not found:
        pytest.skip(f"{name} is not installed (.ci/install-tools installs it)")
    return found
