/*
 * exclusions.c
 *		Finding, applying and storing exclusions.
 */
#include "spectrum/combinations/exclusions.h"

#include "spectrum/blocks/kernels.h"

#define COLUMN_BITS 4
#define CELL_BITS 6 /* for MAX_TALLY_CELLS */

/*
 * A pair that the blocks give fewer sample rows than this may be missing from a sample by
 * chance.
 */
#define LEAST_SPURIOUS_ROWS 4

/* Pairs that are tried in the blocks, for each two columns. */
#define MAX_TRIED 16

/* The exclusions found so far, with the rows that the blocks give to each, the most first. */
typedef struct Ranking
{
	Exclusions *exclusions;
	double rows[MAX_EXCLUSIONS];
} Ranking;

static void
rank_exclusion(Ranking *ranking, Exclusion exclusion, double rows, int most)
{
	Exclusions *exclusions = ranking->exclusions;
	int at = exclusions->n;

	exclusions->n = MIN_OF(exclusions->n + 1, most);
	for (; at > 0 && ranking->rows[at - 1] < rows; at--)
		if (at < most)
		{
			exclusions->items[at] = exclusions->items[at - 1];
			ranking->rows[at] = ranking->rows[at - 1];
		}
	if (at < most)
	{
		exclusions->items[at] = exclusion;
		ranking->rows[at] = rows;
	}
}

static double
rows_by_blocks(const Lanes *lanes, Exclusion exclusion)
{
	Span cells[2];
	Spans spans[MAX_COLUMNS];
	uint32_t axes = 0;

	for (int i = 0; i < 2; i++)
	{
		const float *edges = lanes->blocks->axes[exclusion.columns[i]].edges + exclusion.cells[i];

		cells[i] = (Span){edges[0], edges[1], 1, exclusion.cells[i], exclusion.cells[i]};
		spans[exclusion.columns[i]] = (Spans){1, &cells[i], edges[1] - edges[0]};
		axes |= UINT32_C(1) << exclusion.columns[i];
	}
	return kernels()->integrate_blocks(lanes, axes, spans, NULL);
}

/* The pairs of knots that no sample row has in two columns, and that independence favours most. */
static void
find_missing_pairs(const Blocks *blocks, int a, int b, const int16_t *cells, int nrows,
				   Exclusions *missing)
{
	const Axis *first = &blocks->axes[a];
	const Axis *second = &blocks->axes[b];
	bool seen[MAX_TALLY_CELLS][MAX_TALLY_CELLS] = {0};
	Ranking ranking = {missing};

	for (int r = 0; r < nrows; r++, cells += blocks->naxes)
		seen[cells[a]][cells[b]] = true;
	missing->n = 0;
	for (int i = 0; i < first->nknots; i++)
		for (int j = 0; j < second->nknots; j++)
		{
			double expected = (double) (first->edges[i + 1] - first->edges[i]) *
							  (second->edges[j + 1] - second->edges[j]) / nrows;

			if (!seen[i][j] && expected >= LEAST_SPURIOUS_ROWS)
				rank_exclusion(&ranking, (Exclusion){{a, b}, {i, j}}, expected, MAX_TRIED);
		}
}

/* "cells" are those of the sample that the blocks were fitted to. */
void
exclusions_fit(Exclusions *exclusions, const Lanes *lanes, int ncolumns, const int16_t *cells,
			   int nrows)
{
	const Blocks *blocks = lanes->blocks;
	Ranking ranking = {exclusions};

	exclusions->n = 0;
	for (int a = 0; a < ncolumns; a++)
		for (int b = 0; b < a; b++)
		{
			Exclusions missing;

			if (!axis_is_tallied(&blocks->axes[a]) || !axis_is_tallied(&blocks->axes[b]))
				continue;
			host_poll();
			find_missing_pairs(blocks, a, b, cells, nrows, &missing);
			for (int i = 0; i < missing.n; i++)
			{
				double rows = rows_by_blocks(lanes, missing.items[i]);

				if (rows >= LEAST_SPURIOUS_ROWS * blocks->unit)
					rank_exclusion(&ranking, missing.items[i], rows, MAX_EXCLUSIONS);
			}
		}
}

static inline bool
spans_are_cell(const Spans *spans, int cell)
{
	return spans->n == 1 && spans->spans->first_cell == cell && spans->spans->last_cell == cell;
}

/* Whether a box, given by the spans of the axes in the mask, asks for an excluded pair. */
bool
exclusions_rule_out(const Exclusions *exclusions, uint32_t axes, const Spans *spans)
{
	for (const Exclusion *item = exclusions->items; item < exclusions->items + exclusions->n;
		 item++)
		if ((axes >> item->columns[0] & axes >> item->columns[1] & 1) &&
			spans_are_cell(&spans[item->columns[0]], item->cells[0]) &&
			spans_are_cell(&spans[item->columns[1]], item->cells[1]))
			return true;
	return false;
}

/* Drops the exclusions that a row, on its way into the blocks, proves wrong. */
void
exclusions_admit_row(Exclusions *exclusions, const int16_t *cells)
{
	for (int i = exclusions->n - 1; i >= 0; i--)
	{
		const Exclusion *item = &exclusions->items[i];

		if (cells[item->columns[0]] == item->cells[0] && cells[item->columns[1]] == item->cells[1])
			exclusions->items[i] = exclusions->items[--exclusions->n];
	}
}

/* For the sum of two spectra: keeps what is true of both. */
void
exclusions_keep_common(Exclusions *exclusions, const Exclusions *other)
{
	int kept = 0;

	for (int i = 0; i < exclusions->n; i++)
		for (int j = 0; j < other->n; j++)
			if (memcmp(&exclusions->items[i], &other->items[j], sizeof(Exclusion)) == 0)
			{
				exclusions->items[kept++] = exclusions->items[i];
				break;
			}
	exclusions->n = kept;
}

void
exclusions_write(BitWriter *writer, const Exclusions *exclusions)
{
	put_code(writer, exclusions->n, 0);
	for (const Exclusion *item = exclusions->items; item < exclusions->items + exclusions->n;
		 item++)
		for (int i = 0; i < 2; i++)
		{
			put_bits(writer, item->columns[i], COLUMN_BITS);
			put_bits(writer, item->cells[i], CELL_BITS);
		}
}

void
exclusions_read(BitReader *reader, Exclusions *exclusions, int ncolumns)
{
	exclusions->n = (int) get_bounded(reader, MAX_EXCLUSIONS);
	for (Exclusion *item = exclusions->items; item < exclusions->items + exclusions->n; item++)
		for (int i = 0; i < 2; i++)
		{
			item->columns[i] = (uint8_t) get_bits(reader, COLUMN_BITS);
			item->cells[i] = (uint8_t) get_bits(reader, CELL_BITS);
			reader->bad |= item->columns[i] >= ncolumns;
		}
}
