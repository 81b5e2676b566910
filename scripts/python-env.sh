#!/bin/sh
# Prints the folder of a virtual environment that has the pinned packages, and makes it if need be.
set -eu
cd "$(dirname "$0")/.."

venv=${CARGO_TARGET_DIR:-target}/python
if ! cmp -s python/tests/requirements.txt "$venv/requirements.txt"; then
    python3 -m venv "$venv" >&2
    # Compiling every module takes longer than compiling those that the tests import.
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
        -r python/tests/requirements.txt >&2
    cp python/tests/requirements.txt "$venv/requirements.txt"
fi
cd "$venv"
pwd
