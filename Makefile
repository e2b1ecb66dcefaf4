# Everything uses the release profile, so that HiGHS is compiled once.
TARGET := $(or $(CARGO_TARGET_DIR),target)
VENV := $(abspath $(TARGET))/venv
PYTHON := $(wildcard examples/*/*.py benches/*/*.py tests/*/*.py tests/*/*/*.py)
LINELAB := $(TARGET)/release/linelab

.PHONY: build demo dist test test-system lint bench bench-runner tools

build: tools
	cargo build --release --locked

demo: build
	@rm -f $(TARGET)/demo.db*
	$(LINELAB) run campaigns/tour.toml --db $(TARGET)/demo.db

dist: tools
	@scripts/need dist
	scripts/link-static $(TARGET)/linelab-static $(DIST_FLAGS)
	scripts/dist $(TARGET)/linelab-static

test: tools
	cargo test --release --locked

# The tests against a real Slurm, sshd, browser, pdflatex, CP-SAT, CBC, GLPK, CaDiCaL and HiGHS, and those
# of the archive. Needs root. With the tests' own feature, the archive reuses the crates built for them.
test-system: DIST_FLAGS := --features linelab-core/testing
test-system: dist $(VENV)/ready
	@scripts/need system
	PATH="$(VENV)/bin:$$PATH" scripts/with-slurm cargo test --release --locked --test cli -- --ignored

# Half a minute beside CP-SAT and DIDPPy. docs/performance.md has the long benchmarks.
bench: build $(VENV)/ready
	@rm -f $(TARGET)/bench.db*
	PATH="$(VENV)/bin:$$PATH" $(LINELAB) run benches/peers/short.toml --db $(TARGET)/bench.db

bench-runner: tools
	cargo bench --locked --bench runner

lint: tools $(VENV)/ready
	cargo fmt --all --check
	cargo clippy --release --locked --all-targets -- -D warnings
	$(VENV)/bin/ruff check --no-cache --line-length 120 $(PYTHON)
	$(VENV)/bin/ruff format --no-cache --line-length 120 --check $(PYTHON)
	for file in $(PYTHON); do $(VENV)/bin/mypy --strict --cache-dir $(TARGET)/mypy $$file || exit 1; done

$(VENV)/ready: scripts/requirements.txt
	@scripts/need python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	touch $@

tools:
	@scripts/need build
