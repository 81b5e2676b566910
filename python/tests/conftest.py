from pathlib import Path

import pytest

import odecert


@pytest.fixture(scope="session")
def certs() -> Path:
    return Path(__file__).resolve().parents[2] / "certs"


@pytest.fixture(scope="session")
def decay() -> odecert.Theorem:
    tables = {"ode": {"x": "-x"}, "initial": {"x": 1}, "flow": {"until": 1}}
    return odecert.Problem.from_dict(tables).prove()
