# SPDX-License-Identifier: GPL-2.0-or-later
# `make` builds build/bin/powercut with its QEMU and its default kernel. CONTRIBUTING.md lists the targets.

MODULES := common model formats workloads waivers kernels vm tracer imagegen tester xfstests classifier explainer resources \
	pipeline pipeline/branches campaign report
LIBRARIES := glib-2.0 jansson libxxhash libarchive libkmod sqlite3 blkid libelf

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wno-format-nonliteral -Wstrict-prototypes \
	-Wmissing-prototypes -Wvla $(WERROR)
BASE_FLAGS := -std=gnu11 -D_GNU_SOURCE -I. $(WARNINGS)
HOST_FLAGS = $(BASE_FLAGS) $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES)))
HOST_LIBS = $(shell pkg-config --libs $(LIBRARIES)) -lm
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

# The GLib calls that order threads by futexes, which ThreadSanitizer cannot see: tests/threads/glib.c.
ORDERING := g_mutex_lock g_mutex_unlock g_cond_wait g_cond_wait_until g_once_init_enter g_once_init_leave \
	g_atomic_rc_box_release_full g_async_queue_push g_async_queue_pop g_thread_pool_new g_thread_pool_push \
	g_intern_string
THREADS := -O1 -g -fsanitize=thread
COVERAGE := -O0 --coverage -fprofile-update=atomic

BUILD := build
PARTS := $(BUILD)/lib/powercut
DATA := $(BUILD)/share/powercut
PROGRAM := $(BUILD)/bin/powercut
UNIT := $(BUILD)/bin/unit-tests
UNIT_OBJECTS := $(BUILD)/sanitized
PLUGINS = $(addprefix $(PARTS)/plugins/,btrfs f2fs fat xfs) $(if $(shell pkg-config --exists ext2fs 2>/dev/null && echo yes),$(PARTS)/plugins/ext)
PREFIX ?= /usr/local

# What guests run, and what only those of the tests do. These are unpacked, and never installed.
GUEST_PACKAGES := busybox-static e2fsprogs e2fsck-static fuse2fs dosfstools xfsprogs btrfs-progs f2fs-tools \
	exfatprogs jfsutils nilfs-tools udftools ntfs-3g mdadm mtd-utils dmsetup sqlite3 attr
TEST_PACKAGES := nvme-cli

