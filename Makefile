PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
READY = $(VENV)/.ready
CLASS_READY = $(VENV)/.class-ready
PROXY = $(BIN)/configurable-http-proxy
WITH_PROXY = PATH="$(abspath $(BIN)):$$PATH"
# The matrices are small, and several BLAS threads only get in each other's way.
ONE_THREAD = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
# What test-lowest and test-latest run. `.ci/run` names a part of each.
TESTS ?= tests
LESSONS ?= notebooks

.PHONY: lab test test-long test-browser test-class test-released test-lowest test-latest
.PHONY: class hub-kit lint rounding notebooks figures site bench

lab: $(READY)
	$(BIN)/qpedu lab notebooks

# What a lecturer needs besides: nbgrader, JupyterHub and Notebook 7.
class: $(CLASS_READY)

# What a hub's machine needs, and no answers: the wheel, the tested versions and the settings.
hub-kit: $(READY)
	rm -f hub-kit/qpedu-*.whl
	$(BIN)/python -m pip wheel --no-deps --wheel-dir hub-kit .
	grep -h "==" requirements.txt requirements-class.txt > hub-kit/versions.txt
	cp classroom/jupyterhub_config.py hub-kit

test: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadgroup tests
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadfile --nbval --nbval-current-env notebooks

test-long: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -n 2 -m "long and not browser and not classroom" tests

# Tests that share an exported site are marked as a group, and stay together.
test-browser: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadgroup -m "browser and not classroom" tests

test-class: $(CLASS_READY) $(PROXY)
	$(ONE_THREAD) $(WITH_PROXY) $(BIN)/pytest -n 2 -m classroom tests/classroom

test-released: $(READY)
	$(ONE_THREAD) $(BIN)/pytest -n 2 --dist loadgroup tests/released

# Old versions have no wheels for a new Python, so give this one the oldest: PYTHON=python3.11.
# They also warn about one another at length, so the summary of warnings is left out.
test-lowest:
	$(PYTHON) -m venv --clear $(VENV)-lowest
	$(PYTHON) tools/lowest.py > $(VENV)-lowest/pins.txt
	$(VENV)-lowest/bin/python -m pip install --no-compile -r $(VENV)-lowest/pins.txt -e ".[test]"
	$(ONE_THREAD) $(VENV)-lowest/bin/pytest -n 2 --disable-warnings $(TESTS)

# No pins, and a deprecation warning from our code or from a cell is an error.
test-latest:
	$(PYTHON) -m venv --clear $(VENV)-latest
	$(VENV)-latest/bin/python -m pip install --no-compile . nbval pytest-xdist
	$(ONE_THREAD) IPYTHONDIR="$(CURDIR)/$(VENV)-latest/ipython" sh -c '\
	  mkdir -p "$$IPYTHONDIR/profile_default/startup" && \
	  cp tools/strict_warnings.py "$$IPYTHONDIR/profile_default/startup" && \
	  $(VENV)-latest/bin/pytest -n 2 --dist loadfile --nbval --nbval-current-env $(LESSONS)'

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

rounding: $(READY)
	$(ONE_THREAD) $(BIN)/python tools/rounding.py

notebooks: $(READY)
	$(ONE_THREAD) $(BIN)/python tools/notebooks.py

figures: $(READY)
	$(ONE_THREAD) $(BIN)/python tools/figures.py

site: $(READY)
	$(BIN)/qpedu export site

bench: $(READY) $(if $(filter hub,$(or $(ONLY),hub)),$(CLASS_READY) $(PROXY))
	$(BIN)/python -m pip install -q -e ".[bench]"
	$(ONE_THREAD) $(WITH_PROXY) $(BIN)/python -m benchmarks $(ONLY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("qpedu needs Python 3.11 or later. Name one: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

$(CLASS_READY): $(READY) requirements-class.txt
	$(BIN)/python -m pip install -r requirements-class.txt
	touch $@

# JupyterHub's proxy comes from npm. With this prefix it goes into the environment, beside the hub.
$(PROXY): | $(READY)
	npm install --global --prefix $(VENV) configurable-http-proxy@5.3.0
