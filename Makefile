# Needs only Python 3.11 or later, and make. To choose another Python: make lab PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
# A worker for each core. ARGS=-n0 runs the tests in one process.
PYTEST := $(BIN)/python -m pytest --numprocesses logical --maxprocesses 8
# Jupyter refuses to start as root, which is who most containers run as.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)
# The tests install nbgrader, whose menus would then turn up in make lab.
HIDE_NBGRADER := rm -rf .venv/etc/jupyter/*/nbgrader.json .venv/share/jupyter/labextensions/@jupyter/nbgrader

.PHONY: lab test quick lint site bench refresh

lab: .venv/has-formats
	$(BIN)/saekit lab -- $(AS_ROOT) $(ARGS)

test: .venv/has-test
	$(PYTEST) $(ARGS)

quick: .venv/has-test
	$(PYTEST) tests/core -m 'not slow' $(ARGS)

# mypy cannot follow package-dir, so it checks a copy laid out as the wheel is.
lint: .venv/has-lint .venv/has-formats .venv/has-site
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/docs
	cp -R saekit build/typed/ && cp -R widgets lessons build/typed/saekit/
	cp -R docs/site build/typed/docs/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p saekit -p docs.site

site: .venv/has-site
	rm -rf build/site
	$(BIN)/python -m docs.site build/site $(ARGS)

bench: .venv/has-test .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

refresh: .venv/has-kit
	$(BIN)/python -m saekit.lessons._refresh $(or $(ARGS),lessons/*.ipynb lessons/pack/slides_*.ipynb)

.venv/has-kit: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("saekit needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-formats .venv/has-test .venv/has-lint .venv/has-site .venv/has-bench: .venv/has-%: .venv/has-kit
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	$(if $(filter test,$*),$(HIDE_NBGRADER))
	touch $@
