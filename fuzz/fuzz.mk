# make fuzz   runs each target for FUZZ_SECONDS; FUZZ_TARGETS="raw cdf" chooses among them.
# A target is a file fuzz/NAME.cpp, seeded from tests/samples/NAME. What it finds is saved in build/fuzz.

FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/*.cpp)))

.PHONY: fuzz
fuzz: $(VENV)/installed
	@tools/install-packages $(BUILD_PACKAGES) clang libclang-rt-14-dev
	@$(CONFIGURE) -B build/fuzz $(ONE_FILE_A_TARGET) -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
	  -DGRIDSPLIT_SANITIZE=ON -DGRIDSPLIT_FUZZ=ON
	@$(CMAKE_BUILD) build/fuzz -j $(JOBS) --target $(FUZZ_TARGETS:%=fuzz_%)
	@mkdir -p $(FUZZ_TARGETS:%=build/fuzz/corpus/%) build/fuzz/corpus/mat
	@$(PYTHON) tests/support/mat_files.py build/fuzz/corpus/mat
	$(foreach name,$(FUZZ_TARGETS),build/fuzz/fuzz_$(name) -max_total_time=$(FUZZ_SECONDS) -timeout=10 -verbosity=0 \
	  -print_final_stats=1 -artifact_prefix=build/fuzz/$(name)- build/fuzz/corpus/$(name) \
	  $(wildcard tests/samples/$(name)) &&) true
