BIN := $(or $(CARGO_TARGET_DIR),target)/release

.PHONY: build demo test lorenz bench snapshots tools

# rug builds GMP and MPFR from source, which takes a C compiler and m4.
tools:
	@command -v cargo >/dev/null || { echo "error: cargo is missing. Install Rust 1.95 or later with rustup." >&2; exit 1; }
	@scripts/install-packages.sh gcc m4

build: tools
	cargo build --release --locked --workspace

demo: build
	@mkdir -p out
	$(BIN)/odecert prove certs/flow/vanderpol.toml -o out/vanderpol.cert --no-check
	$(BIN)/odecert-check out/vanderpol.cert
	$(BIN)/odecert plot out/vanderpol.cert -o out/vanderpol.svg

# The tests run whole proofs, so they are built with optimisation.
test: tools
	@scripts/install-packages.sh parallel
	cargo test --release --locked --workspace

lorenz: build
	@mkdir -p out
	$(BIN)/odecert prove certs/lorenz/attractor.toml -o out/lorenz.cert --no-check
	$(BIN)/odecert-check out/lorenz.cert --expect $$(cat certs/lorenz/attractor.statement.sha256) > out/lorenz.txt
	@grep -v '^  \[' out/lorenz.txt
	shasum -a 256 -c certs/lorenz/attractor.bundle.sha256
	$(BIN)/odecert plot out/lorenz.cert -o out/lorenz-section.png
	$(BIN)/odecert plot out/lorenz.cert -o out/lorenz-flowpipe.png --axes x,z

bench: build
	$(BIN)/bench $(PARTS)

# After a change to the generator's choices: renews the snapshots, the shipped bundles and the Lorenz digests.
snapshots: build
	@mkdir -p out
	INSTA_UPDATE=always ODECERT_RENEW=1 cargo test --release --locked --workspace --test examples shipped -- --skip shipped_bundles
	$(BIN)/odecert prove certs/lorenz/attractor.toml -o out/lorenz.cert | sed -n 's/.*Statement SHA-256: //p' > certs/lorenz/attractor.statement.sha256
	shasum -a 256 out/lorenz.cert > certs/lorenz/attractor.bundle.sha256
