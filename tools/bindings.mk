# The Python package and the MATLAB function; docs/architecture.md describes the targets.
.PHONY: python-suite test-pip test-octave find-header

BINDINGS_DEPS := $(if $(filter test,$(MAKECMDGOALS)),numpy) \
    $(patsubst test-%,%,$(filter test-pip test-octave,$(MAKECMDGOALS)))

bindings_test = MSSTAB_BUILD=$(abspath $(BUILD)) MAKEFLAGS= MAKELEVEL= \
    PYTHONPATH=$(CURDIR)/tests/system $(PYTHON) -B -m unittest discover -s tests/bindings -p '$(1)'

test: python-suite

python-suite: all
	@$(call bindings_test,test_python*.py)

test-pip: python-suite
	@$(call bindings_test,test_pip.py)

test-octave: all
	@$(call bindings_test,test_octave.py)

# For setup.py, which names what is missing before it builds.
find-header:
	@$(CC) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -include $(HEADER) -E -x c /dev/null >/dev/null
