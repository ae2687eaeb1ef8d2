# Does steps 1 to 4 of Moses's train-model.perl: word alignment and the lexical tables.
#
#   make -f moses.mk CORPUS=corpus/train F=fr E=en
#   train-model.perl -first-step 4 -alignment grow-diag-final-and -corpus corpus/train -f fr -e en ...
#
# `make -f moses.mk giza ...` writes GIZA++'s A3 files instead, for -first-step 3.
# docs/reference/other-tools.md has the details.

include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))common.mk

# As for train-model.perl: the text is CORPUS.F, the source, and CORPUS.E, the target.
CORPUS =
F =
E =
ROOT_DIR = .
# A method of `symmetrise`, or `joint` for the links of `decode --joint`.
ALIGNMENT = grow-diag-final-and

ifeq ($(and $(CORPUS),$(F),$(E)),)
$(error name the text as train-model.perl does: CORPUS=STEM F=fr E=en reads STEM.fr and STEM.en)
endif

model := $(ROOT_DIR)/model
state := $(model)/$(notdir $(CORPUS)).$(F)-$(E).state
aligned := $(model)/aligned.$(ALIGNMENT)
forward := $(ROOT_DIR)/giza.$(E)-$(F)/$(E)-$(F).A3.final.gz
reverse := $(ROOT_DIR)/giza.$(F)-$(E)/$(F)-$(E).A3.final.gz

# Moses reuses any lexical tables that it finds, so these must be of the links last asked for.
tables := $(model)/lex.f2e $(model)/lex.e2f
origin := $(model)/lex.origin
ifneq ($(file < $(origin)),$(state) $(aligned))
.PHONY: $(aligned)
endif

.PHONY: all giza
all: $(origin)
giza: $(forward) $(reverse)

$(origin): $(tables)
	@echo '$(state) $(aligned)' > $@

$(state): $(CORPUS).$(F) $(CORPUS).$(E)
	@mkdir -p $(@D)
	bayalign-tokid -s $< -t $(word 2,$^) | bayalign-sample -o $@

$(aligned): $(state)
ifeq ($(ALIGNMENT),joint)
	bayalign-decode --joint $< -o $@
else
	bayalign-decode $< | bayalign-symmetrise --like symal --method $(ALIGNMENT) -o $@
endif

$(tables): $(aligned) $(state)
	bayalign-lexicon --format moses $(if $(filter %.e2f,$@),--reverse) --links $^ -o $@

$(forward) $(reverse): $(state)
	@mkdir -p $(@D)
	bayalign-decode --format giza $(if $(filter $(forward),$@),--forward,--reverse) $< | gzip -n > $@.partial
	mv $@.partial $@
