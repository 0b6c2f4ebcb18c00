# make demo | test | lit | lint | bench | deb | library-trial | install-trial | firmware-trial | report-trial | slurm-trial
# LLVM=19 selects the older LLVM, and PROFILE=release runs the tests on the optimized build.

LLVM ?= 22
PROFILE ?= dev
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
BUILT := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
FEATURES := $(if $(filter 19,$(LLVM)),--features llvm19) $(CARGO_FLAGS)
PYTHON_TOOLS := $(TARGET)/python/bin
FIRMWARE_TOOLS := cmake gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm qemu-system-misc \
	gcc-avr avr-libc simavr mspdebug nodejs

.PHONY: demo test lit lint bench deb library-trial install-trial firmware-trial report-trial slurm-trial setup release

demo: release
	@examples/show $(TARGET)/release/simba-opt clang-$(LLVM)

test: lit
	@scripts/install-packages redis-server qemu-user
	cargo test --locked --profile $(PROFILE) $(FEATURES)

lit: setup $(PYTHON_TOOLS)/lit
	cargo build --locked --profile $(PROFILE) $(FEATURES)
	$(PYTHON_TOOLS)/lit --succinct --verbose lit -Dbuilt=$(BUILT) -Dllvm=$(LLVM)

lint: setup $(PYTHON_TOOLS)/ruff $(PYTHON_TOOLS)/mypy
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo check --locked
	cargo clippy --locked --no-default-features -- -D warnings
	$(PYTHON_TOOLS)/ruff check
	$(PYTHON_TOOLS)/ruff format --check
	$(PYTHON_TOOLS)/mypy

# BENCH passes options of the plugin, as in: make bench BENCH='--effort deep'
bench: BUILD = --plugin $(TARGET)/release/libsimba_opt.so --llvm $(LLVM) $(BENCH)
bench: release
	@scripts/install-packages valgrind redis-server qemu-user libclang-rt-$(LLVM)-dev libnewlib-dev wasi-libc \
		$(patsubst %,libc6-dev-%-cross,arm64 armhf riscv64) \
		$(patsubst %,gcc-%,aarch64-linux-gnu arm-linux-gnueabihf riscv64-linux-gnu) \
		gcc-arm-none-eabi gcc-riscv64-unknown-elf
	benches/bench.py time speed size firmware --held-out --shared-cache \
		--work $(TARGET)/programs $(BUILD)
	benches/branch_free.py $(BUILD)

deb: release
	@scripts/install-packages dpkg-dev
	scripts/build-deb $(TARGET)/release $(TARGET)/debian

library-trial: setup
	scripts/try-library $(TARGET)

install-trial: deb $(PYTHON_TOOLS)/lit
	@scripts/install-packages ccache $(FIRMWARE_TOOLS)
	scripts/try-installs $(TARGET)/debian/*.deb $(PYTHON_TOOLS)/lit

firmware-trial: release
	@scripts/install-packages $(FIRMWARE_TOOLS)
	scripts/try-firmware $(TARGET)/release examples

report-trial: setup
	@scripts/install-packages chromium
	cargo build --locked --profile $(PROFILE) $(FEATURES)
	scripts/try-report $(BUILT)/simba-mine

slurm-trial: release
	@scripts/install-packages slurm-wlm munge
	scripts/slurm/trial $(TARGET)/release/simba-mine tests/mine/corpus.ll

release: setup
	cargo build --locked --release $(FEATURES)

setup:
	@command -v cargo >/dev/null || { echo "Rust is missing: see https://rustup.rs" >&2; exit 1; }
	@scripts/install-packages llvm-$(LLVM)-dev llvm-$(LLVM)-tools clang-$(LLVM) lld-$(LLVM) \
		libz3-dev libsqlite3-dev g++ pkg-config

$(PYTHON_TOOLS)/pip:
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/install-packages python3-venv
	python3 -m venv $(TARGET)/python

$(addprefix $(PYTHON_TOOLS)/,lit ruff mypy): $(PYTHON_TOOLS)/%: | $(PYTHON_TOOLS)/pip
	$(PYTHON_TOOLS)/pip install --quiet --disable-pip-version-check -c scripts/python-tools.txt $*
