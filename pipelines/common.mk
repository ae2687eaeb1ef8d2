# What every pipeline starts with. It must stay readable by the makes that it refuses.

# Older ones ignore .SHELLFLAGS and $(file <), and would hide failures and reuse stale files.
ifneq ($(filter 3.% 4.0 4.0.% 4.1 4.1.%,$(MAKE_VERSION)),)
$(error this is GNU make $(MAKE_VERSION), and 4.2 or later is needed; on macOS, `brew install make` installs it as gmake)
endif

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:

pipelines := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))

# $(call quoted,TEXT) is TEXT as one word of the shell.
quoted = '$(subst ','\'',$1)'
