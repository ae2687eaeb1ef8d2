# Gal and Blunsom (2013), "A Systematic Bayesian Treatment of the IBM Alignment Models". The
# paper's figures are for Chinese and English (FBIS), with GIZA++ as EM. paper.mk explains the
# variables; this Makefile's own is
#
#   ITERATIONS   of each Pitman-Yor stage

METHOD ?= grow-diag-final
include $(dir $(lastword $(MAKEFILE_LIST)))paper.mk

ITERATIONS ?= 50

STAGES := ibm1 hmm ibm3 ibm4

table: $(call reports,$(STAGES) $(STAGES:%=py-%))
	@$(call heading,AER by EM / Pitman-Yor)
	@$(call row,Model 1,Pitman-Yor is lower,ibm1 py-ibm1)
	@$(call row,HMM,Pitman-Yor is lower,hmm py-hmm)
	@$(call row,Model 3,both above the HMM,ibm3 py-ibm3)
	@$(call row,Model 4,34.4 / 32.9,ibm4 py-ibm4)

# Each stage starts from the one before.
$(WORK)/ibm1.state $(WORK)/py-ibm1.state: $(WORK)/corpus.state
$(WORK)/hmm.state: $(WORK)/ibm1.state
$(WORK)/ibm3.state: $(WORK)/hmm.state
$(WORK)/ibm4.state: $(WORK)/ibm3.state
$(WORK)/py-hmm.state: $(WORK)/py-ibm1.state
$(WORK)/py-ibm3.state: $(WORK)/py-hmm.state
$(WORK)/py-ibm4.state: $(WORK)/py-ibm3.state

$(STAGES:%=$(WORK)/%.state): $(WORK)/%.state:
	train-em --model $* --em $(FLAGS) $< -o $@

$(STAGES:%=$(WORK)/py-%.state): $(WORK)/%.state:
	sample --model $* --iterations $(ITERATIONS) $(FLAGS) $< -o $@
