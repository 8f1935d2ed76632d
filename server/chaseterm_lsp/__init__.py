"""The language server: protocol conversion and scheduling only."""

from __future__ import annotations

import io
import os
import sys


def main() -> int:
    """Serves one client over standard input and output, and then ends the process."""
    # Standard output is the wire, so a stray print must land elsewhere.
    wire = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, a driver that looks at standard input as it loads would wait for our read to end.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    if isinstance(sys.stderr, io.TextIOWrapper):  # editors read the log as UTF-8
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")

    from chaseterm_lsp.features import create_server
    from chaseterm_lsp.logs import start_logging

    # A background thread must hand the interpreter back quickly when a key is pressed.
    sys.setswitchinterval(0.001)
    server = create_server()
    start_logging(lambda: server.passwords)
    try:
        server.start_io(requests, wire)
    finally:
        server.leave()
