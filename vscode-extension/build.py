"""Builds dist/chaseterm.vsix, unless it is up to date. Needs pip, and Node.js 20 or newer."""

from __future__ import annotations

import argparse
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
VSIX = ROOT / "dist" / "chaseterm.vsix"
LIBS = HERE / "bundled" / "libs"
DIST = HERE / "dist"
IMAGES = ROOT / "docs" / "images"
INPUTS = ("chaseterm", "server", "grammars", "vscode-extension", "docs/images")
GENERATED = {"__pycache__", "node_modules", "dist", "libs"}
OLDEST_PYTHON = "3.10"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--force", action="store_true", help="build even if nothing has changed")
    force = parser.parse_args().force
    sources = fingerprint(source_files())
    if force or built_from() != sources:
        shutil.rmtree(DIST, ignore_errors=True)
        bundle_client()
        bundle_server()
        write_notices()
        package(sources)
    print(VSIX)


def source_files() -> Iterator[Path]:
    yield from (path for name in ("pyproject.toml", "LICENSE") if (path := ROOT / name).exists())
    pending = [ROOT / name for name in INPUTS]
    while pending:
        path = pending.pop()
        if path.is_file():
            yield path
        elif path.is_dir() and path.name not in GENERATED:
            pending.extend(path.iterdir())


def fingerprint(files: Iterable[Path]) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(files):
        digest.update(path.relative_to(ROOT).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest().encode()


def built_from() -> bytes | None:
    """The fingerprint of the sources, which the archive carries as its comment."""
    try:
        with zipfile.ZipFile(VSIX) as archive:
            return archive.comment
    except (OSError, zipfile.BadZipFile):
        return None


def run(program: str, *arguments: str | Path) -> None:
    found = shutil.which(program)
    if not found:
        sys.exit(f"{program} was not found: building the extension needs Node.js 20 or newer")
    done = subprocess.run([found, *arguments], cwd=HERE, capture_output=True)
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        sys.exit(f"{output}\nfailed: {program} {' '.join(map(str, arguments))}")


def pip(*arguments: str | Path) -> None:
    run(sys.executable, "-m", "pip", *arguments)


def bundle_client() -> None:
    locked = fingerprint([HERE / "package-lock.json"])
    installed = HERE / "node_modules" / ".lock-fingerprint"
    if not installed.exists() or installed.read_bytes() != locked:
        run("npm", "ci", "--ignore-scripts")
        installed.write_bytes(locked)
    run("npm", "run", "bundle")
    shutil.copytree(IMAGES, DIST / "images")


def bundle_server() -> None:
    shutil.rmtree(LIBS, ignore_errors=True)
    with tempfile.TemporaryDirectory() as wheels:
        pip("wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
        pip(
            *("install", "--target", LIBS, "--no-compile", "--only-binary", ":all:"),
            *("--platform", "any", "--implementation", "py", "--python-version", OLDEST_PYTHON),
            *Path(wheels).glob("*.whl"),
            *("--no-deps", "--requirement", LIBS.parent / "requirements.txt"),
        )
    # These name the machine that built them.
    shutil.rmtree(LIBS / "bin", ignore_errors=True)
    for record in LIBS.glob("*.dist-info/direct_url.json"):
        record.unlink()


def write_notices() -> None:
    notices = ["This extension contains the following packages, each under its own licence."]
    lock = json.loads((HERE / "package-lock.json").read_text(encoding="utf-8"))
    for folder, about in lock["packages"].items():
        if folder and not about.get("dev"):
            name = folder.rpartition("node_modules/")[2]
            notices.append(notice(name, about["version"], (HERE / folder).iterdir()))
    for found in sorted(distributions(path=[str(LIBS)]), key=lambda found: found.name.lower()):
        if found.name != "chaseterm":
            files = (LIBS / file for file in found.files or () if ".dist-info" in file.parts[0])
            notices.append(notice(found.name, found.version, files))
    text = f"\n\n{'=' * 80}\n".join(notices)
    (DIST / "THIRD-PARTY-NOTICES.txt").write_text(text + "\n", encoding="utf-8")
    if (ROOT / "LICENSE").exists():
        shutil.copy(ROOT / "LICENSE", DIST / "LICENSE.txt")


def notice(name: str, version: str, files: Iterable[Path]) -> str:
    legal = sorted(f for f in files if f.name.upper().startswith(("LICEN", "COPYING", "NOTICE")))
    if not legal:
        sys.exit(f"{name} {version} has no licence file, so it cannot be bundled")
    texts = (file.read_text(encoding="utf-8", errors="replace").strip() for file in legal)
    return "\n\n".join([f"{name} {version}", *texts])


def package(sources: bytes) -> None:
    # An extension's page loads pictures only from the web. The walkthrough has the same ones.
    readme = re.sub(r"!\[.*\)\n\n", "", (HERE / "README.md").read_text(encoding="utf-8"))
    readme = re.sub(r"\[([^]]*)\]\(\.\./[^)]*\)", r"\1", readme)
    (DIST / "README.md").write_text(readme, encoding="utf-8")
    VSIX.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=VSIX.parent) as folder:
        draft = Path(folder) / VSIX.name
        run(
            *("npm", "exec", "--no", "--", "vsce", "package", "--out", draft, "--no-dependencies"),
            *("--allow-missing-repository", "--readme-path", "dist/README.md", "--skip-license"),
        )
        with zipfile.ZipFile(draft, "a") as archive:
            archive.comment = sources
        draft.replace(VSIX)


if __name__ == "__main__":
    main()
