# Targets for those who work on msstab; docs/architecture.md describes them.
.PHONY: lint format check-suites system-suites sanitize test-mpi test-browser test-arm bench coverage line-coverage fuzz

C_FILES := $(wildcard include/*/*.h src/*/*.[ch] tests/*.[ch] tests/fuzz/*.c docs/*.c)
TYPED_PYTHON := $(wildcard tests/bench/*.py regions/*/*.py bindings/python/*/*.py) setup.py
SANITIZERS := -O2 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_SECONDS ?= 180
# A tenth of the default depth, which keeps the whole of .ci/run under ten minutes.
ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=22500

# Debian's packages are for Debian's own Python, which need not be the first on the path.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

format:
	clang-format -i $(C_FILES)

lint: $(patsubst %.c,$(BUILD)/tidy/%,$(filter %.c,$(C_FILES))) | $(AFTER_DEPS)
	clang-format --dry-run -Werror $(C_FILES)
	sh tools/check-layers.sh
	shellcheck .ci/run tools/*.sh tools/*.bash
	$(PYTHON) -m flake8 --max-line-length 100 tests regions bindings setup.py
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy $(TYPED_PYTHON)

$(BUILD)/tidy/src/cli/ranks: TIDY_FLAGS = $(if $(filter 1,$(MPI)),$(MPI_FLAGS))

$(BUILD)/tidy/%: %.c $(filter %.h,$(C_FILES)) .clang-tidy | $(AFTER_DEPS)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(INCLUDES) $(ANALYSER) $(TIDY_FLAGS) 2>$@.log || { cat $@.log; false; }
	@touch $@

# Each file of tests is a job of its own, so that make runs them side by side.
SUITES := $(filter-out main support,$(basename $(notdir $(wildcard tests/*.c))))
SYSTEM_SUITES := $(patsubst tests/system/test_%.py,%,$(wildcard tests/system/test_*.py))

check-suites: $(SUITES:%=check-suite-%)
system-suites: $(SYSTEM_SUITES:%=system-suite-%)

# Forking for each test would double the time; CK_FORK=yes tells which one crashes.
CK_FORK ?= no
check-suite-%: $(BUILD)/check
	@CK_FORK=$(CK_FORK) CK_RUN_SUITE=tests/$*.c $(EMULATOR) $(BUILD)/check

system-suite-%: all
	@MSSTAB_BUILD=$(abspath $(BUILD)) MAKEFLAGS= python3 -B -m unittest discover -s tests/system -p test_$*.py

# The fuzz targets run once on each kept input.
sanitize: sanitize-clang
	$(MAKE) BUILD=$(BUILD)/sanitize-clang CC=clang CFLAGS='$(SANITIZERS)' $(BUILD)/sanitize-clang/fuzzer
	$(BUILD)/sanitize-clang/fuzzer -verbosity=0 tests/fuzz/corpus/*/* tests/matrices/*

sanitize-%: | $(AFTER_DEPS)
	$(MAKE) BUILD=$(BUILD)/$@ CC=$* CFLAGS='$(SANITIZERS)' check-suites

test-mpi: $(BUILD)/msstab
	MSSTAB_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/system python3 -B -m unittest discover -s tests/mpi

test-browser: $(BUILD)/msstab
	MSSTAB_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/system python3 -B -m unittest discover -s tests/browser

# Check tests on 64-bit ARM, emulated. Some other suites take many minutes there, and one test of
# binary_files fails, as qemu ignores a limit on memory.
ARM_SUITES ?= kernels expressions radius stored
ARM_ROOT := $(abspath $(BUILD))/arm/root
ARM_LIB := $(ARM_ROOT)/usr/lib/aarch64-linux-gnu
ARM_PATH := $(ARM_LIB)/openblas-pthread:$(ARM_LIB):$(ARM_ROOT)/lib/aarch64-linux-gnu

$(ARM_ROOT)/.done: tools/arm-root.sh tools/deps.sh | $(AFTER_DEPS)
	sh tools/arm-root.sh $(@D)
	@touch $@

test-arm: $(ARM_ROOT)/.done
	PKG_CONFIG_SYSROOT_DIR=$(ARM_ROOT) PKG_CONFIG_LIBDIR=$(ARM_LIB)/pkgconfig:$(ARM_LIB)/openblas-pthread/pkgconfig \
	    $(MAKE) BUILD=$(BUILD)/arm CC=aarch64-linux-gnu-gcc MPI= CPPFLAGS='-isystem $(ARM_ROOT)/usr/include' \
	    LDFLAGS='-L$(ARM_LIB) -Wl,-rpath-link,$(ARM_PATH)' \
	    EMULATOR='qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$(ARM_PATH)' $(ARM_SUITES:%=check-suite-%)

bench: $(BUILD)/msstab
	@$(PYTHON) -c 'import scipy, numba' 2>/dev/null || { echo "Run 'make deps bench' to install the peers."; false; }
	$(PYTHON) -B tests/bench/bench.py $(BUILD)/msstab

coverage: $(BUILD)/msstab
	python3 -B tests/bench/coverage.py $(BUILD)/msstab

# Of the Check tests alone: the system tests link programs of their own, without gcov's runtime.
line-coverage: | $(AFTER_DEPS)
	rm -f $(BUILD)/$@/src/*/*.gcda $(BUILD)/$@/tests/*.gcda
	$(MAKE) BUILD=$(BUILD)/$@ CC=gcc CFLAGS='-O1 --coverage' check-suites
	@sh tools/line-coverage.sh $(BUILD)/$@

$(BUILD)/fuzzer: $(BUILD)/tests/fuzz/target.o $(LIBRARY)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $^ $(LIBS) -lz -o $@

# New inputs go into the build folder.
fuzz: | $(AFTER_DEPS)
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link' \
	    $(addprefix fuzz-,$(sort npz matlab $(notdir $(wildcard tests/fuzz/corpus/*))))

fuzz-%: $(BUILD)/fuzzer
	@mkdir -p $(BUILD)/$*
	FUZZ_TARGET=$* $< -max_total_time=$(FUZZ_SECONDS) -timeout=20 \
	    -verbosity=0 -print_final_stats=1 -artifact_prefix=$(BUILD)/$*- $(BUILD)/$* $(wildcard tests/fuzz/corpus/$*) \
	    $(if $(filter study,$*),regions) $(if $(filter matrix npz matlab,$*),tests/matrices)
