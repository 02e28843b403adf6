PYTHON ?= python3
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.15
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard $(addprefix src/hsrbilevel/_core/,*.pyx */*.pxd */*.h))
# The tests whose outcome depends on how the kernels were built.
KERNEL_TESTS := tests/assignment tests/search/test_control.py -m "not long"

.PHONY: run test test-builds test-checked test-install test-oldest test-newest lint bench bench-quick clean

run: $(VENV)/built
	$(BIN)/hsrbilevel solve

test: $(VENV)/extra-test
	$(BIN)/pytest -q -n auto --dist worksteal

# `test` takes the widest kernels that this processor has. These are the others.
test-builds: $(VENV)/extra-test
	HSRBILEVEL_KERNELS=portable $(BIN)/pytest -q -n auto $(KERNEL_TESTS)
	HSRBILEVEL_KERNELS=avx2 $(BIN)/pytest -q -n auto $(KERNEL_TESTS)

# A copy of the package with bounds checks on. The sanitiser must load before Python; this needs GCC on Linux.
test-checked: $(VENV)/extra-test
	HSRBILEVEL_CHECKED=1 $(BIN)/python setup.py -q build --build-lib build/checked/lib --build-temp build/checked/temp
	PYTHONPATH=build/checked/lib ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	$(BIN)/pytest -q -n auto $(KERNEL_TESTS)

# From the sdist to a wheel, and from the wheel into a clean environment outside the checkout.
test-install: $(VENV)/extra-test
	$(BIN)/python tests/check_install.py

# The tests with the least version of all that pyproject.toml allows; and with the newest, Python included, on Clang.
# Each builds a copy of the source, so that the kernels in the checkout stay as they are.
test-newest: COMPILER := CC=clang LDSHARED="clang -shared"
test-oldest test-newest: test-%: build/%/environment
	rm -rf build/$*/source && mkdir build/$*/source
	tar -c --exclude='*.so' --exclude='*.egg-info' src setup.py pyproject.toml README.md | tar -x -C build/$*/source
	$(COMPILER) build/$*/bin/pip install -q --no-build-isolation --no-deps --force-reinstall build/$*/source
	build/$*/bin/pytest -q -n auto --dist worksteal

lint: $(VENV)/extra-lint $(VENV)/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/extra-bench
	$(BIN)/python -m benchmarks

bench-quick: $(VENV)/extra-bench
	$(BIN)/python -m benchmarks --quick

clean:
	rm -rf build dist src/*.egg-info src/hsrbilevel/_core/*.so $(VENV)/built $(VENV)/extra-*

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(KERNELS) setup.py pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q "setuptools>=77.0.1" "Cython>=3.1"
	$(BIN)/pip install -q --no-build-isolation -e .
	touch $@

# Only an extra's requirements: asking pip for .[extra] would compile the kernels again.
$(VENV)/extra-%: $(VENV)/built
	$(BIN)/python -c "import tomllib; extras = tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']; \
	print(*(need for extra in ('$*', 'report', 'cluster') for need in extras[extra] if 'hsrbilevel' not in need), sep='\n')" > $@.txt
	$(BIN)/pip install -q --no-compile -r $@.txt
	mv $@.txt $@

build/oldest/environment: INTERPRETER := $(OLDEST_PYTHON)
build/oldest/environment: BOUND := ==
build/newest/environment: INTERPRETER := $(NEWEST_PYTHON)
build/newest/environment: BOUND := >=
build/oldest/environment build/newest/environment: pyproject.toml
	$(INTERPRETER) -m venv --clear $(@D)
	$(@D)/bin/python -c "import tomllib; file = tomllib.load(open('pyproject.toml', 'rb')); project = file['project']; \
	needs = file['build-system']['requires'] + project['dependencies']; \
	needs += [need for extra in ('test', 'report', 'cluster') for need in project['optional-dependencies'][extra]]; \
	print(*(need.replace('>=', '$(BOUND)') for need in needs if 'hsrbilevel' not in need), sep='\n')" > $@.txt
	$(@D)/bin/pip install -q --no-compile -r $@.txt
	mv $@.txt $@
