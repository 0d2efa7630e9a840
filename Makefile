# make [all] | deps | test | figures | install | uninstall | dist | clean
# make lint | format | sanitize | test-mpi | test-arm | bench | coverage | line-coverage | fuzz
# make test-pip | test-octave | test-browser
#      (see docs/architecture.md)
# Settings, also from config.mk: CC, CFLAGS, MPI=1, FLINT=0, PREFIX, DESTDIR, BUILD, BLAS_LIBS.
# V=1 prints whole commands.
-include config.mk

VERSION := $(shell sed -n 's/^.define MSS_VERSION "\(.*\)"/\1/p' include/msstab/msstab.h)
SONAME := libmsstab.so.$(firstword $(subst ., ,$(VERSION)))
BUILD ?= build
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CFLAGS ?= -O2 -g
OBJCOPY ?= objcopy
ifeq ($(origin CC),default)
CC := $(shell command -v cc >/dev/null && echo cc || echo gcc)
endif
ifeq ($(MAKELEVEL)$(filter clean uninstall,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc 2>/dev/null || echo 2)
endif

# pkg-config is asked only when a recipe runs, and so after `deps` has installed it.
BLAS_LIBS ?= -llapacke $(shell pkg-config --libs openblas 2>/dev/null || echo -llapack -lblas)
system = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(1) 2>/dev/null))
INCLUDES = -Iinclude -Isrc $(call system,arpack yaml-0.1) $(call system,openblas)
LIBS = -larpack $(BLAS_LIBS) -lyaml -lm -ldl -pthread
# A static link must also name the Fortran runtime of ARPACK and LAPACK, and ask for those of
# OpenBLAS's functions that src/base/blas.c refers to weakly.
OPENBLAS_CALLS := get_config get_parallel get_num_threads set_num_threads
QUADMATH = $(if $(filter /%,$(shell $(CC) -print-file-name=libquadmath.a)),-lquadmath)
STATIC_LIBS = $(OPENBLAS_CALLS:%=-Wl,-u,openblas_%) $(filter-out -lm,$(LIBS)) -lgfortran $(QUADMATH) -lm
LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp-simd -fno-math-errno -fno-trapping-math -Wall -Wextra
# Under sanitizers or without optimisation, clang warns of each loop that stays scalar.
LANGUAGE += $(if $(findstring clang,$(shell $(CC) --version 2>/dev/null)),-Wno-pass-failed)
COMPILE = $(CC) $(LANGUAGE) $(INCLUDES) -fPIC -fvisibility=hidden $(CPPFLAGS) $(CFLAGS) $(WERROR) -MMD -MP
MPI_FLAGS = -DMSS_WITH_MPI $(call system,ompi-c)
MPI_LIBS = $(if $(filter 1,$(MPI)),$(shell pkg-config --libs ompi-c))

# Without the headers of FLINT and Arb, absent.c stands for the rest of its folder.
FLINT ?= $(shell $(CC) $(INCLUDES) $(CPPFLAGS) -E src/exact/flint.h >/dev/null 2>&1 && echo 1 || echo 0)
SOURCE = $<

QUIET = $(if $(filter 1,$(V)),,@)
brief = $(if $(QUIET),@printf '  %-5s %s\n' $(1) '$@';)

objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
KERNEL_SOURCES := $(filter-out %/choose.c,$(wildcard src/kernels/*.c))
LIBRARY := $(call objects,$(filter-out src/cli/%,$(wildcard src/*/*.c))) $(BUILD)/style.o $(BUILD)/catalogue.o
# Besides the portable kernels; src/kernels/choose.c asks the processor for the same features.
VARIANTS := $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m | sed 's/$$/-/')),avx2 avx512)
FLAGS_avx2 := -mavx2 -mfma
FLAGS_avx512 := $(FLAGS_avx2) -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512
LIBRARY += $(foreach variant,$(VARIANTS),$(KERNEL_SOURCES:%.c=$(BUILD)/%.$(variant).o))
CLI := $(call objects,$(filter-out %/main.c,$(wildcard src/cli/*.c))) $(BUILD)/examples.o
TESTS := $(call objects,$(wildcard tests/*.c))
STUDIES := $(wildcard regions/*.yaml)
EXAMPLES := $(shell grep -LE '^(matrices|scheme-files):' $(STUDIES) /dev/null | grep yaml)

# In `make deps test`, nothing starts before the packages are there.
AFTER_DEPS := $(filter deps,$(MAKECMDGOALS))

.PHONY: all deps test figures install uninstall dist clean FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/msstab $(BUILD)/libmsstab.a $(BUILD)/libmsstab.so

deps:
	@sh tools/deps.sh build exact $(if $(filter 1,$(MPI)),mpi) $(filter bench fuzz lint,$(MAKECMDGOALS)) \
	    $(BINDINGS_DEPS) $(if $(filter test-browser,$(MAKECMDGOALS)),browser) \
	    $(if $(filter bench,$(MAKECMDGOALS)),xmds) $(if $(filter test-arm,$(MAKECMDGOALS)),arm)

# Changes when the settings do, so that everything is built again.
$(BUILD)/settings: FORCE | $(AFTER_DEPS)
	@mkdir -p $(@D)
	@echo '$(CC) $(CPPFLAGS) $(CFLAGS)' | cmp -s - $@ || echo '$(CC) $(CPPFLAGS) $(CFLAGS)' >$@

$(BUILD)/mpi-setting: FORCE | $(BUILD)/settings
	@echo '$(MPI)' | cmp -s - $@ || echo '$(MPI)' >$@

$(BUILD)/flint-setting: FORCE | $(BUILD)/settings
	@found=$(FLINT); echo $$found | cmp -s - $@ || echo $$found >$@

$(call objects,$(wildcard src/exact/*.c)): $(BUILD)/flint-setting
$(BUILD)/src/exact/%.o: SOURCE = \
    $(if $(filter $(if $(filter %/absent.c,$<),0,1),$(file <$(BUILD)/flint-setting)),$<,-x c /dev/null)
$(BUILD)/src/kernels/%.o: EXTRA = -ffp-contract=fast \
    $(if $(findstring -fsanitize,$(CFLAGS)),-DKERNELS_SANITIZED -fno-unroll-loops,-O3 -funroll-loops)
$(BUILD)/src/cli/ranks.o: EXTRA = $(if $(filter 1,$(MPI)),$(MPI_FLAGS))
$(BUILD)/src/cli/ranks.o: $(BUILD)/mpi-setting

$(BUILD)/src/%.o: src/%.c $(BUILD)/settings
	@mkdir -p $(@D)
	$(call brief,CC)$(COMPILE) -Wconversion $(EXTRA) -c $(SOURCE) -o $@

# UBSan keeps loops scalar, and sees the same source in the portable kernels.
VARIANT_FLAGS = $(if $(findstring -fsanitize,$(CFLAGS)),-fno-sanitize=undefined)
define variant_rule
$$(BUILD)/src/%.$(1).o: src/%.c $$(BUILD)/settings
	@mkdir -p $$(@D)
	$$(call brief,CC)$$(COMPILE) -Wconversion $$(EXTRA) $$(VARIANT_FLAGS) $$(FLAGS_$(1)) -DKERNELS_FOR_$(1) -c $$< -o $$@
endef
$(foreach variant,$(VARIANTS),$(eval $(call variant_rule,$(variant))))

$(BUILD)/tests/%.o: tests/%.c $(BUILD)/settings
	@mkdir -p $(@D)
	$(call brief,CC)$(COMPILE) -c $< -o $@

$(BUILD)/style.c: tools/embed.sh plots/style.gp | $(BUILD)/settings
	$(call brief,EMBED)sh tools/embed.sh PLOT_STYLE plots/style.gp >$@

$(BUILD)/catalogue.c: tools/embed.sh schemes/catalogue.yaml | $(BUILD)/settings
	$(call brief,EMBED)sh tools/embed.sh CATALOGUE schemes/catalogue.yaml >$@

$(BUILD)/examples.c: tools/embed.sh $(EXAMPLES) | $(BUILD)/settings
	$(call brief,EMBED)sh tools/embed.sh examples $(EXAMPLES) >$@

$(BUILD)/style.o $(BUILD)/catalogue.o $(BUILD)/examples.o: %.o: %.c $(BUILD)/settings
	$(call brief,CC)$(COMPILE) -c $< -o $@

# Through the archive, so that the program can call only what is public.
$(BUILD)/msstab: $(BUILD)/src/cli/main.o $(CLI) $(BUILD)/libmsstab.a
	$(call brief,LINK)$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) $(MPI_LIBS) -o $@

# One object with its internal names made local, so that they cannot clash with a program's.
$(BUILD)/libmsstab.a: $(LIBRARY)
	$(QUIET)$(LD) -r $^ -o $(BUILD)/libmsstab.o
	$(QUIET)$(OBJCOPY) --localize-hidden $(BUILD)/libmsstab.o
	$(call brief,AR)$(AR) rcs $@ $(BUILD)/libmsstab.o

$(BUILD)/libmsstab.so: $(LIBRARY)
	$(call brief,LINK)$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME) $^ $(LIBS) -o $@.$(VERSION)
	$(QUIET)ln -sf libmsstab.so.$(VERSION) $(BUILD)/$(SONAME)
	$(QUIET)ln -sf $(SONAME) $@

$(BUILD)/check: $(TESTS) $(CLI) $(LIBRARY)
	$(call brief,LINK)$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) $(MPI_LIBS) $(shell pkg-config --libs check) -o $@

test: check-suites system-suites

# The studies at the paper's full size take hours, and are run by hand.
figures: $(patsubst regions/%.yaml,figures/%/.done,$(filter-out %-full.yaml,$(STUDIES)))

figures/%/.done: regions/%.yaml $(BUILD)/msstab
	$(BUILD)/msstab run $< --out $(@D) --quiet
	@touch $@

SHARE = $(DESTDIR)$(PREFIX)/share
INSTALLED_LIBRARIES = libmsstab.a libmsstab.so libmsstab.so.$(VERSION) $(SONAME) pkgconfig/msstab.pc

install: all
	install -D -m 755 $(BUILD)/msstab "$(DESTDIR)$(PREFIX)/bin/msstab"
	install -D -m 644 include/msstab/msstab.h "$(DESTDIR)$(PREFIX)/include/msstab/msstab.h"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(SHARE)/msstab/regions" "$(SHARE)/doc/msstab/docs" "$(SHARE)/doc/msstab/plots"
	install -m 644 $(BUILD)/libmsstab.a $(BUILD)/libmsstab.so.$(VERSION) "$(DESTDIR)$(LIBDIR)"
	ln -sf libmsstab.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libmsstab.so"
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|; s|@LIBS@|$(STATIC_LIBS)|' \
	    tools/msstab.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/msstab.pc"
	install -D -m 644 docs/msstab.1 "$(SHARE)/man/man1/msstab.1"
	install -D -m 644 tools/completion.bash "$(SHARE)/bash-completion/completions/msstab"
	install -D -m 644 bindings/matlab/msstab.m "$(SHARE)/msstab/matlab/msstab.m"
	cp -R regions/. "$(SHARE)/msstab/regions"
	install -m 644 README.md "$(SHARE)/doc/msstab"
	install -m 644 docs/*.md docs/example.* "$(SHARE)/doc/msstab/docs"
	install -m 644 plots/* "$(SHARE)/doc/msstab/plots"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/msstab" $(INSTALLED_LIBRARIES:%="$(DESTDIR)$(LIBDIR)/%")
	rm -f "$(SHARE)/man/man1/msstab.1" "$(SHARE)/bash-completion/completions/msstab"
	rm -rf "$(DESTDIR)$(PREFIX)/include/msstab" "$(SHARE)/msstab" "$(SHARE)/doc/msstab"

dist:
	@mkdir -p $(BUILD)
	tar --sort=name --owner=0 --group=0 --exclude=__pycache__ --exclude='*.egg-info' \
	    --transform 's|^|msstab-$(VERSION)/|' -czf $(BUILD)/msstab-$(VERSION).tar.gz \
	    MANIFEST.in pyproject.toml setup.py bindings \
	    Makefile README.md .ci .clang-format .clang-tidy docs include plots regions schemes src tests tools

clean:
	rm -rf $(BUILD) figures

include tools/development.mk
include tools/bindings.mk
-include $(wildcard $(BUILD)/src/*/*.d $(BUILD)/tests/*.d)
