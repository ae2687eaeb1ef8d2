# Trains one `joint` model over shards, on a Slurm cluster or on one machine. The links are the
# bytes that `bayalign CORPUS` prints. After a failure, run the same command again.
#
#   make -f cluster.mk -j 4 CORPUS=corpus.txt SHARDS=4
#   make -f cluster.mk -k -j 100 CORPUS=corpus.zst SHARDS=100 ENGINE=slurm SRUN_FLAGS='-c 16'
#
# docs/reference/cluster.md has the details.

include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))common.mk

# One file, which is cut into SHARDS; or several files, each of which is a shard.
CORPUS =
SHARDS = 4
LINKS = $(notdir $(basename $(firstword $(CORPUS)))).links
WORK = $(LINKS).work

# `local` or `slurm`.
ENGINE = local
SRUN_FLAGS =
# How often a job that Slurm has lost is tried again.
RETRIES = 10
# The most files that one job adds up.
FAN_IN = 16

# Anything here gives the links of `bayalign --thorough`.
THOROUGH =
# 1 for the encoder of `bayalign --pretrained`, or the name or folder of another.
PRETRAINED =
PRETRAINED_LAYER =
# Files for `bayalign --gold` and --fixed-links, and the flags of `fit-gold`, such as --one-based.
GOLD =
FIXED_LINKS =
GOLD_FLAGS =
SEED =
TOKID_FLAGS =
DECODE_FLAGS = --joint
# The sweeps that `sample` runs by default. `decode` runs one more.
SWEEPS = $(if $(THOROUGH),30,6)

# A list of many files is too long for a command's environment.
unexport CORPUS
MAKEOVERRIDES =
corpus := $(CORPUS)
work := $(WORK)

ifeq ($(corpus),)
$(error name the text to align: CORPUS=FILE)
endif
ifeq ($(filter local slurm,$(ENGINE)),)
$(error ENGINE is `local` or `slurm`, not `$(ENGINE)`)
endif

# $(call up_to,N) is 1 to N, and nothing unless N is a number from 1 up.
up_to = $(shell [[ $(call quoted,$1) =~ ^0*[1-9][0-9]*$$ ]] && seq -f %.0f $1)

several_files := $(word 2,$(corpus))
shards := $(call up_to,$(if $(several_files),$(words $(corpus)),$(SHARDS)))
shard_count := $(words $(shards))
sweeps := $(call up_to,$(SWEEPS))
ifeq ($(and $(shards),$(sweeps)),)
$(error SHARDS and SWEEPS are numbers from 1 up)
endif
ifeq ($(and $(word 2,$(call up_to,$(FAN_IN))),$(filter 0,$(RETRIES))$(call up_to,$(RETRIES))),)
$(error FAN_IN is a number from 2 up, and RETRIES from 0 up)
endif
last := $(lastword $(sweeps))
seed := $(if $(SEED),--seed $(SEED))
given := $(strip $(GOLD) $(FIXED_LINKS))
ifneq ($(and $(given),$(several_files)),)
$(error GOLD and FIXED_LINKS go by the lines of one file, so CORPUS must be one file)
endif
# The states that are decoded.
final := $(if $(given),taught,$(last))

# Files made with other settings would look up to date, and remaking them could cost days.
settings := $(strip CORPUS=$(corpus) SHARDS=$(shard_count) SEED=$(SEED) \
	TOKID_FLAGS=$(TOKID_FLAGS) DECODE_FLAGS=$(DECODE_FLAGS) SWEEPS=$(SWEEPS) THOROUGH=$(THOROUGH) \
	$(if $(given),GOLD=$(GOLD) FIXED_LINKS=$(FIXED_LINKS) GOLD_FLAGS=$(GOLD_FLAGS)) \
	$(if $(PRETRAINED),PRETRAINED=$(PRETRAINED) PRETRAINED_LAYER=$(PRETRAINED_LAYER)))
earlier_settings := $(strip $(file < $(work)/settings))
ifneq ($(or $(earlier_settings),$(settings)),$(settings))
$(error $(work) was begun with $(earlier_settings); use those, or name another WORK)
endif

# $(call job,COMMAND) runs the command that makes $@.
job = $(call $(ENGINE)_job,$1)
local_job = $1
slurm_job = $(pipelines)slurm-job $@ $(call quoted,$1) $(RETRIES) $(shard_count) \
	--job-name=$(@:$(work)/%=%) $(SRUN_FLAGS)

before = $(word $1,0 $(sweeps))
states = $(shards:%=$(work)/sweep-$1/%.state)
shard_links := $(shards:%=$(work)/links/%.links)

# Decoding

$(LINKS): $(shard_links)
	(cd $(work)/links && seq -f %.0f.links $(shard_count) | xargs cat) > $@.partial
	mv $@.partial $@

