/*
 * fuzz.c
 *		libFuzzer targets: the type's binary and text input and a delta, each followed by all that
 *		the server does with what it accepts.  TARGET names the function to build for.
 *
 * A mutation would hardly ever pass the checksum, so the targets append a good one.
 */
#include <stdlib.h>

#include "spectrum/absorb.h"
#include "spectrum/changes.h"
#include "spectrum/estimate.h"
#include "spectrum/space/processor.h"

#include "../unit/host.h"

#define CHECKSUM_BYTES 4
#define ESTIMATES 6

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
void fuzz_binary(const uint8_t *data, size_t size);
void fuzz_text(const uint8_t *data, size_t size);
void fuzz_delta(const uint8_t *data, size_t size);

static uint64_t state;

static Bytes
resealed(const uint8_t *data, size_t size)
{
	BitWriter writer = writer_new();
	Bytes sealed;

	for (size_t i = 0; i + CHECKSUM_BYTES < size; i++)
		put_bits(&writer, data[i], 8);
	sealed = writer_seal(&writer);

	/* With no room to spare, so that reading past its end is caught. */
	sealed.data = RESIZE(sealed.data, uint8_t, sealed.size);
	return sealed;
}

static Key
some_key(const Axis *axis)
{
	static const Key others[] = {KEY_NEG_INF,	  -1,		   0,		1,
								 KEY_POS_INF - 1, KEY_POS_INF, KEY_NAN, KEY_NULL};
	int pick = (int) (next_uniform(&state) * (axis->nknots + 2));

	if (pick >= axis->nknots)
		return others[(int) (next_uniform(&state) * 8)];
	return key_shift(KEYS_INTEGER, axis->keys[pick], next_uniform(&state) < 0.5);
}

/* Names one value, or a few, in most columns. */
static void
look_up_in(const Spectrum *spectrum)
{
	Links links = links_new(spectrum);
	Region *region = region_constant(true);

	for (int c = 0; c < spectrum->ncolumns; c++)
	{
		KeySet set = keyset_empty;

		for (int n = next_below(&state, 3); n > 0; n--)
		{
			Key key = some_key(&spectrum->axes[c]);

			set = keyset_union(set, keyset_range(key, key));
		}
		if (set.n > 0)
			region = region_narrow(region, region_of(c, set));
	}
	spectrum_resolves(spectrum, region);
	if (isnan(spectrum_estimate(spectrum, &links, region)) ||
		isnan(spectrum_distinct(spectrum, region_slots(region))))
		abort();
}

static void
estimate_from(Spectrum *spectrum)
{
	spectrum_prepare(spectrum);
	for (int i = 0; i < ESTIMATES; i++)
	{
		Links links = links_new(spectrum);
		Region *region = region_constant(true);

		for (int a = 0; a < spectrum_naxes(spectrum); a++)
		{
			Key first = some_key(&spectrum->axes[a]);
			Key second = some_key(&spectrum->axes[a]);
			KeySet set = keyset_range(MIN_OF(first, second), MAX_OF(first, second));

			if (next_uniform(&state) < 0.5)
				region = region_narrow(region, region_of(a, i % 2 ? set : keyset_complement(set)));
		}
		if (i == 0 && spectrum->ncolumns > 1 && spectrum->axes[0].kind == spectrum->axes[1].kind &&
			spectrum->axes[0].kind != KEYS_CATEGORY)
			region = region_and(region, region_of_difference(spectrum, &links, (Link){0, 1},
															 keyset_range(1, KEY_NAN)));
		if (region && isnan(spectrum_estimate(spectrum, &links, region)))
			abort();
		look_up_in(spectrum);
	}
}

static void
write_to(Spectrum *spectrum)
{
	Points points = points_new(spectrum->ncolumns);

	for (int r = 0; r < 16; r++)
	{
		Key keys[MAX_COLUMNS];

		for (int c = 0; c < spectrum->ncolumns; c++)
			keys[c] = some_key(&spectrum->axes[c]);
		points_add(&points, keys, r % 3 ? 1 + r * r * r : -1);
	}
	spectrum_begin_fold(spectrum);
	spectrum_absorb(spectrum, &points);
	spectrum_drift(spectrum);
	spectrum_encode_within(spectrum, spectrum_encode(spectrum).size - 1);
}

static void
use_bytes(Bytes bytes)
{
	const char *problem;
	Spectrum *opened = spectrum_open(bytes.data, bytes.size, &problem);
	Spectrum *whole = spectrum_decode(bytes.data, bytes.size, &problem);

	if (opened)
		estimate_from(opened);
	if (whole)
	{
		spectrum_add(whole, spectrum_decode(bytes.data, bytes.size, &problem), 1);
		write_to(whole);
		estimate_from(whole);
	}
}

void
fuzz_binary(const uint8_t *data, size_t size)
{
	use_bytes(resealed(data, size));
}

void
fuzz_text(const uint8_t *data, size_t size)
{
	const char *problem;
	Bytes bytes =
		spectrum_bytes_from_text(memcpy(NEW_ZEROED(char, size + 1), data, size), &problem);

	if (bytes.data)
	{
		use_bytes(bytes);
		use_bytes(resealed(bytes.data, bytes.size));
	}
}

void
fuzz_delta(const uint8_t *data, size_t size)
{
	Bytes bytes = resealed(data, size);

	for (int ncolumns = 1; ncolumns <= MAX_COLUMNS; ncolumns++)
	{
		Changes changes = changes_new(ncolumns);
		int64_t lost_until;

		for (int twice = 0; twice < 2; twice++)
			delta_decode(bytes.data, bytes.size, &changes, &lost_until);
		points_cancel(&changes.points);
		points_thin(&changes.points, 8);
		if (llabs(changes_net(&changes)) > 8 * MAX_ROWS || changes_gross(&changes) < 0)
			abort();
		if (changes.sums)
			estimate_from(changes.sums);
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	state = size;
	kernels_choose(size % 2);
	TARGET(data, size);
	host_free_all();
	return 0;
}
