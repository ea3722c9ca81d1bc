/*
 * value_sample.c
 *		Following a column's distinct values through inserts and deletes.
 */
#include "spectrum/census/value_sample.h"

/* An open sample holds this many values.  A count that it makes is good to about 1%. */
#define MOST_OPEN_VALUES 4096
#define FULL_BITS 48

/* Closing shortens the fingerprints until the limit has this many bits. */
#define STORED_LIMIT_BITS 18

/* The count is stored in these parts of a value, so that rounding does not add up. */
#define VALUE_PARTS 64

/* A deleted value keeps its slot, with this in place of its rows. */
#define GONE (-1)

ValueSample
value_sample_empty(void)
{
	return (ValueSample){.bits = FULL_BITS, .limit = UINT64_C(1) << FULL_BITS};
}

static SampledValue *
slot_of(const OpenSample *open, uint64_t fingerprint)
{
	size_t at = fingerprint & open->mask;

	while (open->slots[at].rows != 0 && open->slots[at].fingerprint != fingerprint)
		at = (at + 1) & open->mask;
	return &open->slots[at];
}

/* Whatever the bytes are, the result ascends and lies below the limit.  Returns its length. */
static int
decode_entries(const ValueSample *sample, SampledValue *entries)
{
	BitReader reader = {.data = sample->entries.data, .size = sample->entries.size};
	uint64_t *numbers = NEW_ARRAY(uint64_t, 2 * sample->n);
	uint64_t next = 0;
	int n = 0;

	get_list(&reader, numbers, sample->n);
	get_list(&reader, numbers + sample->n, sample->n);
	for (; n < sample->n && numbers[n] < sample->limit - next; n++)
	{
		entries[n] = (SampledValue){next + numbers[n],
									(int64_t) MIN_OF(numbers[sample->n + n], MAX_ROWS) + 1};
		next = entries[n].fingerprint + 1;
	}
	host_free(numbers);
	return n;
}

static Bytes
encode_entries(const SampledValue *entries, int n)
{
	BitWriter writer = writer_new();
	uint64_t *numbers = NEW_ARRAY(uint64_t, n);

	for (int i = 0; i < n; i++)
		numbers[i] = entries[i].fingerprint - (i > 0 ? entries[i - 1].fingerprint + 1 : 0);
	put_list(&writer, numbers, n);
	for (int i = 0; i < n; i++)
		numbers[i] = entries[i].rows - 1;
	put_list(&writer, numbers, n);
	put_bits(&writer, 0, (int) (-writer.at % 8));
	host_free(numbers);
	return (Bytes){writer.data, writer.at / 8};
}

/* Fills a new hash table with those of some entries that are below the limit. */
static void
fill_slots(OpenSample *open, SampledValue *entries, size_t n)
{
	open->slots = NEW_ZEROED(SampledValue, open->mask + 1);
	open->sample.n = 0;
	for (size_t i = 0; i < n; i++)
		if (entries[i].rows > 0 && entries[i].fingerprint < open->sample.limit)
		{
			*slot_of(open, entries[i].fingerprint) = entries[i];
			open->sample.n++;
		}
	host_free(entries);
}

/* "additions" is the most values that will be added. */
OpenSample
value_sample_open(const ValueSample *sample, int64_t additions)
{
	OpenSample open = {*sample, (int) MIN_OF(sample->n + additions, MOST_OPEN_VALUES) + 1, 0, NULL};
	SampledValue *entries = NEW_ARRAY(SampledValue, sample->n);

	open.mask = ((size_t) 1 << bit_length(open.most + open.most / 2)) - 1;
	fill_slots(&open, entries, decode_entries(sample, entries));
	return open;
}

/* The chance that a value which is not in the column yet would show as new. */
static double
chance_of_notice(const ValueSample *sample)
{
	return ldexp((double) MAX_OF(sample->limit - sample->n, 1), -sample->bits);
}

/* If the value is new, it counts as "values" new ones.  That is 1 unless it stands for others. */
void
value_sample_add(OpenSample *open, uint64_t hash, int64_t rows, double values)
{
	ValueSample *sample = &open->sample;
	uint64_t fingerprint = hash >> (64 - sample->bits);
	SampledValue *slot;

	if (!value_is_sampled(sample, hash))
		return;
	slot = slot_of(open, fingerprint);
	if (slot->rows == 0)
	{
		sample->values = MIN_OF(sample->values + values / chance_of_notice(sample), MAX_ROWS);
		sample->n++;
	}
	*slot = (SampledValue){fingerprint, MIN_OF(slot->rows + rows, MAX_ROWS)};
	while (sample->n >= open->most)
	{
		sample->limit -= sample->limit / 4;
		fill_slots(open, open->slots, open->mask + 1);
	}
}

void
value_sample_remove(OpenSample *open, uint64_t hash, int64_t rows)
{
	ValueSample *sample = &open->sample;
	SampledValue *slot =
		value_is_sampled(sample, hash) ? slot_of(open, hash >> (64 - sample->bits)) : NULL;

	if (slot == NULL || slot->rows <= 0)
		return;
	slot->rows -= rows;
	if (slot->rows > 0)
		return;
	slot->rows = GONE;
	sample->values -= sample->values / sample->n;
	sample->n--;
}

