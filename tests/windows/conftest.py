import os
import shutil
import zipfile

import pytest

from tests.editor.conftest import vsix  # noqa: F401
from tests.windows.machine import Windows, Wine


@pytest.fixture(scope="session")
def windows(request, tmp_path_factory):
    unpacked, prefix = tmp_path_factory.mktemp("unpacked"), tmp_path_factory.mktemp("wine")
    launcher = unpacked / "extension" / "bundled" / "launch.py"
    machine = Windows(launcher) if os.name == "nt" else Wine(launcher, prefix)
    with zipfile.ZipFile(request.getfixturevalue("vsix")) as archive:
        archive.extractall(unpacked)
    with machine.running():
        yield machine
    shutil.rmtree(prefix)


@pytest.fixture
def folder(tmp_path):
    """Its name is in no one code page, and has signs that URIs and globs give a meaning."""
    (path := tmp_path / "Zoë's 規則 [1] #+%41").mkdir()
    return path
