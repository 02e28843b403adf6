PYTHON ?= python3
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.15
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard $(addprefix src/hsrbilevel/_core/,*.pyx */*.pxd */*.h))
# The tests whose outcome depends on how the kernels were built.
KERNEL_TESTS := tests/assignment tests/search/test_control.py tests/timed tests/made -m "not long and not many"
# With INSTALL=wheel the environment gets the wheel that is built from the sdist, in place of a link to the checkout.
INSTALL ?= editable
SOURCE := $(if $(filter wheel,$(INSTALL)),build/sdist,.)

.PHONY: run test test-builds test-checked test-install test-oldest test-newest oracles lint bench bench-quick clean

run: $(VENV)/built
	$(BIN)/hsrbilevel solve

test: $(VENV)/extra-test
	$(BIN)/pytest -q -n auto --dist worksteal

# `test` takes the widest kernels that this processor has. These are the others.
test-builds: $(VENV)/extra-test
	for build in $$($(BIN)/python -c "from hsrbilevel._core import USABLE_BUILDS as all; print(*all[:-1])"); do \
	HSRBILEVEL_KERNELS=$$build $(BIN)/pytest -q $(KERNEL_TESTS) || exit; done

# A copy of the package with the sanitisers, which must load before Python. This needs GCC on Linux.
test-checked: $(VENV)/extra-test
	cd $(SOURCE) && HSRBILEVEL_CHECKED=1 $(abspath $(BIN))/python setup.py -q build \
	--build-lib $(CURDIR)/build/checked/lib --build-temp $(CURDIR)/build/checked/temp
	PYTHONPATH=build/checked/lib ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	$(BIN)/pytest -q $(KERNEL_TESTS)

# From the wheel into a clean environment outside the checkout.
test-install: build/wheel/built
	$(BIN)/python tests/check_install.py build/wheel/*.whl

# Solves the tests' small cases again with the reference solvers.
oracles: $(VENV)/extra-test
	$(BIN)/python -m tests.reference.stored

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

$(VENV)/builder: | $(BIN)/python
	$(BIN)/pip install -q "setuptools>=77.0.1" "Cython>=3.1"
	touch $@

ifeq ($(INSTALL),wheel)
$(VENV)/built: build/wheel/built
	$(BIN)/pip uninstall -q -y hsrbilevel
	$(BIN)/pip install -q build/wheel/*.whl
	touch $@
else
$(VENV)/built: $(KERNELS) setup.py pyproject.toml | $(VENV)/builder
	$(BIN)/pip install -q --no-build-isolation -e .
	touch $@
endif

build/wheel/built: $(shell find src/hsrbilevel -type f ! -name '*.pyc' ! -name '*.so') setup.py pyproject.toml | $(VENV)/builder
	rm -rf build/wheel build/sdist && mkdir -p build/sdist
	$(BIN)/python setup.py -q sdist --dist-dir build/wheel
	tar -xzf build/wheel/*.tar.gz --strip-components=1 -C build/sdist
	! find build/sdist -name '*.c' -o -name '*.so' | grep .
	$(BIN)/pip wheel -q --no-deps --no-build-isolation --wheel-dir build/wheel build/sdist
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
