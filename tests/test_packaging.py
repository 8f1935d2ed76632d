"""chaseterm as a stranger gets it: installed into a clean environment, away from the checkout."""

import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

import chaseterm
from tests.support.environment import ROOT, TOOLS, program
from tests.support.lsp import Client

pytestmark = pytest.mark.packaging


def call(*command, code=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # by way of the sdist
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
@pytest.mark.parametrize("python", ["python3.10", "python3.14"])
def test_a_clean_install_checks_and_serves(tmp_path, python, source):
    found = program(python, TOOLS / python / "bin")
    if subprocess.run([found, "-c", "import ensurepip"], capture_output=True).returncode:
        pytest.skip(
            f"{python} cannot make an environment (.ci/install-tools installs one that can)"
        )
    call(found, "-m", "venv", tmp_path / "env")
    installed, command = tmp_path / "env" / "bin" / "python", tmp_path / "env" / "bin" / "chaseterm"
    call(installed, "-m", "pip", "install", "--quiet", "--no-compile", source(tmp_path))
    example = shutil.copytree(ROOT / "examples" / "staff", tmp_path / "staff")

    assert call(command, "--version") == f"chaseterm {chaseterm.__version__}\n"
    assert "starts from table hired.csv" in call(command, "check", cwd=example, code=1)
    assert call(command, "check", "-", input="R(x, y), C(y) → ∃z R(y, z) .").startswith(
        "terminates"
    )
    ontology = shutil.copy(ROOT / "examples" / "family.ttl", tmp_path)
    assert "every Person has a parent" in call(command, "check", ontology, cwd=tmp_path, code=1)
    assert "## Example" in call(command, "explain", "latent-cycle")
    assert "--assume" in call(command, "completion", "bash")
    assert next((tmp_path / "env").glob("lib/*/site-packages/chaseterm/py.typed"))
    with Client(example, command=[command, "server"], cwd=tmp_path) as client:
        uri = client.open("staff.tgd")
        assert client.diagnostics(uri, verdict="does-not-terminate")[0]["severity"] == 1


def test_the_version_is_stated_alike():
    manifest = (ROOT / "vscode-extension" / "package.json").read_text()
    assert version("chaseterm") == chaseterm.__version__
    assert f'"version": "{chaseterm.__version__}"' in manifest
