# Gal and Blunsom (2013), "A Systematic Bayesian Treatment of the IBM Alignment Models". The
# paper's figures are means of three runs on Chinese and English (FBIS), with GIZA++ as EM.
# paper.mk explains the variables; this Makefile's own is
#
#   ITERATIONS   of each Pitman-Yor stage; twice as many from random links

METHOD ?= grow-diag-final
ITERATIONS ?= 50
own := ITERATIONS
include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))paper.mk

$(giza)
schedule := --iterations $(ITERATIONS)
printed_hmm := --model py-hmm --step published --length generated
printed := --step published --null-term published

# Each stage starts from the one before.
$(call sampler,py-ibm1,corpus,--model py-ibm1 $(schedule))
$(call sampler,py-hmm,py-ibm1,$(printed_hmm) $(schedule))
$(call sampler,py-ibm3,py-hmm,--model py-ibm3 $(printed) $(schedule))
$(call sampler,py-ibm4,py-ibm3,--model py-ibm4 $(printed) $(schedule))
$(call sampler,py-hmm-ours,py-ibm1,--model py-hmm $(schedule))
$(call sampler,py-ibm3-ours,py-hmm-ours,--model py-ibm3 $(schedule))
$(call sampler,py-ibm4-ours,py-ibm3-ours,--model py-ibm4 $(schedule))

twice := --iterations $(shell echo $$((2 * $(ITERATIONS))))
$(call sampler,py-hmm-random,corpus,$(printed_hmm) $(twice))
$(call sampler,py-ibm4-random,corpus,--model py-ibm4 $(printed) $(twice))
# With no iterations, Model 1 and the HMM leave Model 4 uniform tables to start from.
$(call model,ibm1-uniform,corpus,bayalign-init-ibm1 --em --iterations 0)
$(call model,hmm-uniform,ibm1-uniform,bayalign-train-em --model hmm --iterations 0)
$(call model,ibm4-uniform,hmm-uniform,bayalign-train-em --model ibm4)

later := hmm ibm3 ibm4

table: $(call reports,ibm1 py-ibm1 $(later) $(later:%=py-%) $(later:%=py-%-ours) \
  py-hmm-random py-ibm4-random ibm4-uniform)
	@$(call heading,AER by EM / Pitman-Yor)
	@$(call row,Model 1,Pitman-Yor is lower,ibm1 py-ibm1)
	@$(call row,HMM,Pitman-Yor is lower,hmm py-hmm)
	@$(call row,the same with our defaults,,hmm py-hmm-ours)
	@$(call row,Model 3,both above the HMM,ibm3 py-ibm3)
	@$(call row,the same with our defaults,,ibm3 py-ibm3-ours)
	@$(call row,Model 4,34.4 / 32.9,ibm4 py-ibm4)
	@$(call row,the same with our defaults,,ibm4 py-ibm4-ours)
	@$(call heading,AER with no earlier stage)
	@$(call row,Model 4 by EM / Pitman-Yor,Pitman-Yor is far better,ibm4-uniform py-ibm4-random)
	@$(call row,Pitman-Yor HMM / Model 4,level in BLEU,py-hmm-random py-ibm4-random)
