EXTENSION = dctsel
MODULE_big = dctsel
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c src/*/*/*/*.c)))
DATA_FILES = $(wildcard sql/install/dctsel--*.sql)

REGRESS = setup $(filter-out setup,$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
ISOLATION = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --inputdir=test/isolation --load-extension=dctsel

PG_CPPFLAGS = -I$(srcdir)/src
PG_CFLAGS = -fvisibility=hidden -fno-math-errno -Wno-psabi -MMD -MP $(WARNINGS)
SHLIB_LINK = -lm
EXTRA_CLEAN = build dctsel-*.zip $(OBJS:.o=.d)

PG_CONFIG ?= pg_config
export PG_CONFIG

# These goals install what they lack, PGXS included, so they must work without it.
SELF_CONTAINED = test demo bench valgrind fuzz lint dist deb

ifneq ($(filter $(SELF_CONTAINED),$(MAKECMDGOALS)),)
.PHONY: $(SELF_CONTAINED)
test:
	@test/run $(ONLY)
valgrind:
	@test/run valgrind
fuzz:
	@test/fuzz/run $(or $(SECONDS_EACH),600)
demo:
	@scripts/sandbox perl demo/demo.pl
bench:
	@bench/run "$(DATA)" $(ONLY)
lint:
	@scripts/lint
dist deb:
	@scripts/package $@
else
override DATA = $(DATA_FILES)

# Nothing here gains from being inlined by the JIT compiler.
override with_llvm = no

PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# The loops over a join's segments and blocks are left to the compiler's vectorizer.
src/spectrum/joins/%.o: CFLAGS += -ftree-vectorize -fno-trapping-math

# Which headers each object was made from.
-include $(OBJS:.o=.d)
endif
