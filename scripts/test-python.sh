#!/bin/sh
# Tests the Python package with what `cargo build --workspace` has left in a folder, such as target/release.
# Further arguments go to pytest.
set -eu

ODECERT_BIN=$(cd "${1:?name the folder of a build}" && pwd)
export ODECERT_BIN
shift
cd "$(dirname "$0")/.."

venv=$(scripts/python-env.sh)
"$venv/bin/python" python/tests/install.py "$ODECERT_BIN"
PATH="$venv/bin:$PATH" exec "$venv/bin/python" -B -m pytest -q -p no:cacheprovider "$@"
