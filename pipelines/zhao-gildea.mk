# Zhao and Gildea (2010), "A Fast Fertility Hidden Markov Model for Word Alignment Using MCMC".
# The paper's figures are for 100,000 Chinese-English pairs. paper.mk explains the variables.

include $(dir $(lastword $(MAKEFILE_LIST)))paper.mk

SYSTEMS := ibm1 ibm1f ibm1f-single-null hmm hmmf-1 hmmf-5 hmmf-30 ibm4
each_way = $(addsuffix .forward,$(1)) $(addsuffix .reverse,$(1))

table: $(call reports,$(call each_way,$(SYSTEMS)))
	@$(call heading,AER forward / reverse)
	@$(call row,IBM1,47.8 / 46.9,$(call each_way,ibm1))
	@$(call row,IBM1F,43.8 / 43.9,$(call each_way,ibm1f))
	@$(call row,IBM1F with a single NULL,-,$(call each_way,ibm1f-single-null))
	@$(call row,HMM,39.0 / 35.9,$(call each_way,hmm))
	@$(call row,HMMF-1,37.9 / 35.7,$(call each_way,hmmf-1))
	@$(call row,HMMF-5,36.2 / 33.5,$(call each_way,hmmf-5))
	@$(call row,HMMF-30,34.9 / 33.2,$(call each_way,hmmf-30))
	@$(call row,IBM4,34.5 / 31.1,$(call each_way,ibm4))

$(WORK)/ibm1.state: $(WORK)/corpus.state
	init-ibm1 --em $(FLAGS) $< -o $@

$(WORK)/ibm1f.state: $(WORK)/corpus.state
	sample --model ibm1f $(FLAGS) $< -o $@

$(WORK)/ibm1f-single-null.state: $(WORK)/corpus.state
	sample --model ibm1f --single-null $(FLAGS) $< -o $@

# The baseline is HMMF without its fertility, not the HMM of GIZA++.
$(WORK)/hmm.state: $(WORK)/ibm1.state
	train-em --model hmm --plain --null-probability 0.2 --jump-smoothing 0 $(FLAGS) $< -o $@

$(WORK)/hmmf-%.state: $(WORK)/ibm1.state
	sample --model hmmf --samples $* $(FLAGS) $< -o $@

$(WORK)/ibm4.state: $(WORK)/ibm1.state
	train-em --model hmm $(FLAGS) $< | train-em --model ibm3 $(FLAGS) \
	  | train-em --model ibm4 $(FLAGS) -o $@
