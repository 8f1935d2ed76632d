"""Windows as the tests see it: this machine if it is one, and else Wine."""

import os
import subprocess
import sys
from contextlib import contextmanager, nullcontext
from pathlib import PureWindowsPath
from urllib.parse import quote

import pytest

from tests.support.command import Result
from tests.support.environment import TOOLS, program


class Windows:
    """Runs the launcher of an unpacked .vsix. This one is for tests that run on Windows."""

    def __init__(self, launcher):
        self.env = dict(os.environ)
        self.python = [sys.executable]
        self._launcher = launcher

    @property
    def command(self):
        return [*self.python, "-I", "-S", self.path(self._launcher)]

    @property
    def server(self):
        return self.command

    def running(self):
        return nullcontext()

    def path(self, path):
        return str(path)

    def on_a_share(self, path):
        return "\\\\localhost\\" + self.path(path).replace(":", "$", 1)

    def uri(self, path):
        """As VS Code spells it. `path` is one that Windows knows."""
        posix = PureWindowsPath(path).as_posix()
        if posix.startswith("//"):
            return f"file:{quote(posix)}"
        return f"file:///{quote(posix[0].lower() + posix[1:])}"

    def start(self, *arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen([*self.command, *arguments], env=self.env, **pipes, **options)

    def run(self, *arguments, cwd, given=b""):
        """The output is left as bytes."""
        process = self.start(*arguments, cwd=cwd)
        out, err = process.communicate(given, timeout=120)
        return Result(process.returncode, out, err)

    def execute(self, script, cwd):
        """As another program of the user's, which meets Windows' locks on open files."""
        command = [*self.python, "-I", "-S", "-c", script]
        return subprocess.run(command, cwd=cwd, env=self.env, input=b"", capture_output=True)


class Wine(Windows):
    def __init__(self, launcher, prefix):
        super().__init__(launcher)
        python = TOOLS / "windows" / "python.exe"
        self.python, self._wineserver = [program("wine"), str(python)], program("wineserver")
        if not python.exists():
            pytest.skip("the Python of Windows is not installed (.ci/install-tools installs it)")
        self._prefix = prefix
        self.env |= {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
            "LC_ALL": "C.UTF-8",  # how Wine reads the names of files
        }

    @property
    def server(self):
        """The client gives it a file for its log, and under Wine that has to be a pipe."""
        return ["bash", "-c", 'exec "$@" 2> >(cat >&2)', "bash", *self.command]

    @contextmanager
    def running(self):
        # Wine's services would hold the pipes of the first program open.
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run([self._wineserver, "--persistent=60"], env=self.env, check=True, **quiet)
        try:
            subprocess.run([*self.python, "-V"], env=self.env, check=True, timeout=300, **quiet)
            shares = self._prefix / "dosdevices" / "unc" / "server"
            shares.mkdir(parents=True)
            (shares / "share").symlink_to(self._prefix.parent)
            yield
        finally:
            subprocess.run([self._wineserver, "-k"], env=self.env, **quiet)
            subprocess.run([self._wineserver, "-w"], env=self.env, **quiet)

    def path(self, path):
        return str(PureWindowsPath("Z:", path))

    def on_a_share(self, path):
        return str(PureWindowsPath("//server/share", path.relative_to(self._prefix.parent)))