/* Keeps at most "most" values, and frees the rest. */
ValueSample
value_sample_close(OpenSample *open, int most)
{
	ValueSample sample = open->sample;
	Key *sorted = NEW_ARRAY(Key, sample.n);
	SampledValue *entries = NEW_ARRAY(SampledValue, sample.n);
	int nsorted = 0;
	int dropped_bits;

	for (size_t i = 0; i <= open->mask; i++)
		if (open->slots[i].rows > 0)
			sorted[nsorted++] = (Key) open->slots[i].fingerprint;
	keys_sort(sorted, nsorted);
	if (nsorted > most)
		sample.limit = MAX_OF(sorted[most], 1);
	dropped_bits = MAX_OF(bit_length(sample.limit - 1) - STORED_LIMIT_BITS, 0);
	sample.limit >>= dropped_bits;
	sample.bits -= dropped_bits;

	sample.n = 0;
	for (int i = 0; i < nsorted && (uint64_t) sorted[i] >> dropped_bits < sample.limit; i++)
	{
		SampledValue entry = {(uint64_t) sorted[i] >> dropped_bits, slot_of(open, sorted[i])->rows};

		if (sample.n > 0 && entries[sample.n - 1].fingerprint == entry.fingerprint)
			entry.rows += entries[--sample.n].rows;
		entries[sample.n++] = entry;
	}
	sample.entries = encode_entries(entries, sample.n);
	host_free(entries);
	host_free(sorted);
	host_free(open->slots);
	return sample;
}

/* Whether the column has grown so much that the stored fingerprints are too short for it. */
bool
value_sample_is_worn(const ValueSample *sample)
{
	return sample->limit < 4 * (uint64_t) sample->n;
}

/* The values behind ascending fingerprints, of which there is room for "limit".  Some share one. */
static double
values_behind(const Key *fingerprints, size_t n, double limit)
{
	double different = 0;

	for (size_t i = 0; i < n; i++)
		different += i == 0 || fingerprints[i] != fingerprints[i - 1];
	return -limit * log1p(-different / (limit + 1));
}

/*
 * The distinct values of several columns together, such as those of a table's partitions.  The
 * samples tell in how many of the columns a value is on average.
 */
double
value_samples_union(const ValueSample *const *samples, int nsamples)
{
	double rate = 1;
	double sum = 0;
	double largest = 0;
	double limit;
	double apart = 0;
	double together;
	int bits = FULL_BITS;
	size_t n = 0;
	Key *common;

	for (int s = 0; s < nsamples; s++)
	{
		rate = fmin(rate, ldexp((double) samples[s]->limit, -samples[s]->bits));
		bits = MIN_OF(bits, samples[s]->bits);
		n += samples[s]->n;
		sum += samples[s]->values;
		largest = fmax(largest, samples[s]->values);
	}
	limit = ceil(ldexp(rate, bits));
	common = NEW_ARRAY(Key, n);
	n = 0;
	for (int s = 0; s < nsamples; s++)
	{
		SampledValue *entries = NEW_ARRAY(SampledValue, samples[s]->n);
		int nentries = decode_entries(samples[s], entries);
		double own_limit = ldexp(rate, samples[s]->bits);
		size_t first = n;

		for (int i = 0; i < nentries && (double) entries[i].fingerprint < own_limit; i++)
			common[n++] = (Key) (entries[i].fingerprint >> (samples[s]->bits - bits));
		apart += values_behind(common + first, n - first, limit);
		host_free(entries);
	}
	keys_sort(common, n);
	together = values_behind(common, n, limit);
	host_free(common);
	return n > 0 ? CLAMP(sum * together / apart, largest, sum) : sum;
}

void
value_sample_write(BitWriter *writer, const ValueSample *sample)
{
	put_code(writer, (uint64_t) rint(sample->values * VALUE_PARTS), 0);
	put_code(writer, sample->bits, 0);
	put_code(writer, sample->limit - 1, STORED_LIMIT_BITS);
	put_code(writer, sample->n, 0);
	put_code(writer, sample->entries.size, 0);
	put_bits(writer, 0, (int) (-writer->at % 8));
	for (size_t i = 0; i < sample->entries.size; i++)
		put_bits(writer, sample->entries.data[i], 8);
}

/* The entries are only copied, since few plans need them. */
void
value_sample_read(BitReader *reader, ValueSample *sample)
{
	size_t size;

	sample->values = (double) get_bounded(reader, MAX_ROWS * VALUE_PARTS) / VALUE_PARTS;
	sample->bits = (int) get_bounded(reader, FULL_BITS);
	sample->limit = get_code(reader, STORED_LIMIT_BITS) + 1;
	sample->n = (int) get_bounded(reader, MOST_OPEN_VALUES);
	size = get_count(reader, INT32_MAX, 8);
	get_bits(reader, (int) (-reader->at % 8));
	reader->bad |= sample->bits == 0 || sample->limit - 1 >= UINT64_C(1) << sample->bits ||
				   size > reader->size - reader->at / 8;
	if (reader->bad)
		return;
	sample->entries = (Bytes){memcpy(host_alloc(size), reader->data + reader->at / 8, size), size};
	reader->at += 8 * size;
}
