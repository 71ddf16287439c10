"""The notebook and the Python in the docs run from top to bottom."""

import re
import shutil
import subprocess
import sys
import tomllib

import nbclient
import nbformat
import pytest
from support import COMMAND, EXAMPLES

import hullmark

ROOT = EXAMPLES.parent


@pytest.fixture
def checkout(tmp_path):
    """A copy, since the examples save files."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    return tmp_path


def test_the_notebook_runs_and_shows_its_tables_plots_and_report(checkout):
    notebook = nbformat.read(EXAMPLES / "study.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=checkout / "examples", kernel_name="python3")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind for output in outputs for kind in output.get("data", {})}
    assert shown >= {"text/html", "image/svg+xml"}
    assert any("<iframe" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert (checkout / "examples" / "productivity.xlsx").exists()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_of_a_page_runs(page, checkout, service):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert blocks
    code = "\n".join(blocks).replace("http://localhost:8080", service.url)
    subprocess.run([sys.executable, "-c", code], cwd=checkout, check=True)


def test_the_module_the_command_and_the_package_have_one_version():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert hullmark.__version__ == declared
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"hullmark {declared}\n"
