# Feng and Cohn (2013), "A Markov Model of Machine Translation using Non-parametric Bayesian
# Inference". All but one of the paper's figures are BLEU on IWSLT05 Chinese and English, so higher
# is better; ours are AER, so lower is. paper.mk explains the variables; this Makefile's own are
#
#   ITERATIONS   of each sampler
#   SHARDS       of the parallel one
#
# The whole model's kept samples, from all of which the paper extracts phrases, are left in
# $(WORK)/samples.

METHOD ?= grow-diag-final
ITERATIONS ?= 1500
SHARDS ?= 3
own := ITERATIONS SHARDS
include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))paper.mk

$(giza)
ours := --model py-markov --iterations $(ITERATIONS)
printed := $(ours) --step published --jumps published --strength-shape 10 --strength-scale 0.1
$(call sampler,emission,ibm4,$(printed) --factors none)
$(call sampler,jump,ibm4,$(printed) --factors jump)
$(call sampler,fertility,ibm4,$(printed) --write-samples $(WORK)/samples{})
$(call sampler,ours,ibm4,$(ours))
$(call sampler,sharded,ibm4,$(printed) --shards $(SHARDS))
$(foreach it,grow-diag-final intersect,$(call sampler,from-$(it),ibm4,$(printed) --start-from $(it)))

# The paper scores the links of the last sample, and not the commonest links.
$(patsubst %,$(WORK)/last-%.links,$(call runs,fertility)): $(WORK)/last-fertility%links: $(WORK)/fertility%state
	folder=$(patsubst %.,%,$(WORK)/samples$*); \
	  bayalign-symmetrise --method $(METHOD) $$folder/$$(ls $$folder | wc -l | tr -d ' ').links > $@
	cp $(<:.state=.time) $(@:.links=.time)
last-fertility.sampled := yes

table: $(call reports,ibm4 emission jump fertility last-fertility ours sharded \
  from-grow-diag-final from-intersect)
	@$(call heading,BLEU there; AER here)
	@$(call row,Model 4,49.98,ibm4)
	@$(call row,finish and emission,51.54,emission)
	@$(call row,with jump,52.55,jump)
	@$(call row,with jump and fertility,53.41,fertility)
	@$(call row,the same with our defaults,,ours)
	@$(call row,in $(SHARDS) shards,no visible loss,sharded)
	@$(call row,from grow-diag-final,52.96,from-grow-diag-final)
	@$(call row,from the intersection,52.79,from-intersect)
	@$(call heading,F1)
	@$(call row,Model 4 / the last sample,64.9 / 65.7,ibm4 last-fertility,F1)
