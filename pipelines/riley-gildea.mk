# Riley and Gildea (2012), "Improving the IBM Alignment Models Using Variational Bayes". The
# paper's figures are for 10,000 pairs each of French, Chinese and German with English.
# paper.mk explains the variables; these are this Makefile's own:
#
#   ALPHA        the Dirichlet prior
#   ITERATIONS   of each model
#   HELD_EVERY   for perplexity, one line in this many is held out

include $(dir $(lastword $(MAKEFILE_LIST)))paper.mk

ALPHA ?= 0
ITERATIONS ?= 5
HELD_EVERY ?= 10

# A state is named by how each stage so far was trained: Model 1, the HMM, Model 3, Model 4.
SYSTEMS := em-em-em-em vb-em-em-em em-vb-em-em em-em-vb-em em-em-em-vb vb-vb-vb-vb
em := --em
vb := --vb --alpha $(ALPHA)

# $(call perplexities,em or vb): the forward held-out perplexity in iterations 5, 15 and 25.
perplexities = $$(sed -En 's|^ibm1: [12]?5/25 forward held-out perplexity ([0-9.]+).*|\1|p' \
  $(WORK)/$(1).perplexity | awk '{ printf "%s%s", (NR > 1 ? " / " : ""), $$1 }')

table: $(call reports,$(SYSTEMS)) $(WORK)/em.perplexity $(WORK)/vb.perplexity
	@$(call heading,AER after Model 4 with VB in)
	@$(call row,none,14 / 42 / 43,em-em-em-em)
	@$(call row,Model 1,12 / 39 / 41,vb-em-em-em)
	@$(call row,HMM,14 / 42 / 42,em-vb-em-em)
	@$(call row,Model 3,14 / 42 / 43,em-em-vb-em)
	@$(call row,Model 4,14 / 42 / 43,em-em-em-vb)
	@$(call row,all,19 / 44 / 45,vb-vb-vb-vb)
	@$(call heading,Model 1's held-out perplexity)
	@$(call line,EM iteration 5 / 15 / 25,climbs,$(call perplexities,em))
	@$(call line,VB iteration 5 / 15 / 25,stays flat,$(call perplexities,vb))

# $(call stage,MODEL,NAME BEFORE,NAME AFTER,em or vb)
define stage
$(WORK)/$(3).state: $(WORK)/$(2).state
	train-em --model $(1) $($(4)) --iterations $(ITERATIONS) $(FLAGS) $$< -o $$@
endef

$(foreach a,em vb,$(eval $(call stage,ibm1,corpus,$a,$a)) \
  $(foreach b,em vb,$(eval $(call stage,hmm,$a,$a-$b,$b)) \
    $(foreach c,em vb,$(eval $(call stage,ibm3,$a-$b,$a-$b-$c,$c)) \
      $(foreach d,em vb,$(eval $(call stage,ibm4,$a-$b-$c,$a-$b-$c-$d,$d))))))

$(WORK)/text.txt: $(CORPUS)
	@mkdir -p $(@D)
	$(if $(filter %.zst,$<),zstd,gzip) -cdf < $< > $@

$(WORK)/heldout.txt: $(WORK)/text.txt
	awk 'NR % $(HELD_EVERY) == 0' $< > $@

$(WORK)/rest.state: $(WORK)/text.txt
	awk 'NR % $(HELD_EVERY) != 0' $< | tokid -o $@

$(WORK)/%.perplexity: $(WORK)/rest.state $(WORK)/heldout.txt
	init-ibm1 $($*) --iterations 25 --direction forward --heldout $(WORK)/heldout.txt $(FLAGS) $< \
	  2> $@ > /dev/null || { cat $@ >&2; false; }
