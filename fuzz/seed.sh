#!/bin/sh
# Fills fuzz/corpus from the problems in this repository. Needs `odecert` on the PATH.
set -eu
cd "$(dirname "$0")/.."
corpus=fuzz/corpus
mkdir -p $corpus/problem $corpus/reader $corpus/rules

# Two folders may use one name.
for problem in certs/*/*.toml; do
    cp "$problem" "$corpus/problem/$(echo "$problem" | tr / -)"
done
sed -n 's/^[a-z0-9]* = "\(.*\)"$/\1/p' certs/*/*.toml | sort -u | split -l 1 -a 3 - $corpus/problem/value-

# The rules are fuzzed from proofs that take milliseconds to check.
cp checker/tests/fixtures/*.cert $corpus/rules
cp certs/boundary/end-conditions.cert certs/scheme/decimal-average.cert $corpus/rules
find certs/models certs/events certs/stiff certs/forever certs/dynamics -name '*.cert' -size -9k | while read -r bundle; do
    cp "$bundle" "$corpus/rules/$(echo "$bundle" | tr / -)"
done
for problem in fuzz/seeds/*.toml; do
    odecert prove "$problem" -o "$corpus/rules/$(basename "$problem" .toml).cert" > /dev/null
done
for json in fuzz/seeds/*.json; do
    odecert pack "$json" -o "$corpus/rules/$(basename "$json" .json).cert"
done
cp $corpus/rules/*.cert $corpus/reader
