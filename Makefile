# The course's commands. `make help` lists them.

.DEFAULT_GOAL := course
# Otherwise make would delete a notebook that is saved during a run that is then interrupted.
.PRECIOUS: notebooks/%.ipynb

# Slow tools are built once into this folder, outside the checkout, and shared by every clone.
AFFINE_VOL_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/affine-vol
PYTHON ?= python3
EVCXR_VERSION := 0.22.0

# Notebooks run in their own folder, so relative settings are made absolute here.
at-home = $(subst ^~/,$(HOME)/,^$(1))
absolute = $(if $(filter ~/%,$(firstword $(1))),$(call at-home,$(1)),$(if $(filter /%,$(firstword $(1))),$(1),$(CURDIR)/$(1)))
override AFFINE_VOL_CACHE := $(call absolute,$(AFFINE_VOL_CACHE))
export AFFINE_VOL_CACHE
ifneq ($(AFFINE_VOL_DATA),)
override AFFINE_VOL_DATA := $(call absolute,$(AFFINE_VOL_DATA))
export AFFINE_VOL_DATA
endif
export AFFINE_VOL_EVCXR := $(AFFINE_VOL_CACHE)/evcxr-$(EVCXR_VERSION)/bin/evcxr_jupyter

# Jupyter keeps its settings apart from the user's own.
export JUPYTER_PATH := $(CURDIR)/build/jupyter
export JUPYTER_CONFIG_DIR := $(AFFINE_VOL_CACHE)/jupyter/config
export JUPYTER_DATA_DIR := $(AFFINE_VOL_CACHE)/jupyter/data
export JUPYTER_RUNTIME_DIR := $(AFFINE_VOL_CACHE)/jupyter/runtime

# $(call python,NAME) is the Python of the environment in tools/requirements/NAME.txt.
python = "$(AFFINE_VOL_CACHE)/python-$(1)/bin/python"
XTASK := cargo run --quiet --locked --package xtask --
NAMED := $(if $(ONLY),"$(ONLY)")

.PHONY: course test lab accept data site bench lint help clean kernel run rust-tests FORCE

course: run ## Run every notebook and check its figures (the default)
	@$(XTASK) check -- $(NAMED)

test: run rust-tests python-dev ## The same, after the Rust tests and the tests of the runner
	@echo "Testing the runner in the real kernel (about 2 minutes)"
	@$(call python,dev) -m pytest --quiet tools/tests
	@$(XTASK) check -- $(NAMED)

notebooks/%.ipynb: python-run kernel data FORCE ## Run and check one notebook
	@$(call python,run) -m tools.run "$*"
	@$(XTASK) check -- "$*"

accept: run ## Make the present figures the baselines (ONLY=NAME for one notebook)
	@$(XTASK) accept -- $(NAMED)

lab: python-lab python-run kernel data ## Open JupyterLab with the kernel ready (LAB_FLAGS are passed on)
	@$(call python,lab) -m tools.warm
	@$(call python,lab) -m tools.trust
	@$(call python,lab) -m jupyterlab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks \
		--MappingKernelManager.default_kernel_name=rust $(LAB_FLAGS)

site: python-site ## Build the course as static pages in build/site
	@$(call python,site) -m tools.pages

data: ## Download the market files, or verify those in AFFINE_VOL_DATA
	@test -e "$${CARGO_TARGET_DIR:-target}/debug/xtask" || echo "Compiling the figure check (about half a minute)"
	@$(XTASK) fetch

bench: python-bench kernel data ## Time the library beside QuantLib and NumPy (CASES picks some)
	@echo "Benchmarking (about 5 minutes, and 4 more to compile); keep the machine quiet"
	@AFFINE_VOL_PYTHON=$(call python,bench) AFFINE_VOL_PROGRESS=0 \
		cargo bench --quiet --locked --features market --bench against_peers -- $(CASES)

lint: python-dev ## Check formatting, clippy, the API docs, ruff and mypy
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --all-features
	$(call python,dev) -m ruff check
	$(call python,dev) -m ruff format --check
	$(call python,dev) -m mypy

clean: ## Forget the executed notebooks, the report and the site; the cache stays
	rm -rf build

help: ## List these commands
	@sed -n 's/^\([a-z%./]*\):.*## /\1	/p' Makefile | sed 's/%/NAME/' | expand -t 22

run: python-run kernel data
	@$(call python,run) -m tools.run $(NAMED)

rust-tests:
	@echo "Running the Rust tests (about 3 minutes, and 4 more to compile the first time)"
	cargo test --locked --workspace --all-features

# At these settings the kernel builds in half the time, and cells run as fast.
kernel:
	@test -x "$(AFFINE_VOL_EVCXR)" || { \
		echo "Building the Rust kernel for Jupyter, once (about 6 minutes on two cores)"; \
		CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=256 CARGO_PROFILE_RELEASE_LTO=off \
		cargo install --quiet --locked evcxr_jupyter@$(EVCXR_VERSION) \
			--target-dir "$(AFFINE_VOL_CACHE)/evcxr-build" --root "$(AFFINE_VOL_CACHE)/evcxr-$(EVCXR_VERSION)" \
		&& rm -rf "$(AFFINE_VOL_CACHE)/evcxr-build"; }

python-%: FORCE
	@$(PYTHON) tools/environment.py $*
