# Sorts a corpus's pairs into whole translations and the rest, by the score of `bayalign`.
#
#   make -f filter.mk CORPUS=crawl.txt.gz
#   make -f filter.mk SOURCE=crawl.en TARGET=crawl.fr BAYALIGN_FLAGS=--raw MIN_SCORE=0.8
#
# For each input FILE this writes OUT/kept/FILE and OUT/dropped/FILE, in the input's own form. The
# scores are kept, so trying another MIN_SCORE trains nothing.
# docs/reference/scores.md has the details.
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

# It reads the line numbers of the kept records and of the dropped ones, and then the reasons. A pair
# that scores 0.5 or more has no reason, though a higher MIN_SCORE may drop it.
define report
BEGIN {
	while ((getline line < kept_lines) > 0) kept++
	while ((getline line < dropped_lines) > 0) {
		while (at < line + 0 && (getline reason < reasons) > 0) at++
		dropped[reason == "" ? "doubtful" : reason]++
		others++
	}
	printf "%s: kept %d of %d %s\n", name, kept, kept + others, kept + others == lines ? "lines" : "records"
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

# $(call select,FLAGS)
select = bayalign-select-pairs "$${layout[@]}" $(text) --min-score $(MIN_SCORE) $1 < $(scores)
# $(call outputs,FOLDER)
outputs = -o $(OUT)/$1/$(notdir $(CORPUS)$(SOURCE)) \
	$(if $(TARGET),--target-output $(OUT)/$1/$(notdir $(TARGET)))

.PHONY: all
all: $(scores)
	@mkdir -p $(OUT)/kept $(OUT)/dropped
	@set -- $(BAYALIGN_FLAGS); eval "$$pick_layout"; \
		$(call select,$(call outputs,kept)); $(call select,--below $(call outputs,dropped)); \
		LC_ALL=C awk -v name='$(strip $(inputs))' -v reasons=$(OUT)/reasons -v lines="$$(wc -l < $(scores))" \
			-v kept_lines=<($(call select,--line-numbers)) \
			-v dropped_lines=<($(call select,--line-numbers --below)) "$$report"

$(scores): $(inputs)
	@mkdir -p $(@D)
	@rm -f $@.origin
	bayalign --scores --format jsonl $(settings) | \
		LC_ALL=C awk -v scores=$@.partial -v reasons=$(OUT)/reasons "$$score_and_reason"
	@mv $@.partial $@
	@echo $(call quoted,$(settings)) > $@.origin
