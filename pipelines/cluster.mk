# Trains one `joint` model over shards, on a Slurm cluster or on one machine. The links are the
# bytes that `bayalign CORPUS` prints. After a failure, run the same command again.
#
#   make -f cluster.mk -j 4 CORPUS=corpus.txt SHARDS=4
#   make -f cluster.mk -k -j 100 CORPUS=corpus.txt SHARDS=100 ENGINE=slurm SRUN_FLAGS='-c 16'
#
# docs/cluster.md has the details.

include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))common.mk

# One plain text file, which is cut into SHARDS; or several files, each of which is a shard.
CORPUS =
SHARDS = 4
LINKS = $(notdir $(basename $(firstword $(CORPUS)))).links
WORK = $(LINKS).work

# `local` or `slurm`.
ENGINE = local
SRUN_FLAGS =

# Anything here gives the links of `bayalign --thorough`.
THOROUGH =
SEED =
TOKID_FLAGS =
DECODE_FLAGS = --joint
# The sweeps that `sample` runs by default. `decode` runs one more.
SWEEPS = $(if $(THOROUGH),30,6)

ifeq ($(CORPUS),)
$(error name the text to align: CORPUS=FILE)
endif
ifeq ($(filter local slurm,$(ENGINE)),)
$(error ENGINE is `local` or `slurm`, not `$(ENGINE)`)
endif

several_files := $(word 2,$(CORPUS))
shard_count := $(if $(several_files),$(words $(CORPUS)),$(SHARDS))
shards := $(shell seq $(shard_count))
sweeps := $(shell seq $(SWEEPS))
ifeq ($(and $(shards),$(sweeps)),)
$(error SHARDS and SWEEPS are numbers from 1 up)
endif
last := $(lastword $(sweeps))
seed := $(if $(SEED),--seed $(SEED))

# Files made with other settings would look up to date, and remaking them could cost days.
settings := $(strip CORPUS=$(CORPUS) SHARDS=$(shard_count) SEED=$(SEED) \
	TOKID_FLAGS=$(TOKID_FLAGS) DECODE_FLAGS=$(DECODE_FLAGS) SWEEPS=$(SWEEPS) THOROUGH=$(THOROUGH))
earlier_settings := $(strip $(file < $(WORK)/settings))
ifneq ($(or $(earlier_settings),$(settings)),$(settings))
$(error $(WORK) was begun with $(earlier_settings); use those, or name another WORK)
endif

# $(call job,COMMAND) runs the command that makes $@. srun waits for it and passes its status on.
job = $(call $(ENGINE)_job,$1)
local_job = $1
slurm_job = srun --quiet --nodes=1 --ntasks=1 --input=none --job-name=$(@:$(WORK)/%=%) \
	$(SRUN_FLAGS) bash $(.SHELLFLAGS) $(call quoted,$1)

states = $(shards:%=$(WORK)/sweep-$1/%.state)
shard_links := $(shards:%=$(WORK)/links/%.links)

$(LINKS): $(shard_links)
	cat $^ > $@.partial
	mv $@.partial $@

$(shard_links): $(WORK)/links/%.links: $(WORK)/sweep-$(last)/%.state $(WORK)/sweep-$(last).counts
	@mkdir -p $(@D)
	$(call job,decode $(DECODE_FLAGS) $(seed) --counts $(word 2,$^) $< -o $@)

# Sweep $2 follows sweep $1, whose states are then of no more use.
define sweep
$(call states,$2): $(WORK)/sweep-$2/%.state: $(WORK)/sweep-$1/%.state $(WORK)/sweep-$1.counts
	@mkdir -p $$(@D)
	$$(call job,sample $(seed) $(if $(THOROUGH),--thorough) --iterations 1 --counts $$(word 2,$$^) $$< -o $$@)

$(WORK)/sweep-$2.counts: $(call states,$2)
	$$(call job,sum-counts $$^ -o $$@)
	@rm -rf $(WORK)/sweep-$1
endef
$(foreach n,$(sweeps),$(eval $(call sweep,$(word $n,0 $(sweeps)),$n)))

# So that make does not remake the states that were removed.
.SECONDARY: $(foreach n,0 $(sweeps),$(call states,$n))

$(WORK)/sweep-0.counts: $(call states,0)
	$(call job,sum-counts $^ -o $@)

# Each job seeks to its own part of the text. tokid cannot tell a cut pipe from a short text, so
# its state counts only once the whole pipeline has succeeded.
read_part = split -n l/$*/$(shard_count) $(CORPUS) | tokid $(TOKID_FLAGS) -o $@.new; mv $@.new $@
read_file = tokid $(TOKID_FLAGS) $(word $*,$(CORPUS)) -o $@

$(call states,0): $(WORK)/sweep-0/%.state: $(CORPUS) | $(WORK)/settings
	@mkdir -p $(@D)
	$(call job,$(if $(several_files),$(read_file),$(read_part)))

$(WORK)/settings: | $(CORPUS)
ifeq ($(several_files),)
	@case $$(od -An -tx1 -N2 $(CORPUS) | tr -d ' ') in 1f8b | 28b5 | fffe | feff | 00?? | ??00) \
		echo "$(CORPUS) is compressed or UTF-16, so it cannot be cut into shards;" \
			"name a plain file, or several files" >&2; exit 1;; \
	esac
endif
	@mkdir -p $(@D)
	@echo $(call quoted,$(settings)) > $@
