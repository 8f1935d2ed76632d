"""Standard output and error: the same bytes on every system, and text on a terminal."""

from __future__ import annotations

import errno
import io
import os
import sys

from chaseterm.model.encoding import Encoding


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            # Windows would turn the `\r\n` of a user's text into `\r\r\n`.
            stream.reconfigure(encoding=encoding, errors="backslashreplace", newline="\n")
    if sys.stdout.isatty() and not _enable_colours():
        os.environ["NO_COLOR"] = "1"


def _enable_colours() -> bool:
    """A Windows console prints the escape codes themselves, unless it is asked not to."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        console, mode = ctypes.c_void_p(msvcrt.get_osfhandle(1)), ctypes.c_ulong()
        kernel, virtual_terminal = ctypes.windll.kernel32, 4
        return bool(
            kernel.GetConsoleMode(console, ctypes.byref(mode))
            and kernel.SetConsoleMode(console, mode.value | virtual_terminal)
        )
    return True


def takes_bytes() -> bool:
    return isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty()


def write_as_saved(text: str, encoding: Encoding) -> None:
    """In a file's own encoding, unless it is for a person to read."""
    if takes_bytes():
        sys.stdout.flush()
        sys.stdout.buffer.write(encoding.encode(text))
    else:
        sys.stdout.write(text)


def is_closed_pipe(error: OSError) -> bool:
    is_windows_way = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return is_windows_way or isinstance(error, BrokenPipeError)
