#!/usr/bin/env bash
# A RUSTC_WRAPPER that compiles test binaries without optimisation, and all else as Cargo asks.
# Tests spend their time in the libraries, and a Cargo profile cannot tell a package's tests from its library.
# It needs bash: dash drops variables such as CARGO_BIN_EXE_odecert-check, whose names have a hyphen.
set -eu

for argument in "$@"; do
    # Without optimisation, rustc would turn on debug assertions, which the release programs lack.
    [ "$argument" != --test ] || exec "$@" -C opt-level=0 -C debug-assertions=off
done
exec "$@"
