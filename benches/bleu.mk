# Judges each paper's links, and ours, by the BLEU of a translator that is built from them.
#
#     cargo build --release --example translate
#     pip install -r benches/bleu-requirements.txt
#     make -j2 -f benches/bleu.mk CORPUS=corpus.txt GOLD=corpus.gold
#
# bayalign's commands must be on the PATH. docs/papers.md has the method and the results.
#
#   PAIRS   how many of the first pairs to train on
#   SEED    of the tuning; the links stay the same

benches := $(dir $(realpath $(lastword $(MAKEFILE_LIST))))
include $(benches)../pipelines/common.mk

PAIRS ?= 50000
SEED ?= 1
WORK ?= work/$(notdir $(CORPUS))/bleu-$(PAIRS)
TRANSLATE ?= $(benches)../target/release/examples/translate
PYTHON ?= python3

ifeq ($(and $(CORPUS),$(GOLD)),)
$(error usage: make -f $(firstword $(MAKEFILE_LIST)) CORPUS=corpus.txt GOLD=corpus.gold [WORK=DIR])
endif

# Links are named FOLDER/SYSTEM+METHOD, where the folder is a paper's or `bayalign`. Each table's
# first links are its baseline.
usual := grow-diag-final-and
dense := grow-diag-final
model4 := riley-gildea/em-em-em-em
riley-gildea := $(addsuffix +$(usual),$(model4) riley-gildea/vb-em-em-em riley-gildea/vb-vb-vb-vb)
zhao-gildea := $(addsuffix +$(usual),zhao-gildea/plain-hmm zhao-gildea/hmmf-30)
schulz-aziz := $(addsuffix +$(usual),$(model4) schulz-aziz/bhmm schulz-aziz/bhmm-z)
collocations := $(addsuffix +$(usual),schulz-aziz/bhmm schulz-aziz/bhmm-z)
pitman-yor := $(addsuffix +$(dense),$(model4) gal-blunsom/py-ibm4-ours feng-cohn/ours)
pitman-yor-usual := $(addsuffix +$(usual),$(model4) gal-blunsom/py-ibm4-ours)
bayalign := $(model4)+$(usual) $(model4)+$(dense) $(addprefix bayalign/default+,$(usual) $(dense) joint)
tables := riley-gildea zhao-gildea schulz-aziz collocations pitman-yor pitman-yor-usual bayalign

# The paper's 1,500 iterations would take longer than all the rest together.
feng-cohn.options := ITERATIONS=150

.PHONY: all $(tables)
.SECONDARY:
.SECONDEXPANSION:
all: $(tables)

$(tables): $$(patsubst %,$(WORK)/%.$(SEED).translations,$$($$@))
	@$(PYTHON) $(benches)bleu.py $(WORK)/test.txt $^

$(WORK)/train.txt: $(CORPUS)
	@mkdir -p $(@D)
	head -n $(PAIRS) $< > $@

# 3,000 later pairs, evenly spaced among those whose source is new and has 6 to 63 words.
$(WORK)/held-out.txt: $(CORPUS) $(WORK)/train.txt
	awk -F ' [|][|][|] ' '{ words = split($$1, parts, " ") } \
	  !seen[$$1]++ && NR > $(PAIRS) && words >= 6 && words <= 63 { kept[count++] = $$0 } \
	  END { if (count < 3000) { print "$< has too few pairs after the first $(PAIRS)" > "/dev/stderr"; exit 1 } \
	    for (at = 0; at < 3000; at++) print kept[at * int(count / 3000)] }' $< > $@

$(WORK)/development.txt: $(WORK)/held-out.txt
	awk 'NR % 3 == 1' $< > $@

$(WORK)/test.txt: $(WORK)/held-out.txt
	awk 'NR % 3 != 1' $< > $@

$(WORK)/bayalign/default.state: $(WORK)/train.txt
	@mkdir -p $(@D)
	bayalign-tokid $< | bayalign-sample -o $@

# A paper's systems share their first stages, so only one make at a time works in its folder.
$(WORK)/%.state: $(WORK)/train.txt
	flock $(WORK)/$(*D).lock $(MAKE) -f $(pipelines)$(*D).mk CORPUS=$< GOLD=$(GOLD) WORK=$(@D) $($(*D).options) $@

$(WORK)/%+joint.links: $(WORK)/%.state
	bayalign-decode --joint $< -o $@

$(WORK)/%.links: $(WORK)/$$(firstword $$(subst +, ,$$*)).state
	bayalign-decode $< | bayalign-symmetrise --like symal --method $(lastword $(subst +, ,$*)) -o $@

$(WORK)/%.$(SEED).translations: $(WORK)/train.txt $(WORK)/%.links $(WORK)/development.txt $(WORK)/test.txt
	$(TRANSLATE) $^ $(SEED) > $@
