# What the Makefiles that rerun a paper's experiment share. Each is run as
#
#     make -f pipelines/PAPER.mk CORPUS=corpus.txt GOLD=corpus.gold
#
# with bayalign's commands on the PATH, and prints the paper's figures beside ours.
#
#   CORPUS   parallel text, as tokid reads it
#   GOLD     gold links for its first lines
#   WORK     where states and links are kept, so that a second run only prints
#   SEEDS    such as "1 2 3": each sampler runs once for each, and figures are means
#   FLAGS    options for every training command, such as --threads 4
#   METHOD   how the two directions are symmetrised
#
# A paper's Makefile names its own variables in `own`, includes this one, declares each system
# with `model` or `sampler`, and gives a recipe to the target `table`. For a system NAME, the rules
# here make $(WORK)/NAME.state, NAME.time, NAME.links, NAME.aer, NAME.forward.aer and so on. With
# SEEDS, a sampler's files are NAME.SEED.state and so on.

include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))common.mk

PAPER := $(basename $(notdir $(firstword $(MAKEFILE_LIST))))
WORK ?= work/$(notdir $(CORPUS))/$(PAPER)
SEEDS ?=
FLAGS ?=
METHOD ?= grow-diag-final-and

ifeq ($(and $(CORPUS),$(GOLD)),)
$(error usage: make -f $(firstword $(MAKEFILE_LIST)) CORPUS=corpus.txt GOLD=corpus.gold [WORK=DIR])
endif

# Files made with other settings would look up to date, and remaking them could cost hours.
settings := $(strip PAPER=$(PAPER) CORPUS=$(abspath $(CORPUS)) GOLD=$(abspath $(GOLD)) \
  $(foreach name,FLAGS METHOD $(own),$(name)=$($(name))))
earlier_settings := $(strip $(file < $(WORK)/settings))
ifneq ($(or $(earlier_settings),$(settings)),$(settings))
$(error $(WORK) was begun with $(earlier_settings); use those, or name another WORK)
endif

.DEFAULT_GOAL := table
.PHONY: table
.SECONDARY:

# Written now, so that a folder from before there was such a file is made again.
ifeq ($(earlier_settings)$(if $(and $(wildcard $(CORPUS)),$(wildcard $(GOLD))),,missing),)
$(shell mkdir -p $(WORK))
$(file > $(WORK)/settings,$(settings))
endif

$(WORK)/corpus.state: $(CORPUS) $(GOLD) $(WORK)/settings
	bayalign-tokid $< -o $@

$(WORK)/%.forward.links: $(WORK)/%.state
	bayalign-decode --forward $< -o $@

$(WORK)/%.reverse.links: $(WORK)/%.state
	bayalign-decode --reverse $< -o $@

$(WORK)/%.links: $(WORK)/%.state
	bayalign-decode $< | bayalign-symmetrise --method $(METHOD) > $@

$(WORK)/%.aer: $(WORK)/%.links
	{ bayalign-score-aer --head $(GOLD) $<; echo all_links $$(wc -w < $<); cat $(WORK)/$(call run_of,$*).time; } > $@

run_of = $(patsubst %.forward,%,$(patsubst %.reverse,%,$1))

# $(call runs,NAME[,SEEDS]): the stem of each run of a system.
runs = $(or $(if $($1.sampled),$(addprefix $1.,$(or $2,$(SEEDS)))),$1)

define run
$(WORK)/$1.state: $(WORK)/$2.state
	TIMEFORMAT='seconds %U %S'; { time $3 $(FLAGS) $$< -o $$@ 2>&3; } 3>&2 2> $(WORK)/$1.time
endef

# $(call model,NAME,THE SYSTEM THAT IT FOLLOWS,COMMAND): a system that draws no random numbers.
model = $(eval $(call run,$(strip $1),$(strip $2),$(strip $3)))

# $(call sampler,NAME,THE SYSTEM THAT IT FOLLOWS,OPTIONS OF sample): one that does. In the
# options, {} stands for the seed's part of a file name.
sampler = $(eval $(strip $1).sampled := yes)$(if $(SEEDS), \
  $(foreach seed,$(SEEDS),$(call model,$(strip $1).$(seed),$(call runs,$(strip $2),$(seed)), \
    bayalign-sample $(subst {},.$(seed),$3) --seed $(seed))), \
  $(call model,$1,$2,bayalign-sample $(subst {},,$3)))

# $(call reports,SYSTEMS): the files that a table needs as its prerequisites. A system may be
# followed by a direction, as in hmm:forward.
reports = $(foreach it,$1,$(foreach stem,$(call runs,$(firstword $(subst :, ,$(it)))), \
  $(WORK)/$(stem)$(addprefix .,$(word 2,$(subst :, ,$(it)))).aer))

# $(call mean,FIELD,SYSTEM): a line of its reports, such as AER, recall, all_links or seconds.
mean = $$(awk '$$1 == "$1" { sum += $$2 + $$3; n++ } END { printf "%.1f", sum / n }' $(call reports,$2))

# $(call figures,FIELD,SYSTEMS): the same for each, as `a / b`.
figures = $(call mean,$1,$(firstword $2))$(foreach it,$(wordlist 2,99,$2), / $(call mean,$1,$(it)))

# $(call line,LABEL,THE PAPER'S,OURS): one line of a table. No argument may hold a comma.
line = printf '%-44s %-26s %s\n' "$(strip $1)" "$(strip $2)" "$(strip $3)"

# $(call heading,TITLE): the start of a table.
heading = echo && $(call line,$1,paper,$(notdir $(CORPUS)))

# $(call row,LABEL,THE PAPER'S,SYSTEMS[,FIELD]): a line with our AER, or that field, for each.
row = $(call line,$1,$2,$(call figures,$(or $4,AER),$3))

# The baseline of every paper: the stages of GIZA++, with its ties and schedule.
giza = $(call model,ibm1,corpus,bayalign-init-ibm1 --em --ties first) \
  $(call model,hmm,ibm1,bayalign-train-em --model hmm) \
  $(call model,ibm3,hmm,bayalign-train-em --model ibm3) \
  $(call model,ibm4,ibm3,bayalign-train-em --model ibm4)
