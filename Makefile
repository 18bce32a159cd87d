PYTHON ?= python3
BIN := .venv/bin
PACKAGES := combo plugins features
NATIVE := CMakeLists.txt $(shell find $(PACKAGES) -name '*.cpp' -o -name '*.hpp')

.PHONY: setup demo test lint bench bench-engines clean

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

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/pip install --quiet --no-build-isolation -Cbuild-dir=build/dev --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ONLY)

bench-engines: setup
	$(BIN)/python -m benchmarks.engines $(ONLY)

clean:
	rm -rf .venv build dist
