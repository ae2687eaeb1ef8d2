# make                      builds the commands
# make install              puts them, their man pages and completions under PREFIX
# make uninstall            removes them again
# make man                  regenerates man/man1, completions/ and Python's keyword types
# make python/Cargo.lock    gives the Python module the dependencies of Cargo.lock
# make bench CORPORA=DIR    runs the benchmark; ROWS chooses rows, and BENCH_FLAGS=--help says more

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
PYTHON ?= python3
# cargo's profile: release, or dev for the build that the tests use.
PROFILE ?= release
# The virtual environment with the benchmark's peers. It is made if it does not exist.
PEERS ?= $(CARGO_TARGET_DIR)/peers

export CARGO_TARGET_DIR

commands := $(basename $(notdir $(wildcard src/bin/*.rs)))
built := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)
# `bayalign` holds every command. Each other name gets a copy of one small launcher, which runs
# `bayalign` as the command that the copy is named after.
launcher := $(built)/bayalign-tokid
launched := $(filter-out bayalign,$(commands))
binaries := $(built)/bayalign $(launcher)
root := $(DESTDIR)$(PREFIX)

# Calls $1 with each folder under PREFIX, the files that go there, and their mode.
define each_folder
$(call $1,bin,$(built)/bayalign,755)
$(call $1,share/man/man1,$(wildcard man/man1/*),644)
$(call $1,share/man/man5,$(wildcard man/man5/*),644)
$(call $1,share/man/man7,$(wildcard man/man7/*),644)
$(call $1,share/bash-completion/completions,$(wildcard completions/bash/*),644)
$(call $1,share/zsh/site-functions,$(wildcard completions/zsh/*),644)
$(call $1,share/fish/vendor_completions.d,$(wildcard completions/fish/*),644)
$(call $1,share/bayalign/pipelines,$(shell find pipelines -maxdepth 1 -type f ! -perm -u+x),644)
$(call $1,share/bayalign/pipelines,$(shell find pipelines -maxdepth 1 -type f -perm -u+x),755)
$(call $1,share/bayalign/examples,$(addprefix examples/,corpus.txt corpus.gold text.en text.es),644)
endef
put = $(if $2,install -d "$(root)/$1" && install -m $3 $2 "$(root)/$1")
remove = rm -f $(foreach file,$(notdir $2),"$(root)/$1/$(file)")

.PHONY: all install uninstall man bench

all:
	$(CARGO) build --profile $(PROFILE) --locked

# After `make`, `sudo make install` finds this up to date, so root needs no Rust.
$(binaries): Cargo.toml Cargo.lock $(shell find src crates -name '*.rs')
	$(CARGO) build --profile $(PROFILE) --locked

install: $(binaries)
	$(call each_folder,put)
	for name in $(launched); do install -m 755 $(launcher) "$(root)/bin/$$name" || exit; done

uninstall:
	$(call each_folder,remove)
	$(call remove,bin,$(launched))
	-rmdir "$(root)/share/bayalign/"* "$(root)/share/bayalign"

man:
	REGENERATE=1 $(CARGO) test --test commands manual::generated

python/Cargo.lock: Cargo.lock python/Cargo.toml
	cp Cargo.lock $@
	$(CARGO) metadata --format-version 1 --manifest-path python/Cargo.toml >/dev/null

bench: all
	$(if $(CORPORA),,$(error name the folder of corpora: make bench CORPORA=DIR))
	@set -f; $(PYTHON) benches/bench.py "$(CORPORA)" $(ROWS) --peers "$(PEERS)" $(BENCH_FLAGS)
