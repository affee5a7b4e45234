# The front door. CMake does the work; scripts/packages holds the package lists.
ORCHARD := build/bin/orchard
DEMO := library/wind.csd --seconds 8 --events examples/gale.jsonl
ROOTS ?= /var/tmp/orchard-roots

.PHONY: build demo studio test daw soak fuzz sanitize windows lint bench docs package clean-root clean

build:
	cmake --preset default
	cmake --build --preset default

demo:
	scripts/packages build
	$(MAKE) build
	$(ORCHARD) render $(DEMO) -o build/demo.wav
	@echo "Wrote build/demo.wav"
	@if $(ORCHARD) play --list-devices | grep -q ' Hz)'; then $(ORCHARD) play $(DEMO); \
	else echo "There is no audio device, so it was not played."; fi

studio:
	scripts/packages build
	$(MAKE) build
	mkdir -p projects
	$(ORCHARD) studio projects $(STUDIO_FLAGS)

test:
	scripts/packages build package test
	cmake --preset test
	cmake --build --preset test
	ctest --preset test

daw:
	scripts/packages build test daw
	$(MAKE) build
	/usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/daw

soak:
	scripts/packages build test
	$(MAKE) build
	/usr/bin/python3 -B tests/cli/soak.py $(SOAK_FLAGS)

fuzz:
	scripts/packages build test sanitize
	cmake --preset test
	scripts/fuzz

SANITIZERS := sanitize-address sanitize-thread sanitize-realtime
.PHONY: $(SANITIZERS)
sanitize: $(SANITIZERS)

$(SANITIZERS): sanitize-%:
	scripts/packages build test sanitize
	cmake --preset $*
	cmake --build --preset $*
	ctest --preset $*
	$(if $(filter thread,$*),ctest --preset thread-live-coding)

windows:
	scripts/packages build windows
	scripts/windows

lint:
	scripts/packages lint
	scripts/lint

bench:
	scripts/packages build test bench
	cmake --preset test
	cmake --build --preset test --target orchard_bench
	/usr/bin/python3 -B bench/run.py

docs:
	scripts/packages build test
	cmake --preset test
	cmake --build --preset test --target orchard_cli orchard_python orchard_device_options
	/usr/bin/python3 -B docs/reference/make.py

package:
	scripts/packages build package
	$(MAKE) build
	cpack --config build/CPackConfig.cmake -B build

clean-root:
	scripts/clean-root $(ROOTS) $(STAGES)

clean:
	rm -rf build build-* hosts/studio/web/node_modules
