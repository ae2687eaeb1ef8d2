# Sorts a corpus's lines into likely translations and the rest, by the score of `bayalign`.
#
#   make -f filter.mk CORPUS=crawl.txt MIN_SCORE=0.4
#   make -f filter.mk SOURCE=crawl.en TARGET=crawl.fr
#
# For each input FILE this writes OUT/kept/FILE and OUT/dropped/FILE. The scores are kept, so
# trying another MIN_SCORE trains nothing. docs/other-tools.md has the details.

# Uncompressed text with LF or CRLF line ends: one file of pairs, or a file for each side.
CORPUS =
SOURCE =
TARGET =
MIN_SCORE = 0.3
OUT = filtered
# Such as `--columns 2,3`, or `--counts clean.counts` to judge by a model of other text.
BAYALIGN_FLAGS =

ifneq ($(if $(CORPUS),$(words $(CORPUS) $(SOURCE) $(TARGET)),$(and $(SOURCE),$(TARGET),1)),1)
$(error name the text to filter: CORPUS=FILE, or SOURCE=FILE TARGET=FILE)
endif

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:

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

# The scores are on standard input. A bad line scores 0.
define divide
BEGIN { printf "" > kept; printf "" > dropped }
(getline line < file) <= 0 { uneven = 1; exit }
{ if ($$1 >= least) { print line > kept; n++ } else print line > dropped }
END {
	if (uneven || (getline line < file) > 0) {
		print file ": not plain text with LF or CRLF line ends" > "/dev/stderr"
		exit 1
	}
	printf "%s: kept %d of %d lines\n", file, n, NR
}
endef
export divide

.PHONY: all
all: $(scores)
	@mkdir -p $(OUT)/kept $(OUT)/dropped
	@for file in $(inputs); do \
		name=$$(basename "$$file"); \
		LC_ALL=C awk -v least=$(MIN_SCORE) -v file="$$file" -v kept="$(OUT)/kept/$$name" \
			-v dropped="$(OUT)/dropped/$$name" "$$divide" < $< || \
			{ rm -f "$(OUT)"/{kept,dropped}/"$$name"; exit 1; }; \
	done

$(scores): $(inputs)
	@mkdir -p $(@D)
	@rm -f $@.origin
	bayalign --scores $(settings) | cut -f 2 > $@.partial
	@mv $@.partial $@
	@echo '$(subst ','\'',$(settings))' > $@.origin
