# Everything uses the release profile, so that HiGHS is compiled once.
TARGET := $(or $(CARGO_TARGET_DIR),target)
LINELAB := $(TARGET)/release/linelab

.PHONY: build demo test test-system lint bench-runner tools

build: tools
	cargo build --release --locked

demo: build
	@rm -f $(TARGET)/demo.db*
	$(LINELAB) run campaigns/tour.toml --db $(TARGET)/demo.db

test: tools
	cargo test --release --locked

# The tests against a real Slurm, browser and pdflatex. Needs root.
test-system: tools
	@scripts/need system
	scripts/with-slurm cargo test --release --locked --test cli -- --ignored

bench-runner: tools
	cargo bench --locked --bench runner

lint: tools
	cargo fmt --all --check
	cargo clippy --release --locked --all-targets -- -D warnings

tools:
	@scripts/need build
