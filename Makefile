# Every target sets up what it needs in .venv. See docs/architecture.md for the checks.
PYTHON ?= python3
BIN := .venv/bin
PY := $(BIN)/python
PYTEST := $(PY) -m pytest -n auto
CYTHON := $(shell find cvgeom -name '*.pyx' -o -name '*.px[di]')
KERNELS := $(shell find cvgeom -name '*.h' -o -name '*.cpp')
STUBBED := $(subst /,.,$(basename $(shell find cvgeom -name '*.pyi' -not -path '*/stubs/*')))
# Ends a command whose output matters only if it fails.
QUIETLY = >$@.log 2>&1 || { cat $@.log; exit 1; }

export PIP_DISABLE_PIP_VERSION_CHECK := 1
export NO_ALBUMENTATIONS_UPDATE := 1

.PHONY: build setup demo test lint bench figures fuzz wheels clean
.PHONY: check-sanitizers check-other-cpu check-package check-wheels

build: .venv/built
setup: .venv/built .venv/development

.venv/base: requirements/base.txt
	@echo "Making .venv, with NumPy, Cython and OpenCV"
	@test -x $(PY) || $(PYTHON) -m venv .venv
	@$(PY) -m pip install -q -r $< $(QUIETLY)
	@touch $@

.venv/development: .venv/base $(filter-out %/wheels.txt,$(wildcard requirements/*.txt))
	@echo "Installing the tests' tools and oracles"
	@$(PY) -m pip install -q -r requirements/base.txt -r requirements/development.txt $(QUIETLY)
	@$(PY) -m pip install -q --no-deps -r requirements/without-dependencies.txt $(QUIETLY)
	@$(PY) -m pip install -q --no-deps --upgrade --target .venv/opencv4 -r requirements/opencv4.txt $(QUIETLY)
	@touch $@

.venv/wheels: .venv/base requirements/wheels.txt
	@echo "Installing zig, and the tools that audit a wheel"
	@$(PY) -m pip install -q -r requirements/wheels.txt $(QUIETLY)
	@touch $@

.venv/built: .venv/base setup.py $(CYTHON) $(KERNELS)
	@echo "Compiling cvgeom. The first time takes a minute or two"
	@$(PY) setup.py -q build_ext --inplace $(QUIETLY)
	@touch $@

demo: build
	@PYTHONPATH=. $(PY) examples/demo.py $(if $(IMAGE),"$(IMAGE)")

test: setup
	$(PY) -m mypy.stubtest --concise --ignore-missing-stub --mypy-config-file pyproject.toml $(STUBBED)
	$(PYTEST)
	CVGEOM_ORACLE=4 PYTHONPATH=.venv/opencv4 $(PYTEST) -o 'python_files=test_parity*.py'

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(CYTHON)
	$(BIN)/clang-format --dry-run --Werror $(KERNELS) .ci/wheels/*.c
	$(BIN)/mypy

bench: setup
	$(PY) -m bench

figures: setup
	$(PY) -m bench.publish
	$(PY) -m docs.draw_pictures
	$(PY) -m docs.measure_differences

fuzz: setup
	CVGEOM_FUZZ_CALLS=1000000 $(PYTEST) tests/test_fuzz.py

wheels: .venv/wheels
	set -f; $(PY) .ci/wheels $(WHEELS)

check-wheels: .venv/wheels
	$(PY) .ci/wheels --quick windows-3.13 linux-3.14t

check-sanitizers check-other-cpu check-package: setup
	.ci/$(@:check-%=%)

clean:
	rm -rf build dist *.egg-info .venv/built
	find cvgeom -name '*.so' -delete
