# Riley and Gildea (2012), "Improving the IBM Alignment Models Using Variational Bayes". The
# paper's figures are for 10,000 pairs each of French, Chinese and German with English.
# paper.mk explains the variables; these are this Makefile's own:
#
#   ALPHA        the Dirichlet prior
#   ITERATIONS   of each model
#   HELD_EVERY   for perplexity, one line in this many is held out
#   ALPHAS       the priors to plot
#   SIZES        the numbers of lines to plot, none fewer than GOLD has
#
# The target `plots` draws $(WORK)/alpha.svg and $(WORK)/size.svg, each from a table beside it.

ALPHA ?= 0
ITERATIONS ?= 5
HELD_EVERY ?= 10
ALPHAS ?= 0 1e-6 1e-4 1e-3 1e-2 1e-1 1
SIZES ?= 1000 3000 10000 30000 100000
own := ALPHA ITERATIONS HELD_EVERY
include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))paper.mk

em := --em
vb := --vb --alpha $(ALPHA)
stage = $(call model,$1,$2,bayalign-train-em --model $3 $4 --iterations $(ITERATIONS))

# A system is named by how each stage so far was trained: Model 1, the HMM, Model 3, Model 4.
$(foreach a,em vb,$(call stage,$a,corpus,ibm1,$($a) --ties first) \
  $(foreach b,em vb,$(call stage,$a-$b,$a,hmm,$($b)) \
    $(foreach c,em vb,$(call stage,$a-$b-$c,$a-$b,ibm3,$($c)) \
      $(foreach d,em vb,$(call stage,$a-$b-$c-$d,$a-$b-$c,ibm4,$($d))))))
systems := em-em-em-em vb-em-em-em em-vb-em-em em-em-vb-em em-em-em-vb vb-vb-vb-vb

$(call stage,ibm2,em,ibm2,--ties first)
$(foreach it,0 1,$(call stage,ibm2-$(it),em,ibm2,--ties first --position-alpha $(it)))

# $(call perplexities,em or vb): the forward held-out perplexity in iterations 5, 15 and 25.
perplexities = $$(sed -En 's|^ibm1: [12]?5/25 forward held-out perplexity ([0-9.]+).*|\1|p' \
  $(WORK)/$1.perplexity | awk '{ printf "%s%s", (NR > 1 ? " / " : ""), $$1 }')

table: $(call reports,$(systems) ibm2 ibm2-0 ibm2-1) $(WORK)/em.perplexity $(WORK)/vb.perplexity
	@$(call heading,AER after Model 4 with VB in)
	@$(call row,none,14 / 42 / 43,em-em-em-em)
	@$(call row,Model 1,12 / 39 / 41,vb-em-em-em)
	@$(call row,HMM,14 / 42 / 42,em-vb-em-em)
	@$(call row,Model 3,14 / 42 / 43,em-em-vb-em)
	@$(call row,Model 4,14 / 42 / 43,em-em-em-vb)
	@$(call row,all,19 / 44 / 45,vb-vb-vb-vb)
	@$(call heading,AER of Model 2 with its positions by)
	@$(call row,EM / VB with alpha 0 / with alpha 1,little effect,ibm2 ibm2-0 ibm2-1)
	@$(call heading,Model 1's held-out perplexity)
	@$(call line,EM iteration 5 / 15 / 25,climbs,$(call perplexities,em))
	@$(call line,VB iteration 5 / 15 / 25,stays flat,$(call perplexities,vb))

$(WORK)/text.txt: $(CORPUS) $(WORK)/settings
	$(if $(filter %.zst,$<),zstd,gzip) -cdf < $< > $@

$(WORK)/heldout.txt: $(WORK)/text.txt
	awk 'NR % $(HELD_EVERY) == 0' $< > $@

$(WORK)/rest.state: $(WORK)/text.txt
	awk 'NR % $(HELD_EVERY) != 0' $< | bayalign-tokid -o $@

$(WORK)/%.perplexity: $(WORK)/rest.state $(WORK)/heldout.txt
	bayalign-init-ibm1 $($*) --iterations 25 --direction forward --heldout $(WORK)/heldout.txt $(FLAGS) $< \
	  2> $@ > /dev/null || { cat $@ >&2; false; }

# $(call stages,NAME,THE STATE TO START FROM,MODEL 1's ESTIMATOR): all four, ending in NAME.
stages = $(call stage,$1-ibm1,$2,ibm1,$3 --ties first) $(call stage,$1-hmm,$1-ibm1,hmm) \
  $(call stage,$1-ibm3,$1-hmm,ibm3) $(call stage,$1,$1-ibm3,ibm4)

$(foreach it,$(ALPHAS),$(call stages,alpha-$(it),corpus,--vb --alpha $(it)))
$(foreach it,$(SIZES),$(foreach a,em vb,$(call stages,first-$(it)-$a,first-$(it),$($a))))

$(SIZES:%=$(WORK)/first-%.state): $(WORK)/first-%.state: $(WORK)/text.txt
	test $$(wc -l < $<) -ge $* || { echo "$(CORPUS) has under $* lines; lower SIZES" >&2; false; }
	head -n $* $< | bayalign-tokid -o $@

.PHONY: plots $(WORK)/alpha.svg $(WORK)/size.svg
plots: $(WORK)/alpha.svg $(WORK)/size.svg

# $(call point,X,SYSTEM BY EM,SYSTEM BY VB)
point = printf '%s\t%s\t%s\n' $1 $(call mean,AER,$2) $(call mean,AER,$3);
plot = { printf '%s\tEM\tVB in Model 1\n' '$1'; $2 } > $(@:.svg=.tsv); \
  awk -v title='AER after Model 4' -f $(pipelines)plot.awk $(@:.svg=.tsv) > $@

$(WORK)/alpha.svg: $(call reports,em-em-em-em $(ALPHAS:%=alpha-%))
	$(call plot,α,$(foreach it,$(ALPHAS),$(call point,$(it),em-em-em-em,alpha-$(it))))

$(WORK)/size.svg: $(call reports,$(SIZES:%=first-%-em) $(SIZES:%=first-%-vb))
	$(call plot,sentence pairs,$(foreach it,$(SIZES),$(call point,$(it),first-$(it)-em,first-$(it)-vb)))
