# Schulz and Aziz (2016), "Fast Collocation-Based Bayesian HMM Word Alignment". The paper gives
# BLEU and numbers of links, but no AER. paper.mk explains the variables; this Makefile's own is
#
#   ITERATIONS   of each sampler

include $(dir $(lastword $(MAKEFILE_LIST)))paper.mk

ITERATIONS ?= 1000

# The options of each system. The paper's BHMM gives every destination the whole weight of a jump
# out of NULL.
SYSTEMS := bhmm bhmm-normalised bhmm-z bibm2-z
bhmm := --model bhmm --jumps published
bhmm-normalised := --model bhmm --jumps normalised
bhmm-z := --model bhmm-z
bibm2-z := --model bibm2-z

# $(call surplus,NAME): how many more links it sets than BHMM.
surplus = $$(echo $$(wc -w < $(WORK)/$(1).links) $$(wc -w < $(WORK)/bhmm.links) | \
  awk '{ printf "%+.1f%%", ($$2 ? 100 * ($$1 / $$2 - 1) : 0) }')

table: $(call reports,$(SYSTEMS) hmm)
	@$(call heading,AER)
	@$(call row,HMM by EM,not given,hmm)
	@$(call row,BHMM,not given,bhmm)
	@$(call row,BHMM with normalised jumps,not given,bhmm-normalised)
	@$(call row,BHMM-Z,not given,bhmm-z)
	@$(call row,BIBM2-Z,not given,bibm2-z)
	@$(call heading,Links relative to BHMM)
	@$(call line,BHMM-Z,+39.5%,$(call surplus,bhmm-z))

$(WORK)/ibm1.state: $(WORK)/corpus.state
	init-ibm1 --em $(FLAGS) $< -o $@

$(WORK)/hmm.state: $(WORK)/ibm1.state
	train-em --model hmm $(FLAGS) $< -o $@

$(SYSTEMS:%=$(WORK)/%.state): $(WORK)/%.state: $(WORK)/ibm1.state
	sample $($*) --iterations $(ITERATIONS) $(FLAGS) $< -o $@
