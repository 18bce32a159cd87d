PYTHON ?= python3
BIN := .venv/bin
PACKAGES := combo plugins features
NATIVE := CMakeLists.txt $(shell find $(PACKAGES) -name '*.cpp' -o -name '*.hpp')

.PHONY: setup demo test test-all lint fuzz sanitize bench bench-engines clean

setup: .venv/.built

.venv/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.built

# After a change to the C++, only the modules that changed are compiled again.
.venv/.built: .venv/.installed $(NATIVE)
	if [ ! -e $@ ] || [ -n "$$(find $^ -newer $@)" ]; then \
	  $(BIN)/pip install --quiet --no-build-isolation --no-deps -Cbuild-dir=build/dev --editable . ; fi
	touch $@

demo: setup
	mkdir -p build
	$(BIN)/combo combine examples/test/engines -s examples/test/source.txt -r examples/test/reference.txt \
	  -o build/combined.txt --report build/report.html
	$(BIN)/combo evaluate examples/test/engines build/combined.txt -r examples/test/reference.txt
	@echo "Open build/report.html in a browser."

test: setup
	$(BIN)/pytest -n auto -q

# Unlike `test`, this fails where a browser, the neural extra or a pretrained network is missing.
test-all: setup .venv/.neural
	COMBO_TEST_ALL=1 $(BIN)/pytest -n auto -q

# Asked for by name, the installed package gains its extra without being compiled again.
# With torch pinned, pip prefers a CPU build of that release, where it knows of one, to gigabytes of CUDA.
.venv/.neural: .venv/.installed
	$(BIN)/pip install --quiet torch==2.13.0 'combo-mt[neural]'
	touch $@

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

FUZZ ?= 500
fuzz: setup
	COMBO_FUZZ=$(FUZZ) $(BIN)/pytest -n auto -q tests/test_fuzzing.py

# The native modules, built with AddressSanitizer and UBSan in an environment of their own. Needs GCC on Linux.
# Python itself frees little at exit, so leaks are not looked for.
SANITIZED := build/sanitize/venv/bin
NATIVE_TESTS := tests/test_fuzzing.py tests/plugins/aligners tests/plugins/metrics tests/plugins/tuners \
  $(addprefix tests/plugins/decoders/,phrase scfg test_exhaustive.py test_splicing.py test_units.py) \
  $(addprefix tests/combo/,base/ngrams core/graph core/matching models/align models/lm smt/rules \
    smt/test_frozen_engines.py)
sanitize:
	test -x $(SANITIZED)/python || $(PYTHON) -m venv build/sanitize/venv
	$(SANITIZED)/pip install --quiet -Cbuild-dir=build/sanitize/native -Ccmake.define.COMBO_SANITIZE=ON \
	  -Ccmake.build-type=RelWithDebInfo -Cinstall.strip=false --editable '.[dev]'
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 COMBO_FUZZ=30 \
	  $(SANITIZED)/pytest -n auto -q --capture=sys $(NATIVE_TESTS)

bench: setup
	$(BIN)/pip install --quiet --no-build-isolation -Cbuild-dir=build/dev --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ONLY)

bench-engines: setup
	$(BIN)/python -m benchmarks.engines $(ONLY)

clean:
	rm -rf .venv build dist