CORE_SOURCES := $(wildcard $(MODULES:%=%/*.c))
CLI_SOURCES := $(wildcard cli/*.c)
GUEST_SOURCES := $(wildcard guest/*/*.c)
GUEST_SCRIPTS := $(wildcard guest/initramfs/*.sh xfstests/*.sh)
PLUGIN_SOURCES := $(wildcard plugins/*.c)
SANDBOX_SOURCES := $(wildcard sandbox/*.c)
UNIT_SOURCES := $(wildcard tests/unit/*.c)
FUZZ_SOURCES := $(wildcard tests/fuzz/*.c)
THREAD_SOURCES := $(wildcard tests/threads/*.c)
HOST_SOURCES := $(CORE_SOURCES) $(CLI_SOURCES) $(PLUGIN_SOURCES) $(UNIT_SOURCES) $(FUZZ_SOURCES) $(THREAD_SOURCES) \
	$(SANDBOX_SOURCES) packaging/launcher.c
C_FILES := $(HOST_SOURCES) $(GUEST_SOURCES) $(wildcard driver/*.c */*.h guest/*/*.h pipeline/*/*.h tests/*/*.h tests/*/*/*.c)
SHELL_FILES := .ci/run $(wildcard scripts/*.sh tools/*.sh packaging/*.sh kernel-config/*.sh tests/*.sh tests/*/*.sh) $(GUEST_SCRIPTS)
TEST_CASES := $(wildcard testcases/*/*.sh)

ifeq ($(MAKELEVEL),0)
MAKEFLAGS += --jobs=$(shell nproc) --no-print-directory
endif
.DELETE_ON_ERROR:
.PHONY: all program parts compile_commands.json demo test test-unit unit-tests test-long coverage fuzz fuzzers \
	races race-detectors install deb dist bench score lint lint-c format clean

# Packages come first, in a make of their own, since pkg-config needs them.
all:
	@scripts/install-packages.sh build
	@$(MAKE) parts compile_commands.json

compile_commands.json:
	@scripts/compile-commands.sh $(HOST_SOURCES) $(GUEST_SOURCES) $(wildcard tests/system/*/*.c) -- $(CC) $(HOST_FLAGS) $(CFLAGS)

program: $(PROGRAM) $(PARTS)/agent $(PARTS)/sandbox $(addprefix $(PARTS)/,$(notdir $(GUEST_SCRIPTS))) $(PLUGINS) \
	$(DATA)/profiles $(DATA)/testcases $(DATA)/kernel-config $(DATA)/driver $(DATA)/protocol $(DATA)/tools

parts: program
	@scripts/build-qemu.sh $(PARTS)/qemu
	@scripts/unpack-programs.sh $(PARTS)/guest $(GUEST_PACKAGES)
	@scripts/default-kernel.sh $(PROGRAM) $(PARTS)/kernel

demo: all
	$(PROGRAM) run thesis/mkdir --fs vfat,ext4
	@echo
	$(PROGRAM) run thesis/append thesis/rename thesis/unlink thesis/hardlink --fs vfat,ext4

test test-long: all
	@scripts/install-packages.sh $@
	@scripts/unpack-programs.sh $(BUILD)/test-programs $(TEST_PACKAGES)
	@$(MAKE) $(if $(filter test,$@),unit-tests,fuzzers race-detectors)
	@tests/run.sh $@ '$(value TESTS)'

test-unit:
	@scripts/install-packages.sh build
	@scripts/unpack-programs.sh $(PARTS)/guest $(GUEST_PACKAGES)
	@$(MAKE) unit-tests
	@tests/run.sh $@ '$(value TESTS)'

unit-tests: $(UNIT) $(PARTS)/sandbox $(DATA)/profiles $(DATA)/testcases

# A build of its own, whose unit tests share the program's objects. Some tests need the ordinary build too.
coverage: all
	@scripts/install-packages.sh test coverage
	@scripts/unpack-programs.sh $(BUILD)/test-programs $(TEST_PACKAGES)
	@$(MAKE) BUILD=$(BUILD)/coverage UNIT_OBJECTS=$(BUILD)/coverage/obj COUNTING='$(COVERAGE)' \
		SANITIZE=--coverage LDFLAGS=--coverage parts unit-tests
	@tests/coverage.sh $(BUILD)/coverage '$(value TESTS)' $(MODULES) cli plugins

fuzz: all
	@scripts/install-packages.sh fuzz
	@$(MAKE) fuzzers
	@tests/run.sh test-long '^fuzz/'

fuzzers: $(FUZZ_SOURCES:tests/fuzz/%.c=$(BUILD)/fuzz/bin/%)

races: all
	@scripts/install-packages.sh test
	@$(MAKE) race-detectors
	@tests/run.sh test-long '^races/'

race-detectors: $(BUILD)/threads/powercut $(BUILD)/threads/canary

install: all
	@packaging/install.sh $(BUILD) "$(DESTDIR)$(PREFIX)"

deb: all
	@scripts/install-packages.sh deb
	@packaging/deb.sh $(BUILD)

dist: all
	@scripts/install-packages.sh dist
	@$(MAKE) $(BUILD)/launcher
	@packaging/dist.sh $(BUILD)

bench: all
	@scripts/install-packages.sh test bench
	@tests/bench.sh

score: all
	@scripts/install-packages.sh test
	@tests/score.sh $(FAULTS)

lint:
	@scripts/install-packages.sh build lint
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck --external-sources $(SHELL_FILES)
	@shellcheck --shell=dash $(TEST_CASES)
	@shellcheck --exclude=SC1091,SC2154 reports/*/xfstest # xfstests defines the rest
	@$(MAKE) BUILD=$(BUILD)/lint WERROR=-Werror lint-c

lint-c: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(HOST_SOURCES) $(GUEST_SOURCES))

format:
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD) compile_commands.json

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(CC) $(HOST_FLAGS) $(CFLAGS) $(if $(filter guest/% sandbox/%,$<),,$(COUNTING)) -MMD -MP -c $< -o $@

$(BUILD)/sanitized/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(HOST_FLAGS) $(SANITIZE) -MMD -MP -c $< -o $@

$(BUILD)/tidy/%.ok: %.c $(BUILD)/obj/%.o .clang-tidy
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(HOST_FLAGS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

$(PROGRAM): $(patsubst %.c,$(BUILD)/obj/%.o,$(CORE_SOURCES) $(CLI_SOURCES))
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) $^ $(HOST_LIBS) -o $@

$(PARTS)/agent: $(patsubst %.c,$(BUILD)/obj/%.o,$(GUEST_SOURCES))
	@mkdir -p $(@D)
	@$(CC) -static -s $^ -o $@

$(BUILD)/filters.c: $(BUILD)/obj/sandbox/rules.o
	@$(CC) $^ -lseccomp -o $(BUILD)/rules && $(BUILD)/rules >$@

$(PARTS)/sandbox: $(patsubst %,$(BUILD)/obj/sandbox/%.o,main command confine kernel) $(BUILD)/filters.c | $(PARTS)/server.so
	@$(CC) -I. -static -s $^ -o $@

$(PARTS)/server.so: sandbox/server.c sandbox/far-reads.c $(wildcard sandbox/*.h) protocol/sandbox.h
	@mkdir -p $(@D)
	@$(CC) $(BASE_FLAGS) -O2 -fPIC -shared -s $(filter %.c,$^) -o $@

$(BUILD)/launcher: $(BUILD)/obj/packaging/launcher.o
	@$(CC) -static -s $^ -o $@

$(PARTS)/plugins/%: $(BUILD)/obj/plugins/%.o $(BUILD)/obj/plugins/plugin.o
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) $^ $(shell pkg-config --libs glib-2.0 $(if $(filter ext,$*),ext2fs)) -o $@

vpath %.sh guest/initramfs xfstests
$(PARTS)/%.sh: %.sh
	@install -D -m 644 $< $@

$(DATA)/%:
	@mkdir -p $(@D)
	@ln -sfnr $* $@

$(UNIT): $(patsubst %.c,$(UNIT_OBJECTS)/%.o,$(CORE_SOURCES) $(UNIT_SOURCES))
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) $^ $(HOST_LIBS) -o $@

$(BUILD)/threads/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(HOST_FLAGS) $(THREADS) -MMD -MP -c $< -o $@

$(BUILD)/threads/powercut: $(patsubst %.c,$(BUILD)/threads/%.o,$(CORE_SOURCES) $(CLI_SOURCES))
$(BUILD)/threads/canary: $(BUILD)/threads/tests/threads/canary.o
$(BUILD)/threads/powercut $(BUILD)/threads/canary: $(BUILD)/threads/tests/threads/glib.o
	@$(CC) $(THREADS) $(ORDERING:%=-Wl,--wrap=%) $^ $(HOST_LIBS) -o $@

$(BUILD)/fuzz/%.o: %.c
	@mkdir -p $(@D)
	@clang $(HOST_FLAGS) -w $(SANITIZE) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(BUILD)/fuzz/bin/%: $(BUILD)/fuzz/tests/fuzz/%.o $(CORE_SOURCES:%.c=$(BUILD)/fuzz/%.o)
	@mkdir -p $(@D)
	@clang $(SANITIZE) -fsanitize=fuzzer $^ $(HOST_LIBS) -o $@

.SECONDARY:
-include $(wildcard $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)
