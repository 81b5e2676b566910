"""The documentation's code runs, and shows what it says."""

import doctest
import json
import re
from pathlib import Path

import odecert

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((DOCS / "tutorial.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["again"].statement_sha256 == names["theorem"].statement_sha256
    assert 2.6 < names["peak"] and names["counterexample"].keys() == {"x", "y"}
    assert names["dosed"].bounds["c"].width < 1


def test_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.DOTALL):
        exec(block, names)
    assert odecert.load("vanderpol.cert").statement == names["theorem"].statement


def test_the_docstring_runs():
    failed, attempted = doctest.testmod(odecert)
    assert attempted and not failed
