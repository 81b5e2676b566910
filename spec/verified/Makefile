# `make Ball.vo` checks one file, after those that it imports. The project's `make verified` runs `make program`.

OUT ?= ../../target/verified
SOURCES := $(filter-out Extract.v,$(wildcard *.v))
COQC := coqc -q -noglob -w -ambiguous-paths

.DELETE_ON_ERROR:
.PHONY: program proofs

# Dune builds in a copy of the glue, beside the extracted modules.
program: proofs
	../../scripts/check-assumptions.sh
	rm -f "$(OUT)"/ocaml/*.ml "$(OUT)"/ocaml/proved/*.ml*
	mkdir -p "$(OUT)"
	cp -R ocaml Extract.v "$(OUT)"
	cd "$(OUT)/ocaml/proved" && $(COQC) -Q "$(CURDIR)" Odecert ../../Extract.v
	cd "$(OUT)/ocaml" && dune build --root . --profile release --no-print-directory ./main.exe @runtest
	install "$(OUT)/ocaml/_build/default/main.exe" "$(OUT)/odecert-verified"

proofs: $(SOURCES:.v=.vo)

%.vo: %.v
	$(COQC) -Q . Odecert $<

.depend: $(SOURCES)
	@coqdep -Q . Odecert $(SOURCES) > $@

include .depend
