# What the Makefiles that rerun a paper's experiment share. Each is run as
#
#     make -f pipelines/PAPER.mk CORPUS=corpus.txt GOLD=corpus.gold
#
# with bayalign's commands on the PATH, and prints the paper's figures beside ours.
#
#   CORPUS   parallel text, as tokid reads it
#   GOLD     gold links for its first lines
#   WORK     where states and links are kept, so that a second run only prints
#   FLAGS    options for every training command, such as --threads 4 or --seed 2
#   METHOD   how the two directions are symmetrised
#
# A paper's Makefile includes this one and gives a recipe to the target `table`. From each
# $(WORK)/NAME.state that it makes, the rules here make NAME.aer, NAME.forward.aer and
# NAME.reverse.aer.

PAPER := $(basename $(notdir $(firstword $(MAKEFILE_LIST))))
WORK ?= work/$(notdir $(CORPUS))/$(PAPER)
FLAGS ?=
METHOD ?= grow-diag-final-and

ifeq ($(and $(CORPUS),$(GOLD)),)
$(error usage: make -f $(firstword $(MAKEFILE_LIST)) CORPUS=corpus.txt GOLD=corpus.gold [WORK=DIR])
endif

SHELL := bash -o pipefail
MAKEFLAGS += --no-builtin-rules
.DEFAULT_GOAL := table
.PHONY: table
.DELETE_ON_ERROR:
.SECONDARY:

$(WORK)/corpus.state: $(CORPUS)
	@mkdir -p $(@D)
	tokid $< -o $@

$(WORK)/%.forward.links: $(WORK)/%.state
	decode --forward $< -o $@

$(WORK)/%.reverse.links: $(WORK)/%.state
	decode --reverse $< -o $@

$(WORK)/%.links: $(WORK)/%.state
	decode $< | symmetrise --method $(METHOD) > $@

$(WORK)/%.aer: $(WORK)/%.links $(GOLD)
	score-aer --head $(GOLD) $< > $@

# $(call reports,NAMES): the reports of score-aer that a table needs as its prerequisites.
reports = $(patsubst %,$(WORK)/%.aer,$(1))

# $(call figures,FIELD,NAMES): that line of each report, such as AER or links, as `a / b`.
figures = $$(awk '$$1 == "$(1)" { printf "%s%s", (n++ ? " / " : ""), $$2 }' $(call reports,$(2)))

# $(call line,LABEL,THE PAPER'S,OURS): one line of a table. No argument may hold a comma.
line = printf '%-30s %-26s %s\n' "$(strip $(1))" "$(strip $(2))" "$(strip $(3))"

# $(call heading,TITLE): the start of a table.
heading = echo && $(call line,$(1),paper,$(notdir $(CORPUS)))

# $(call row,LABEL,THE PAPER'S,NAMES): a line with our AER for each of NAMES.
row = $(call line,$(1),$(2),$(call figures,AER,$(3)))
