# make            build/gridsplit
# make demo       defend the 39-bus system against a fault
# make test       all tests, plain and under AddressSanitizer and UBSan
# make lint       clang-format, clang-tidy, ruff and mypy; make format mends the layout
# make bench      all benchmarks, or make bench-search for one; INSTANCES=folder and GRIDS=folder choose the input
# make python     the Python package, in build/python; make stub writes its type stub again
# make dist       the sdist, and a wheel with its native libraries; make check-install tries both
# make windows    build/windows/gridsplit.exe, with MinGW; make test-windows tests it under Wine
# make examples   write examples/case39.m again

JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
VENV := build/venv
PYTHON := $(VENV)/bin/python
WINDOWS_LIBRARIES := build/windows-libraries
CONFIGURE := cmake -S . -G Ninja --log-level=WARNING
# Most of the time of the sanitized build and of clang-tidy goes on library headers, so these read them once.
ONE_FILE_A_TARGET := -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
WITH_PYTHON := -DGRIDSPLIT_PYTHON=ON -DPython_EXECUTABLE=$(abspath $(PYTHON))
CMAKE_BUILD := MAKEFLAGS= cmake --build
CPP_FILES = $(shell find include src cli cmake tools tests fuzz bench python examples -name '*.[ch]pp')

BUILD_PACKAGES := g++ cmake ninja-build libfmt-dev nlohmann-json3-dev libcli11-dev libmatio-dev libsuitesparse-dev \
  coinor-libclp-dev libeigen3-dev libspectra-dev libutfcpp-dev libutf8proc-dev libminizip-dev zlib1g-dev libpugixml-dev
TEST_PACKAGES := libgtest-dev libgmock-dev chromium fonts-dejavu-core
LINT_PACKAGES := clang-format clang-tidy
MINGW_PACKAGES := g++-mingw-w64-x86-64-posix libz-mingw-w64-dev
INSTANCE_BENCHES := paper_table search proofs disruption secure reading
OTHER_BENCHES := scaling flow flow_starts secure_cases simulation simulation_speed systems inverters protection verdicts defence peer_defence \
  report python interruption

include fuzz/fuzz.mk

.DEFAULT_GOAL := all
.PHONY: all demo test lint format bench examples clean python stub dist check-install windows test-windows lint-windows
.NOTPARALLEL:

all:
	@tools/install-packages $(BUILD_PACKAGES)
	@test -f build/build.ninja || $(CONFIGURE) -B build
	@$(CMAKE_BUILD) build -j $(JOBS) --target gridsplit_cli

demo: all
	build/gridsplit defend examples/case39.m --dynamics examples/case39-machines.csv \
	  --fault-bus 27 --fault-at 1 --clear-after 0.22 --report build/demo.html

test: $(VENV)/installed
	@tools/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(CONFIGURE) -B build -DGRIDSPLIT_TESTS=ON $(WITH_PYTHON)
	@$(CONFIGURE) -B build/sanitize $(ONE_FILE_A_TARGET) -DGRIDSPLIT_TESTS=ON -DGRIDSPLIT_SANITIZE=ON \
	  -DCMAKE_BUILD_TYPE=None
	@# The sanitized build takes about as long as the plain one and its tests, and each alone would leave a core idle.
	@$(CMAKE_BUILD) build/sanitize -j $(JOBS) --target gridsplit_cli library_tests > build/sanitize/build.log 2>&1 & \
	  $(CMAKE_BUILD) build -j $(JOBS) && ctest --test-dir build -j $(JOBS) --output-on-failure && \
	  $(PYTHON) -m pytest -n $(JOBS); \
	  plain=$$?; wait $$!; sanitized=$$?; cat build/sanitize/build.log; test $$plain = 0 && test $$sanitized = 0
	ctest --test-dir build/sanitize -j $(JOBS) --output-on-failure
	GRIDSPLIT=build/sanitize/gridsplit $(PYTHON) -m pytest -n $(JOBS) tests/cli -m "not slow_under_sanitizers"

