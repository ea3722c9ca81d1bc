/*
 * changes.c
 *		Merging, applying and storing changes.
 */
#include "spectrum/changes.h"

#include "spectrum/absorb.h"

Changes
changes_new(int ncolumns)
{
	return (Changes){.points = points_new(ncolumns)};
}

/* May take over the sums of "more". */
static void
merge_sums(Changes *into, Spectrum *more)
{
	if (into->sums == NULL)
		into->sums = more;
	else if (more && spectrum_same_basis(into->sums, more))
		spectrum_add(into->sums, more, 1);
	else if (more)
		into->lost_until = MAX_OF(into->lost_until, LOST_ALREADY);
}

void
changes_merge(Changes *into, const Changes *more)
{
	points_append(&into->points, &more->points, 1);
	into->lost_until = MAX_OF(into->lost_until, more->lost_until);
	merge_sums(into, more->sums);
}

/* Rows inserted less rows deleted. */
int64_t
changes_net(const Changes *changes)
{
	return points_total(&changes->points) + (changes->sums ? spectrum_rows(changes->sums) : 0);
}

/* Rows inserted plus rows deleted. */
int64_t
changes_gross(const Changes *changes)
{
	const Spectrum *sums = changes->sums;

	return points_gross(&changes->points) + (sums ? sums->placed + points_gross(&sums->loose) : 0);
}

/* Returns false if some were lost, or were summed on a basis that a rebuild has since replaced. */
bool
changes_apply(const Changes *changes, Spectrum *spectrum)
{
	bool fits = changes->sums && spectrum_same_basis(spectrum, changes->sums);

	if (fits)
		spectrum_add(spectrum, changes->sums, 1);
	spectrum_absorb(spectrum, &changes->points);
	return changes->lost_until == 0 && (fits || changes->sums == NULL);
}

Bytes
delta_encode(const Changes *changes)
{
	BitWriter writer = writer_new();
	Bytes sums = changes->sums ? spectrum_encode(changes->sums) : (Bytes){0};

	put_bits(&writer, DELTA_FORMAT, 8);
	put_code(&writer, changes->points.ncolumns, 0);
	put_code(&writer, changes->lost_until, 0);
	points_write(&writer, &changes->points);
	put_code(&writer, sums.size, 0);
	for (size_t i = 0; i < sums.size; i++)
		put_bits(&writer, sums.data[i], 8);
	return writer_seal(&writer);
}

static Spectrum *
read_sums(BitReader *reader, int ncolumns)
{
	int size = get_count(reader, MAX_SPECTRUM_BYTES, 8);
	uint8_t *data;
	const char *problem;
	Spectrum *sums;

	if (size == 0)
		return NULL;
	data = NEW_ARRAY(uint8_t, size);
	for (int i = 0; i < size; i++)
		data[i] = (uint8_t) get_bits(reader, 8);
	sums = spectrum_decode(data, size, &problem);
	reader->bad |= sums == NULL || sums->method != METHOD_CLASSIC || sums->ncolumns != ncolumns;
	host_free(data);
	return reader->bad ? NULL : sums;
}

/* Adds a delta to some changes, and tells its own "lost_until".  Returns false if it is damaged. */
bool
delta_decode(const uint8_t *data, size_t size, Changes *into, int64_t *lost_until)
{
	BitReader reader = reader_unseal(data, size);

	*lost_until = 0;
	if (get_bits(&reader, 8) != DELTA_FORMAT ||
		get_code(&reader, 0) != (uint64_t) into->points.ncolumns)
		return false;
	*lost_until = (int64_t) get_bounded(&reader, INT64_MAX);
	into->lost_until = MAX_OF(into->lost_until, *lost_until);
	points_read(&reader, &into->points);
	merge_sums(into, read_sums(&reader, into->points.ncolumns));
	return reader_finished(&reader);
}
