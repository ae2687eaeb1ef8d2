# Zhao and Gildea (2010), "A Fast Fertility Hidden Markov Model for Word Alignment Using MCMC".
# The paper's figures are for 100,000 Chinese-English pairs. paper.mk explains the variables.

include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))paper.mk

$(giza)
# The HMM to beat is HMMF without its fertility, not that of GIZA++.
$(call model,plain-hmm,ibm1,bayalign-train-em --model hmm --plain --null-probability 0.2 --jump-smoothing 0)

printed := --ties first --count-draws
$(call sampler,ibm1f,corpus,--model ibm1f $(printed) --best-sample)
# Equation 1 has I + 1 NULL states, but the precision and recall of Table 1 fit a single one.
$(call sampler,ibm1f-single-null,corpus,--model ibm1f $(printed) --best-sample --single-null)
$(call sampler,ibm1f-ours,corpus,--model ibm1f --ties first --single-null)
$(foreach t,1 5 30,$(call sampler,hmmf-$t,ibm1,--model hmmf --samples $t $(printed)))
$(call sampler,hmmf-1-ours,ibm1,--model hmmf --samples 1)

systems := ibm1 ibm1f ibm1f-single-null ibm1f-ours plain-hmm hmmf-1 hmmf-5 hmmf-30 hmmf-1-ours ibm4
each_way = $(1:%=%:forward) $(1:%=%:reverse)

# $(call rows,FIELD,THE PAPER'S FOR IBM1,IBM1F,HMM,HMMF-1,HMMF-5,HMMF-30,IBM4)
define rows
@$(call heading,$1 forward / reverse)
@$(call row,IBM1,$2,$(call each_way,ibm1),$1)
@$(call row,IBM1F,$3,$(call each_way,ibm1f),$1)
@$(call row,IBM1F with a single NULL,$3,$(call each_way,ibm1f-single-null),$1)
@$(call row,the same with our counts and climb,,$(call each_way,ibm1f-ours),$1)
@$(call row,HMM,$4,$(call each_way,plain-hmm),$1)
@$(call row,HMMF-1,$5,$(call each_way,hmmf-1),$1)
@$(call row,the same with our counts and ties,,$(call each_way,hmmf-1-ours),$1)
@$(call row,HMMF-5,$6,$(call each_way,hmmf-5),$1)
@$(call row,HMMF-30,$7,$(call each_way,hmmf-30),$1)
@$(call row,IBM4,$8,$(call each_way,ibm4),$1)
endef

table: $(call reports,$(call each_way,$(systems)))
	$(call rows,AER,47.8 / 46.9,43.8 / 43.9,39.0 / 35.9,37.9 / 35.7,36.2 / 33.5,34.9 / 33.2,34.5 / 31.1)
	$(call rows,precision)
	$(call rows,recall)
	@$(call heading,CPU seconds for both directions)
	@$(call row,HMM / HMMF-1,over 5 to 1,plain-hmm:forward hmmf-1:forward,seconds)
	@$(call row,HMMF-5 / HMMF-30,,hmmf-5:forward hmmf-30:forward,seconds)