lint: $(VENV)/installed
	@tools/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	@clang-format --dry-run --Werror $(CPP_FILES)
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m ruff check
	$(PYTHON) -m mypy
	@$(CONFIGURE) -B build/lint $(ONE_FILE_A_TARGET) -DGRIDSPLIT_TESTS=ON $(WITH_PYTHON)
	run-clang-tidy -p build/lint -j $(JOBS) -quiet -extra-arg=-Wno-unknown-warning-option \
	  -extra-arg=-Wreserved-identifier

format: $(VENV)/installed
	@tools/install-packages $(LINT_PACKAGES)
	@clang-format -i $(CPP_FILES)
	$(PYTHON) -m ruff format

bench: $(addprefix bench-,$(INSTANCE_BENCHES) $(OTHER_BENCHES))

bench-%: all python
	@tools/install-packages time
	@$(CMAKE_BUILD) build --target sweep call_time imperfect_data
	PYTHONPATH=build/python $(PYTHON) -m bench.$* $(if $(filter $*,$(INSTANCE_BENCHES)),$(INSTANCES) $(if $(GRIDS),--grids $(GRIDS))) $(OPTIONS)

python: all $(VENV)/installed
	@$(CONFIGURE) -B build $(WITH_PYTHON)
	@$(CMAKE_BUILD) build -j $(JOBS) --target _core

stub: python
	tools/write-stub $(abspath $(PYTHON)) python/gridsplit

dist: $(VENV)/installed
	@tools/install-packages $(BUILD_PACKAGES)
	@$(PYTHON) -m pip install --quiet --disable-pip-version-check build auditwheel patchelf
	rm -rf build/dist
	$(PYTHON) -m build --outdir build/dist
	PATH="$(abspath $(VENV))/bin:$$PATH" auditwheel repair --wheel-dir build/dist/wheel build/dist/*.whl

check-install: dist
	tools/check-install

windows: $(WINDOWS_LIBRARIES)/installed
	@tools/install-packages $(BUILD_PACKAGES) $(MINGW_PACKAGES)
	@$(CONFIGURE) -B build/windows --toolchain $(abspath cmake/windows/toolchain.cmake) \
	  -DCMAKE_PREFIX_PATH=$(abspath $(WINDOWS_LIBRARIES))
	@$(CMAKE_BUILD) build/windows -j $(JOBS) --target gridsplit_cli

test-windows: windows $(VENV)/installed
	@tools/install-packages wine wine64
	@$(CMAKE_BUILD) build/windows -j $(JOBS) --target worker_probe
	tools/test-under-wine $(abspath $(PYTHON))

# Compiles src/platform/ for Windows, which needs none of the solvers.
lint-windows:
	@tools/install-packages $(MINGW_PACKAGES) libfmt-dev
	@mkdir -p build/lint-windows && ln -sfn /usr/include/fmt build/lint-windows/fmt
	printf '#include "%s"\n' src/platform/*.cpp src/platform/windows/*.cpp | x86_64-w64-mingw32-g++-posix -std=c++20 \
	  -Wall -Wextra -Wpedantic -Wshadow -Werror -fopenmp-simd -Isrc -Iinclude -isystem build/lint-windows \
	  -DGRIDSPLIT_PROGRAM_FILE='"gridsplit.exe"' -c -x c++ - -o build/lint-windows/platform.o

$(WINDOWS_LIBRARIES)/installed: tools/build-windows-libraries cmake/windows/toolchain.cmake \
  cmake/windows/libraries/CMakeLists.txt
	@tools/install-packages $(BUILD_PACKAGES) $(MINGW_PACKAGES) dpkg-dev
	@MAKEFLAGS= tools/build-windows-libraries $(abspath $(WINDOWS_LIBRARIES)) $(JOBS)
	@touch $@

examples: all $(VENV)/installed
	@$(CMAKE_BUILD) build --target save_case
	build/save_case "$$($(PYTHON) -c 'from bench.cases import find_case; print(find_case("case39"))')" \
	  tools/case39-header.txt examples/case39.m

$(VENV)/installed: requirements-dev.txt
	@tools/install-packages python3-venv python3-dev
	@echo "Installing the Python packages of $< into $(VENV)"
	@python3 -m venv $(VENV)
	@$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

clean:
	rm -rf build
