"""Someone typing into one file of a real server, with a clock on every key."""

import time
from contextlib import contextmanager

from tests.benchmarks.measure import expect, inside, resident_bytes
from tests.support.lsp import Client

_PATIENCE = 600
_CAPABILITIES = {
    "window": {"workDoneProgress": True},
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True, "versionSupport": True},
        "codeAction": {
            "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
        },
    },
}


def position(line, character=0):
    return {"line": line, "character": character}


@contextmanager
def typist_in(settings, text):
    with Client(settings.cache, _CAPABILITIES, **inside(settings.tree)) as client:
        yield Typist(client, text)


class Typist:
    def __init__(self, client, text):
        self.client, self.lines, self.delays = client, text.split("\n"), []
        self.waits = True  # for the diagnostics of each edit
        started = time.perf_counter()
        self.uri = client.open("typed.tgd", text)
        self.await_diagnostics()
        self.opening_seconds = time.perf_counter() - started

    def await_diagnostics(self):
        published, version = self.client.published, self.client.versions[self.uri]
        self.client.until(lambda: published.get(self.uri, {}).get("version") == version, _PATIENCE)

    def edit(self, text, start, end):
        started = time.perf_counter()
        self.client.change(self.uri, text, position(*start), position(*end))
        if self.waits:
            self.await_diagnostics()
            self.delays.append(time.perf_counter() - started)
        changed = self.lines[start[0]][: start[1]] + text + self.lines[end[0]][end[1] :]
        self.lines[start[0] : end[0] + 1] = changed.split("\n")

    def type_line(self, line, text):
        """On a new line. It checks that the server follows: a rule is broken until it is whole."""
        self.edit("\n", (line, 0), (line, 0))
        for column, character in enumerate(text):
            self.edit(character, (line, column), (line, column))
            if character == ">":
                self.expect_code(line, "syntax-error", True)
        self.expect_code(line, "syntax-error", False)

    def backspace_line(self, line):
        for column in range(len(self.lines[line]), 0, -1):
            self.edit("", (line, column - 1), (line, column))
        self.cut_line(line)

    def cut_line(self, line):
        self.edit("", (line, 0), (line + 1, 0))

    def replace(self, line, old, new):
        column = self.lines[line].rindex(old)
        self.edit(new, (line, column), (line, column + len(old)))

    @property
    def diagnostics(self):
        return self.client.published[self.uri]["diagnostics"]

    def expect_code(self, line, code, wanted):
        found = any(
            (d["range"]["start"]["line"], d["code"]) == (line, code) for d in self.diagnostics
        )
        expect(found, wanted, f"{code} on line {line + 1}, {self.lines[line]!r}")

    def expect_verdict(self, verdict):
        expect(self.client.status(self.uri, _PATIENCE)["verdict"], verdict, "the server's verdict")

    def resident_bytes(self):
        return resident_bytes(self.client.process.pid)