$(shard_links): $(work)/links/%.links: $(work)/sweep-$(final)/%.state $(work)/sweep-$(final).counts
	@mkdir -p $(@D)
	$(call job,bayalign-decode $(DECODE_FLAGS) $(seed) --counts $(word 2,$^) $< -o $@)

# Teaching

$(call states,taught): $(work)/sweep-taught/%.state: $(work)/sweep-$(last)/%.state $(work)/sweep-$(last).counts $(given)
	@mkdir -p $(@D)
	$(call job,bayalign-fit-gold $(GOLD_FLAGS) $(addprefix --fixed-links=,$(FIXED_LINKS)) --counts $(word 2,$^) $(or $(GOLD),/dev/null) $< -o $@)

# Sweeps

# Sweep $2 follows sweep $1.
define sweep
$(call states,$2): $(work)/sweep-$2/%.state: $(work)/sweep-$1/%.state $(work)/sweep-$1.counts
	@mkdir -p $$(@D)
	$$(call job,bayalign-sample $(seed) $(if $(THOROUGH),--thorough) --iterations 1 --counts $$(word 2,$$^) $$< -o $$@)
endef
$(foreach n,$(sweeps),$(eval $(call sweep,$(call before,$n),$n)))

# So that make does not remake the states that were removed.
.SECONDARY: $(foreach n,0 $(sweeps),$(call states,$n))

# Sums

# $(call sum_tree,SWEEP,FILES,SPENT) adds FILES up in order, FAN_IN at a time, and then removes the
# folder SPENT.
sum_tree = $(if $(call after_first_group,$2),$(call sum_tree,$1,$(call sum_level,$1,$2),$3),$(eval $(sum_root)))
first_group = $(wordlist 1,$(FAN_IN),$1)
after_first_group = $(wordlist $(second_group),$(shard_count),$1)
second_group := $(words + $(call up_to,$(FAN_IN)))

# Makes a rule for each group of FILES, and gives the names of their sums.
sum_level = $(if $2,$(call sum_group,$(call sum_name,$1,$2),$(call first_group,$2)) \
	$(call sum_level,$1,$(call after_first_group,$2)))
sum_name = $(work)/sweep-$1/sums/$(basename $(notdir $(firstword $2)))+.counts
sum_group = $(eval $(sum_branch))$1

define sum_branch
.SECONDARY: $1
$1: $2
	@mkdir -p $$(@D)
	$$(call job,bayalign-sum-counts $$^ -o $$@)
endef

define sum_root
$(work)/sweep-$1.counts: $2
	$$(call job,bayalign-sum-counts $$^ -o $$@)
	@rm -rf $(work)/sweep-$1/sums $3
endef

$(call sum_tree,0,$(call states,0),$(work)/read)
$(foreach n,$(sweeps),$(call sum_tree,$n,$(call states,$n),$(work)/sweep-$(call before,$n)))
# The last sweep's states are kept, so that more gold links cost no more sweeps.
$(if $(given),$(call sum_tree,taught,$(call states,taught),))

# Reading

read := $(work)/$(if $(PRETRAINED),read,sweep-0)
read_states := $(shards:%=$(read)/%.state)
.SECONDARY: $(read_states) $(read)/done

ifneq ($(several_files),)
$(foreach n,$(shards),$(eval $(read)/$n.state: $(word $n,$(corpus))))
$(read_states): | $(work)/settings
	@mkdir -p $(@D)
	$(call job,bayalign-tokid $(TOKID_FLAGS) $< -o $@)
else
$(read_states): $(read)/done ;
$(read)/done: $(corpus) | $(work)/settings
	$(call job,bayalign-tokid $(TOKID_FLAGS) $< --shards $(shard_count) --into $(@D); touch $@)
endif

ifneq ($(PRETRAINED),)
encoder := $(addprefix --pretrained=,$(filter-out 1,$(PRETRAINED))) \
	$(addprefix --pretrained-layer=,$(PRETRAINED_LAYER))

# These are by far the longest jobs, so one that is lost goes on from a checkpoint.
$(call states,0): $(work)/sweep-0/%.state: $(read)/%.state | $(work)/downloaded
	@mkdir -p $(@D)
	$(call job,bayalign-embed-words $(encoder) --checkpoint $<.checkpoint $< -o $@)

# Not a job, since compute nodes often have no network.
$(work)/downloaded: | $(work)/settings
	bayalign-embed-words $(encoder) --download-only
	@touch $@
endif

# A command for each word, since a list of many files is too long for one.
define note_setting
@printf '%s ' $(call quoted,$1) >> $@.partial

endef

$(work)/settings: | $(corpus)
	@mkdir -p $(@D); rm -f $@.partial
	$(foreach word,$(settings),$(call note_setting,$(word)))
	@mv $@.partial $@
