#!/bin/sh
# Fills fuzz/corpus from the problems in this repository. Needs `odecert` on the PATH.
set -eu
cd "$(dirname "$0")/.."
corpus=fuzz/corpus
mkdir -p $corpus/problem $corpus/reader $corpus/rules

cp certs/*/*.toml $corpus/problem
sed -n 's/^[a-z0-9]* = "\(.*\)"$/\1/p' certs/*/*.toml | sort -u | split -l 1 -a 3 - $corpus/problem/value-

# The rules are fuzzed from proofs that take milliseconds to check.
cp checker/tests/fixtures/*.cert $corpus/rules
for problem in fuzz/seeds/*.toml; do
    odecert prove "$problem" -o "$corpus/rules/$(basename "$problem" .toml).cert" > /dev/null
done
for json in fuzz/seeds/*.json; do
    odecert pack "$json" -o "$corpus/rules/$(basename "$json" .json).cert"
done
cp $corpus/rules/*.cert $corpus/reader
