#!/bin/sh
# Lints the Python package and its tests, and checks the package's types.
set -eu
cd "$(dirname "$0")/.."

venv=$(scripts/python-env.sh)
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check ruff==0.14.0 mypy==1.18.2
"$venv/bin/python" -m ruff check --no-cache python
"$venv/bin/python" -m mypy --strict --cache-dir "$venv/cache" python/odecert
