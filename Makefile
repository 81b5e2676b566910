TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN := "$(TARGET)/release"
DEMO := "$(TARGET)/demo"
CARGO_TEST := RUSTC_WRAPPER="$(CURDIR)/scripts/rustc-for-tests.sh" cargo test --release --locked --workspace
SHA256 := $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

# MPFR refuses to build in a path with spaces, so the intermediate files then go to Cargo's own folder.
ifneq ($(words $(CURDIR)$(TARGET)),1)
export CARGO_BUILD_BUILD_DIR ?= {cargo-cache-home}/build/{workspace-path-hash}
endif

# GMP and MPFR are built once, by a shell script for each file: a light shell and no tracking of headers save time.
export CONFIG_SHELL ?= /bin/sh
export enable_dependency_tracking ?= no

.PHONY: build demo test lorenz bench snapshots tools verified verified-test lorenz-verified

# rug builds GMP and MPFR from source, which takes these programs.
tools:
	@command -v cargo >/dev/null || { echo "error: cargo is missing. Install Rust 1.95 or later with rustup." >&2; exit 1; }
	@scripts/install-packages.sh cc m4 cmp

build: tools
	cargo build --release --locked --workspace

demo: tools
	cargo build --profile demo --locked -p odecert -p odecert-check
	@mkdir -p out
	$(DEMO)/odecert prove certs/flow/vanderpol.toml -o out/vanderpol.cert --no-check
	$(DEMO)/odecert-check out/vanderpol.cert
	$(DEMO)/odecert plot out/vanderpol.cert -o out/vanderpol.svg

# The tests run whole proofs, so they use the release build's libraries and programs.
test: build
	@scripts/install-packages.sh bash parallel
	$(CARGO_TEST)
	scripts/test-python.sh $(BIN)

lorenz: build
	@mkdir -p out
	$(BIN)/odecert prove certs/lorenz/attractor.toml -o out/lorenz.cert --no-check
	$(BIN)/odecert-check out/lorenz.cert --expect $$(cat certs/lorenz/attractor.statement.sha256) > out/lorenz.txt
	@grep -v '^  \[' out/lorenz.txt
	$(SHA256) -c certs/lorenz/attractor.bundle.sha256
	$(BIN)/odecert plot out/lorenz.cert -o out/lorenz-section.png
	$(BIN)/odecert plot out/lorenz.cert -o out/lorenz-flowpipe.png --axes x,z

# The checker that is proved in Coq. It needs no Rust, and nothing else needs Coq.
verified:
	@scripts/install-packages.sh cc coqc coq:Coquelicot coq:Flocq ocamlopt dune ocaml:zarith ocaml:sha
	$(MAKE) -C spec/verified $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN)) \
	    OUT="$$(mkdir -p "$(TARGET)" && cd "$(TARGET)" && pwd)/verified"

verified-test: build verified
	@scripts/install-packages.sh python3
	ODECERT_BIN=$(BIN) ODECERT_VERIFIED="$(TARGET)/verified/odecert-verified" \
	    python3 -B -m unittest discover -s tests/verified

lorenz-verified: build verified
	@mkdir -p out
	$(BIN)/odecert prove certs/lorenz/attractor.toml -o out/lorenz.cert --no-check
	"$(TARGET)/verified/odecert-verified" out/lorenz.cert --expect $$(cat certs/lorenz/attractor.statement.sha256) \
	    > out/lorenz-verified.txt
	@grep -v '^  \[' out/lorenz-verified.txt
	@grep -q '^Theorem lorenz_diagonal ' out/lorenz-verified.txt

bench: build
	$(BIN)/bench $(PARTS)

# After a change to the generator's choices: renews the snapshots, the shipped bundles and the Lorenz digests.
snapshots: build
	@mkdir -p out
	INSTA_UPDATE=always ODECERT_RENEW=1 $(CARGO_TEST) --test examples shipped -- --skip shipped_bundles
	$(BIN)/odecert prove certs/lorenz/attractor.toml -o out/lorenz.cert > out/lorenz.txt
	sed -n 's/.*Statement SHA-256: //p' out/lorenz.txt > certs/lorenz/attractor.statement.sha256
	$(SHA256) out/lorenz.cert > certs/lorenz/attractor.bundle.sha256
