#!/bin/sh
# Lints the checker without features and with each one alone, and tests what its core accepts and refuses.
set -eu
cd "$(dirname "$0")/.."
target=${CARGO_TARGET_DIR:-target}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

features=$(sed -n '/^\[features\]/,/^$/s/^\([a-z0-9-]*\) = .*/\1/p' checker/Cargo.toml | grep -vx default)
for feature in "" $features; do
    cargo clippy --release --locked -p odecert-check --no-default-features --features "$feature" -- -D warnings
done

# The demo's profile builds soonest, and leaves the release build of the whole checker as it is.
cargo build --profile demo --locked -p odecert-check --no-default-features
core=$target/demo/odecert-check
digest=$("$target/release/odecert" statement certs/flow/vanderpol.toml | grep -o '[0-9a-f]\{64\}')
"$core" certs/flow/vanderpol.cert --expect "$digest" > /dev/null

# Requires that this build answers the bundle $2 with status 2, and names the feature $1.
lacks() {
    status=0
    "$core" "$2" 2> "$scratch/errors" || status=$?
    if [ "$status" != 2 ] || ! grep -q "lacks the feature \`$1\`" "$scratch/errors"; then
        echo "error: without $1, $2 gives status $status and: $(cat "$scratch/errors")" >&2
        exit 1
    fi
}

examples=tests/tests/examples
for claim in poincare periodic trapping scheme linear boundary; do
    "$target/release/odecert" prove "$examples/released/$claim.toml" -o "$scratch/$claim.cert" > /dev/null
    lacks "$claim" "$scratch/$claim.cert"
done
"$target/release/odecert" prove "$examples/repairs/box-edge.toml" -o "$scratch/invariants.cert" > /dev/null
lacks invariants "$scratch/invariants.cert"
"$target/release/odecert" prove certs/events/swap.toml -o "$scratch/models.cert" > /dev/null
lacks clauses "$scratch/models.cert"
lacks format-1 "$examples/released/flow.cert"

# Stiff equations take the rules for switches, although their statement has no clause.
"$target/release/odecert" prove certs/stiff/tracking.toml -o "$scratch/tubes.cert" > /dev/null
lacks models "$scratch/tubes.cert"

# Some clauses need no rules for switches, and a build for those must refuse every other.
cargo build --profile demo --locked -p odecert-check --no-default-features --features ends,scheme
"$core" certs/boundary/end-conditions.cert > /dev/null
lacks average certs/scheme/decimal-average.cert
lacks models "$scratch/models.cert"

cargo build --profile demo --locked -p odecert-check --no-default-features --features models
"$core" "$scratch/models.cert" > /dev/null
lacks tubes "$scratch/tubes.cert"
echo "The core accepts a flow, and each build names the features that it lacks."
