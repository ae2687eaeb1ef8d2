# Sorts a corpus's pairs into whole translations and the rest, by the score of `bayalign`.
#
#   make -f filter.mk CORPUS=crawl.txt.gz
#   make -f filter.mk SOURCE=crawl.en TARGET=crawl.fr BAYALIGN_FLAGS=--raw MIN_SCORE=0.8
#
# For each input FILE this writes OUT/kept/FILE and OUT/dropped/FILE, in the input's own form. The
# scores are kept, so trying another MIN_SCORE trains nothing. docs/filtering.md has the details.
include $(dir $(realpath $(lastword $(MAKEFILE_LIST))))common.mk

# Whatever `bayalign` reads: one file of pairs, or a file for each side.
CORPUS =
SOURCE =
TARGET =
MIN_SCORE = 0.5
OUT = filtered
# Such as `--raw --columns 2,3`, or `--counts clean.counts` to judge by a model of other text.
BAYALIGN_FLAGS =

ifneq ($(if $(CORPUS),$(words $(CORPUS) $(SOURCE) $(TARGET)),$(and $(SOURCE),$(TARGET),1)),1)
$(error name the text to filter: CORPUS=FILE, or SOURCE=FILE TARGET=FILE)
endif
inputs := $(CORPUS) $(SOURCE) $(TARGET)
ifneq ($(words $(sort $(notdir $(inputs)))),$(words $(inputs)))
$(error SOURCE and TARGET need different file names, since their results share a folder)
endif
ifeq ($(shell echo '$(MIN_SCORE)' | grep -Ex '0|0?\.[0-9]+|1(\.0*)?'),)
$(error MIN_SCORE is a number from 0 to 1, not `$(MIN_SCORE)`)
endif

# Scores of other files or flags would look up to date.
text := $(if $(CORPUS),$(CORPUS),-s $(SOURCE) -t $(TARGET))
settings := $(strip $(text) $(BAYALIGN_FLAGS))
scores := $(OUT)/scores
ifneq ($(file < $(scores).origin),$(settings))
.PHONY: $(scores)
endif

# A JSON line ends with the score and any reason. No token can hold these keys with bare quotes.
define score_and_reason
{
	match($$0, /"score":[0-9.]+/); print substr($$0, RSTART + 8, RLENGTH - 8) > scores
	print match($$0, /"reason":"[a-z-]+"/) ? substr($$0, RSTART + 10, RLENGTH - 11) : "" > reasons
}
END { printf "" > scores; printf "" > reasons }
endef

# A pair that scores 0.5 or more has no reason, though a higher MIN_SCORE may drop it.
define report
$$1 >= least { kept++ }
$$1 < least { dropped[$$2 == "" ? "doubtful" : $$2]++ }
END {
	printf "%s: kept %d of %d lines\n", name, kept, NR
	fflush()
	for (reason in dropped) printf "%9d dropped as %s\n", dropped[reason], reason | "sort -rn"
}
endef

# Sets `layout` to those of its arguments that say where a file's records are.
define pick_layout
layout=()
while (($$#)); do
	case $$1 in
	--columns | --encoding) layout+=("$$1" "$$2"); shift ;;
	--columns=* | --encoding=* | --header | --header=* | --csv | --csv=*) layout+=("$$1") ;;
	esac
	shift
done
endef
export score_and_reason report pick_layout

# $(call select,FOLDER,FLAGS)
select = bayalign-select-pairs "$${layout[@]}" $(text) --min-score $(MIN_SCORE) $2 \
	-o $(OUT)/$1/$(notdir $(CORPUS)$(SOURCE)) \
	$(if $(TARGET),--target-output $(OUT)/$1/$(notdir $(TARGET))) < $(scores)

.PHONY: all
all: $(scores)
	@mkdir -p $(OUT)/kept $(OUT)/dropped
	@set -- $(BAYALIGN_FLAGS); eval "$$pick_layout"; $(call select,kept); $(call select,dropped,--below)
	@paste $(scores) $(OUT)/reasons | \
		LC_ALL=C awk -F '\t' -v least=$(MIN_SCORE) -v name='$(strip $(inputs))' "$$report"

$(scores): $(inputs)
	@mkdir -p $(@D)
	@rm -f $@.origin
	bayalign --scores --format jsonl $(settings) | \
		LC_ALL=C awk -v scores=$@.partial -v reasons=$(OUT)/reasons "$$score_and_reason"
	@mv $@.partial $@
	@echo $(call quoted,$(settings)) > $@.origin
