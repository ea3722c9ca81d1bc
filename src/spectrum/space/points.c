/*
 * points.c
 *		Collecting, thinning and storing points.
 */
#include "spectrum/space/points.h"

#include <stdlib.h>

/* Later growth stays in the host memory that is current now. */
Points
points_new(int ncolumns)
{
	const int room = 2;

	return (Points){.ncolumns = ncolumns,
					.room = room,
					.keys = NEW_ARRAY(Key, room * ncolumns),
					.weights = NEW_ARRAY(int64_t, room)};
}

void
points_free(Points *points)
{
	host_free(points->keys);
	host_free(points->weights);
}

static void
resize(Points *points, int room)
{
	points->keys = RESIZE(points->keys, Key, (size_t) room * points->ncolumns);
	points->room = MIN_OF(points->room, room);
	points->weights = RESIZE(points->weights, int64_t, room);
	points->room = room;
}

void
points_add(Points *points, const Key *keys, int64_t weight)
{
	if (points->n == points->room)
		resize(points, 2 * points->room);
	memcpy(point_keys(points, points->n), keys, points->ncolumns * sizeof(Key));
	points->weights[points->n++] = weight;
}

void
points_append(Points *points, const Points *more, int sign)
{
	for (int i = 0; i < more->n; i++)
		points_add(points, point_keys(more, i), sign * more->weights[i]);
	points->blurred = MIN_OF(points->blurred + more->blurred, MAX_ROWS);
}

static void
drop_weightless(Points *points)
{
	int kept = 0;

	for (int i = 0; i < points->n; i++)
		if (points->weights[i] != 0)
		{
			memmove(point_keys(points, kept), point_keys(points, i),
					points->ncolumns * sizeof(Key));
			points->weights[kept++] = points->weights[i];
		}
	points->n = kept;
}

/* Merges equal points, so that a row inserted and deleted again leaves nothing. */
void
points_cancel(Points *points)
{
	size_t mask = ((size_t) 2 << bit_length(points->n)) - 1;
	int *table = NEW_ZEROED(int, mask + 1); /* point numbers, from 1 */

	for (int i = 0; i < points->n; i++)
	{
		const Key *keys = point_keys(points, i);
		size_t size = points->ncolumns * sizeof(Key);
		size_t at = hash_bytes_portably((const uint8_t *) keys, size) & mask;

		while (table[at] && memcmp(point_keys(points, table[at] - 1), keys, size) != 0)
			at = (at + 1) & mask;
		if (table[at])
		{
			points->weights[table[at] - 1] += points->weights[i];
			points->weights[i] = 0;
		}
		else
			table[at] = i + 1;
	}
	host_free(table);
	drop_weightless(points);
}

/*
 * Leaves at most "most" points, or two.  Neighbours of the same sign are merged, so the sample is
 * stratified by arrival, which suits keys that rise with time.
 */
void
points_thin(Points *points, int most)
{
	int64_t gross = points_gross(points);
	int64_t stride = gross / MAX_OF(most - 2, 1) + 1;
	uint64_t random = (uint64_t) gross;
	int open[2] = {-1, -1}; /* by sign, the point that is still gathering weight */

	if (points->n <= most)
		return;
	for (int i = 0; i < points->n; i++)
	{
		int64_t weight = points->weights[i];
		int *into = &open[weight < 0];

		if (*into < 0)
			*into = i;
		else
		{
			int64_t merged = points->weights[*into] + weight;
			bool replaces = next_uniform(&random) * (double) llabs(merged) < (double) llabs(weight);

			points->weights[replaces ? *into : i] = 0;
			*into = replaces ? i : *into;
			points->weights[*into] = merged;
			points->blurred += points->blurred < MAX_ROWS;
		}
		if (llabs(points->weights[*into]) >= stride)
			*into = -1;
	}
	drop_weightless(points);
	resize(points, MAX_OF(2 * points->n, 2));
}

/* Keeps a growing collection below "most" points, at a constant cost for each one added. */
void
points_limit(Points *points, int most)
{
	if (points->n >= most)
		points_thin(points, most / 2);
}

int64_t
points_total(const Points *points)
{
	int64_t total = 0;

	for (int i = 0; i < points->n; i++)
		total += points->weights[i];
	return total;
}

/* Rows inserted plus rows deleted. */
int64_t
points_gross(const Points *points)
{
	int64_t gross = 0;

	for (int i = 0; i < points->n; i++)
		gross += llabs(points->weights[i]);
	return gross;
}

/* Each key is stored as its distance from the one above it. */
void
points_write(BitWriter *writer, const Points *points)
{
	put_code(writer, points->n, 0);
	put_code(writer, points->blurred, 0);
	for (int i = 0; i < points->n; i++)
		put_code(writer, fold_sign(points->weights[i]), 2);
	for (int c = 0; c < points->ncolumns; c++)
	{
		uint64_t few[8];
		uint64_t *steps = points->n <= 8 ? few : NEW_ARRAY(uint64_t, points->n);
		uint64_t previous = 0;

		for (int i = 0; i < points->n; i++)
		{
			steps[i] = fold_sign((int64_t) ((uint64_t) point_keys(points, i)[c] - previous));
			previous = (uint64_t) point_keys(points, i)[c];
		}
		put_list(writer, steps, points->n);
		if (steps != few)
			host_free(steps);
	}
}

/* Appends to "points", which tells the number of columns.  A bad stream adds nothing. */
void
points_read(BitReader *reader, Points *points)
{
	int n = get_count(reader, MAX_POINTS, 3 + points->ncolumns);
	int64_t blurred = (int64_t) get_bounded(reader, MAX_ROWS);
	uint64_t *steps = NEW_ARRAY(uint64_t, n);
	uint64_t gross = 0;

	if (points->n + n > points->room)
		resize(points, MAX_OF(points->n + n, 2 * points->room));
	for (int i = 0; i < n; i++)
	{
		uint64_t folded = get_code(reader, 2);

		gross += MIN_OF(folded / 2, MAX_ROWS + 1);
		reader->bad |= folded == 0 || gross > MAX_ROWS;
		points->weights[points->n + i] = unfold_sign(folded);
	}
	for (int c = 0; c < points->ncolumns; c++)
	{
		uint64_t key = 0;

		get_list(reader, steps, n);
		for (int i = 0; i < n; i++)
		{
			key += (uint64_t) unfold_sign(steps[i]);
			point_keys(points, points->n + i)[c] = (Key) key;
		}
	}
	host_free(steps);
	if (!reader->bad)
	{
		points->n += n;
		points->blurred = MIN_OF(points->blurred + blurred, MAX_ROWS);
	}
}
