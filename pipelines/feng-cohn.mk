# Feng and Cohn (2013), "A Markov Model of Machine Translation using Non-parametric Bayesian
# Inference". The paper's figures are BLEU on IWSLT05 Chinese and English, so higher is better;
# ours are AER, so lower is. paper.mk explains the variables; these are this Makefile's own:
#
#   ITERATIONS   of each sampler
#   SHARDS       of the parallel one
#
# The whole model's kept samples, from all of which the paper extracts phrases, are left in
# $(WORK)/samples.

METHOD ?= grow-diag-final
include $(dir $(lastword $(MAKEFILE_LIST)))paper.mk

ITERATIONS ?= 1500
SHARDS ?= 3

# The options of each system.
SYSTEMS := emission jump fertility sharded
emission := --factors none
jump := --factors jump
fertility := --factors both --write-samples $(WORK)/samples
sharded := --factors both --shards $(SHARDS)

table: $(call reports,ibm4 $(SYSTEMS))
	@$(call heading,BLEU there; AER here)
	@$(call row,Model 4,49.98,ibm4)
	@$(call row,finish and emission,51.54,emission)
	@$(call row,with jump,52.55,jump)
	@$(call row,with jump and fertility,53.41,fertility)
	@$(call row,the same in $(SHARDS) shards,no visible loss,sharded)

$(WORK)/ibm4.state: $(WORK)/corpus.state
	init-ibm1 --em $(FLAGS) $< | train-em --model hmm $(FLAGS) | train-em --model ibm3 $(FLAGS) | \
	  train-em --model ibm4 $(FLAGS) -o $@

$(SYSTEMS:%=$(WORK)/%.state): $(WORK)/%.state: $(WORK)/ibm4.state
	sample --model py-markov $($*) --iterations $(ITERATIONS) $(FLAGS) $< -o $@
