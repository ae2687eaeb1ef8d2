# Schulz and Aziz (2016), "Fast Collocation-Based Bayesian HMM Word Alignment". The paper gives
# BLEU and numbers of links, but no AER. paper.mk explains the variables; this Makefile's own is
#
#   ITERATIONS   of each sampler

ITERATIONS ?= 1000
own := ITERATIONS
include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))paper.mk

$(giza)
schedule := --iterations $(ITERATIONS)
$(foreach it,bhmm bhmm-z bibm2-z,$(call sampler,$(it),ibm1,--model $(it) --step published $(schedule)))
$(foreach it,bhmm bhmm-z,$(call sampler,$(it)-ours,ibm1,--model $(it) $(schedule)))
$(call sampler,bhmm-normalised,ibm1,--model bhmm --jumps normalised $(schedule))

# $(call surplus,SYSTEM): how many more links it sets than BHMM.
surplus = $$(echo $(call mean,all_links,$1) $(call mean,all_links,bhmm) | \
  awk '{ printf "%+.1f%%", ($$2 ? 100 * ($$1 / $$2 - 1) : 0) }')

table: $(call reports,ibm4 bhmm bhmm-ours bhmm-normalised bhmm-z bhmm-z-ours bibm2-z)
	@$(call heading,AER)
	@$(call row,Model 4,not given,ibm4)
	@$(call row,BHMM,not given,bhmm)
	@$(call row,the same with the exact step,,bhmm-ours)
	@$(call row,the same with normalised jumps too,,bhmm-normalised)
	@$(call row,BHMM-Z,not given,bhmm-z)
	@$(call row,the same with the exact step,,bhmm-z-ours)
	@$(call row,BIBM2-Z,not given,bibm2-z)
	@$(call heading,Links relative to BHMM)
	@$(call line,BHMM-Z,+39.5%,$(call surplus,bhmm-z))
	@$(call line,Model 4,+39.2%,$(call surplus,ibm4))
	@$(call heading,CPU seconds)
	@$(call row,BHMM / BHMM-Z,4860 / 16020,bhmm bhmm-z,seconds)
