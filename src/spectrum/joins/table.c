/*
 * table.c
 *		Weighing a table's blocks by its filters.
 */
#include "spectrum/joins/table.h"

#include "spectrum/blocks/kernels.h"

/* Limits on a difference that has no axis are left out, as if they were independent of the rest. */
static void
add_box(const Spectrum *spectrum, const Box *box, float *by_block)
{
	uint32_t axes = box->slots & (SLOT_BIT(spectrum_naxes(spectrum)) - 1);
	Spans spans[MAX_AXES];

	for (uint32_t left = axes; left; left &= left - 1)
	{
		int a = __builtin_ctz(left);

		spans[a] = axis_spans(&spectrum->axes[a], box->sets[a]);
		if (spans[a].n == 0)
			return;
	}
	kernels()->integrate_blocks(spectrum->lanes, axes, spans, by_block);
}

static void
weigh_blocks(Part *part, double *weights)
{
	const Spectrum *spectrum = part->spectrum;
	int n = padded_blocks(spectrum);
	const BlockHead *blocks = spectrum->blocks.blocks;

	if (part->filter == NULL)
	{
		int nblocks = spectrum->blocks.n;

		for (int b = 0; b < n; b++)
			weights[b] = b < nblocks ? (double) MAX_OF(blocks[b].rows, 0) : 0;
	}
	else
	{
		float *rows = NEW_ZEROED(float, n);

		for (int i = 0; i < part->filter->n; i++)
			add_box(spectrum, &part->filter->boxes[i], rows);
		for (int b = 0; b < n; b++)
			weights[b] = MAX_OF(rows[b], 0);
		host_free(rows);
	}
	part->block_rows = sum_of(weights, n);
}

static void
scale_to_share(const Part *part, double *weights)
{
	double scale = part->block_rows > 0 ? part->share / part->block_rows : 0;
	int n = padded_blocks(part->spectrum);

	for (int b = 0; b < n; b++)
		weights[b] *= scale;
}

/*
 * A part whose blocks have no row that passes gets no weight, so the total then falls short
 * of 1.
 */
void
table_weigh(JoinTable *table)
{
	table->nblocks = 0;
	table->all_rows = 0;
	table->sample_row = 1;
	for (Part *part = table->parts; part < table->parts + table->nparts; part++)
	{
		part->first_block = table->nblocks;
		table->nblocks += padded_blocks(part->spectrum);
		table->all_rows += part->spectrum->lanes->rows;
		table->sample_row = MAX_OF(table->sample_row, part->spectrum->blocks.unit);
	}
	table->weights = NEW_ARRAY(double, table->nblocks);
	for (Part *part = table->parts; part < table->parts + table->nparts; part++)
	{
		weigh_blocks(part, table->weights + part->first_block);
		scale_to_share(part, table->weights + part->first_block);
	}
}

/* The table's rows that are in a region too.  Their weights add up to their share of the table. */
JoinTable
table_narrow(const JoinTable *table, const Region *region)
{
	JoinTable narrow = *table;

	narrow.parts = NEW_ARRAY(Part, table->nparts);
	narrow.weights = NEW_ARRAY(double, table->nblocks);
	for (int p = 0; p < table->nparts; p++)
	{
		const Part *whole = &table->parts[p];
		const Region *both = whole->filter ? region_and(whole->filter, region) : NULL;
		Part *part = &narrow.parts[p];

		*part = *whole;
		part->filter = both ? both : region;
		weigh_blocks(part, narrow.weights + part->first_block);
		part->share *= MIN_OF(part->block_rows / MAX_OF(whole->block_rows, 1e-9), 1);
		scale_to_share(part, narrow.weights + part->first_block);
	}
	return narrow;
}

double *
table_copy_weights(const JoinTable *table)
{
	return copy_of(table->weights, table->nblocks);
}

/* The keys of a column that any row which passes the filters can have. */
KeySet
table_allowed_keys(const JoinTable *table, int column)
{
	KeySet allowed = keyset_empty;

	for (const Part *part = table->parts; part < table->parts + table->nparts; part++)
	{
		if (part->filter == NULL)
			return keyset_all;
		for (int i = 0; i < part->filter->n; i++)
			allowed = keyset_union(allowed, box_set(&part->filter->boxes[i], column));
	}
	return allowed;
}
