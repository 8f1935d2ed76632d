"""Files as people save them, stated limits, and endings other than the usual one."""

import codecs
import gzip
import signal
import subprocess

import pytest

from tests.support.command import COMMAND, run, spawn, write

CLEAN = '% café\nA(?x) -> R(?x, ?y, "é") .\nR(?x, ?y, "é") -> A(?y) .\n'
SAVED = {
    "marked UTF-8": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "unmarked UTF-16": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace('"é"', "“é”").encode("cp1252"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    "typography": CLEAN.replace("->", "→").replace('"é"', "“é”", 1),
    "packed": gzip.compress(CLEAN.encode()),
    "no last line end": CLEAN.rstrip(),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_verdict(tmp_path, form):
    report = run("check", write(tmp_path, {"A.TGD": SAVED[form]}), "--format", "json").json
    assert [blame["line"] for blame in report["blamed"]] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [(CLEAN.rstrip(". \n"), "expected `,`, `.` or `|`"), (CLEAN.replace("->", "–>"), "en dash")],
)
def test_other_forms_name_the_cause(tmp_path, text, cause):
    result = run("check", write(tmp_path, {"a.tgd": text}))
    assert (result.code, cause in result.out) == (2, True)


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (40, 40))


def wide(*changes):
    terms = dict(enumerate(f"?x{n}" for n in range(24))) | dict(changes)
    return f"R({', '.join(terms.values())})"


SWAPS = [f"{wide()} -> {wide((n, f'?x{n + 1}'), (n + 1, f'?x{n}'))} ." for n in range(23)]
PAST_LIMITS = {
    "file-bytes": (2, {"a.tgd": gzip.compress(b" " * 50_000_000, 1)}, "file-bytes = 1000000"),
    "statement-length": (2, {"a.tgd": "A(x),\n" * 400_000}, ""),
    "nesting": (2, {"a.rls": "a(" + "(" * 5000 + "1" + ")" * 5000 + ") ."}, ""),
    "arity": (2, {"a.tgd": f"A({'?x, ' * 20_000}?x) -> B(?x) ."}, ""),
    "include-depth": (
        2,
        {f"a{n or ''}.rls": f'@import "a{n + 1}.rls" .' for n in range(100)},
        "",
    ),
    "shapes": (2, {"a.tgd": f"{wide()} -> A(?x0) ."}, "shapes = 1000"),
    "chase-atoms": (
        3,
        {"a.tgd": "\n".join([*SWAPS, f"{wide((1, '?x0'))} -> {wide((0, '?z'), (1, '?x0'))} ."])},
        "shapes = 100\nchase-atoms = 2000",
    ),
}


@pytest.mark.parametrize("limit", PAST_LIMITS)
@pytest.mark.linux
def test_past_a_limit_the_answer_names_it(tmp_path, limit):
    code, files, setting = PAST_LIMITS[limit]
    write(tmp_path, {**files, "chaseterm.toml": f"[limits]\n{setting}"})
    command = ["simplify", "--static"] if limit == "shapes" else ["check"]
    result = spawn(*command, next(iter(files)), cwd=tmp_path, preexec_fn=capped)
    assert (result.code, f"`limits.{limit}`" in result.out + result.err) == (code, True), result


@pytest.mark.parametrize(("ending", "code"), [("interrupt", 130), ("closed pipe", 141)])
@pytest.mark.posix
def test_interruptions_end_quietly(tmp_path, ending, code):
    write(tmp_path, {"a.tgd": "R(x, y) -> R(y, z) . R(a, b) ."})
    command = [*COMMAND, "chase", tmp_path, "--max-atoms", "20000"]
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert b"never ends on these rows" in process.stderr.readline()
    process.stdout.readline()
    if ending == "interrupt":
        process.send_signal(signal.SIGINT)
    else:
        process.stdout.close()
    complaint = (
        process.communicate(timeout=60)[1] if ending == "interrupt" else process.stderr.read()
    )
    assert (complaint, process.wait()) == (b"", code)
