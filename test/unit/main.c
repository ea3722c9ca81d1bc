/*
 * main.c
 *		Running the tests of the mathematics, with each set of kernels.
 */
#include <stdio.h>

#include "spectrum/space/processor.h"

#include "host.h"
#include "unit.h"

static int tests = 0;
static int failed_tests = 0;
static int failures = 0; /* of the current test */
static uint64_t state;

void
expect(bool holds, const char *text, const char *file, int line)
{
	if (!holds && failures++ < 5)
		printf("# %s:%d: %s\n", file, line, text);
}

/* Every test starts from the same seed. */
void
run_test(void (*test)(void), const char *name)
{
	failures = 0;
	state = 1;
	test();
	host_free_all();
	failed_tests += failures > 0;
	printf("%s %d - %s (%s)\n", failures ? "not ok" : "ok", ++tests, name,
		   kernels_use_avx2 ? "avx2" : "portable");
}

double
uniform(void)
{
	return next_uniform(&state);
}

int
below(int n)
{
	return (int) (uniform() * n);
}

int
main(void)
{
	test_regions();
	for (int vector = 0; vector <= HAVE_AVX2_KERNELS; vector++)
	{
		kernels_choose(vector);
		test_paper();
		test_spectra();
	}
	test_lookups();
	test_growth();
	test_census();
	printf("1..%d\n", tests);
	return failed_tests > 0;
}
