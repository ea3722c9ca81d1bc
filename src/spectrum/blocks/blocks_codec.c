/*
 * blocks_codec.c
 *		The stored form of blocks.
 *
 * As in JPEG, sums are rounded to a step and written in a code that is short near zero, and a
 * term's place says which it is.  The average sum takes less than four bits.
 */
#include "spectrum/blocks/blocks.h"

#include <stdlib.h>

#define SAMPLED_CODE_ORDER 5

/* A bound on what is read, which keeps every sum finite as a float. */
#define MAX_STEPS 0x1p50
#define CODE_MASK ((UINT64_C(1) << 52) - 1)

static int
cell_bits(int ncells)
{
	return bit_length(MAX_OF(ncells, 1) - 1);
}

/* What a block takes before any series. */
size_t
block_frame_bits(const Blocks *blocks, const Side *sides, int sampled)
{
	size_t bits = code_length(sampled, SAMPLED_CODE_ORDER) + 2;

	for (int a = 0; a < blocks->naxes; a++)
		bits +=
			cell_bits(blocks->axes[a].ncells) + cell_bits(blocks->axes[a].ncells - sides[a].first);
	return bits;
}

static int64_t
expected_rows(const Blocks *blocks, const BlockHead *block)
{
	return (int64_t) MIN_OF(block->sampled * blocks->unit, (double) MAX_ROWS);
}

static bool
has_negative_tally(const Blocks *blocks)
{
	const float *sum = blocks->sums;

	for (int s = 0; s < blocks->n * blocks->naxes; sum += blocks->sides[s++].order)
		for (int i = 0;
			 axis_is_tallied(&blocks->axes[s % blocks->naxes]) && i < blocks->sides[s].order; i++)
			if (sum[i] < 0)
				return true;
	return false;
}

static void
write_shape(BitWriter *writer, const Blocks *blocks, int b)
{
	const Side *sides = block_sides(blocks, b);

	put_code(writer, blocks->blocks[b].sampled, SAMPLED_CODE_ORDER);
	for (int a = 0; a < blocks->naxes; a++)
	{
		int ncells = blocks->axes[a].ncells;

		put_bits(writer, sides[a].first, cell_bits(ncells));
		put_bits(writer, sides[a].last - sides[a].first, cell_bits(ncells - sides[a].first));
		if (axis_is_tallied(&blocks->axes[a]))
			continue;
		put_bits(writer, sides[a].order > 0, 1);
		put_bits(writer, sides[a].order, sides[a].order > 0 ? ORDER_BITS : 0);
	}
}

static void
read_shape(BitReader *reader, Blocks *blocks, int b)
{
	Side *sides = block_sides(blocks, b);
	uint64_t sampled = get_code(reader, SAMPLED_CODE_ORDER);

	reader->bad |= sampled == 0 || sampled > MAX_AXIS_WIDTH;
	blocks->blocks[b].sampled = reader->bad ? 1 : (int) sampled;
	for (int a = 0; a < blocks->naxes; a++)
	{
		int ncells = blocks->axes[a].ncells;
		int first = (int) get_bits(reader, cell_bits(ncells));
		int last = first + (int) get_bits(reader, cell_bits(ncells - first));

		reader->bad |= last >= ncells;
		sides[a] = (Side){(int16_t) first, (int16_t) last, 0};
		if (axis_is_tallied(&blocks->axes[a]))
			sides[a].order = tally_order(sides[a]);
		else if (get_bits(reader, 1))
			sides[a].order = (int16_t) get_bits(reader, ORDER_BITS);
	}
}

static void
write_sums(BitWriter *writer, const Blocks *blocks, int b, bool signed_tallies)
{
	const float *sum = blocks->sums + blocks->blocks[b].first_sum;

	for (int a = 0; a < blocks->naxes; a++)
	{
		double step = series_step(blocks, &blocks->blocks[b], a);
		bool is_signed = signed_tallies || !axis_is_tallied(&blocks->axes[a]);

		for (int left = block_sides(blocks, b)[a].order; left > 0; left--, sum++)
		{
			int64_t steps = llrint(CLAMP(*sum / step, -MAX_STEPS, MAX_STEPS));

			put_code(writer, is_signed ? fold_sign(steps) : (uint64_t) steps, 0);
		}
	}
}

/* About what a block takes, if its sums are yet to be rounded at random. */
double
block_stored_bits(const Blocks *blocks, int b)
{
	const BlockHead *block = &blocks->blocks[b];
	const Side *sides = block_sides(blocks, b);
	const float *sum = blocks->sums + block->first_sum;
	double bits = (double) block_frame_bits(blocks, sides, block->sampled) + log2(blocks->unit);

	for (int a = 0; a < blocks->naxes; a++)
	{
		double step = series_step(blocks, block, a);
		bool is_signed = !axis_is_tallied(&blocks->axes[a]);

		bits += is_signed ? 1 + (sides[a].order > 0 ? ORDER_BITS : 0) : 0;
		for (int left = sides[a].order; left > 0; left--, sum++)
		{
			double steps = CLAMP(*sum / step, is_signed ? -MAX_STEPS : 0, MAX_STEPS);
			int64_t below = (int64_t) floor(steps);
			int lengths[2];

			for (int i = 0; i < 2; i++)
				lengths[i] =
					code_length(is_signed ? fold_sign(below + i) : (uint64_t) below + i, 0);
			bits += lengths[0] + (steps - (double) below) * (lengths[1] - lengths[0]);
		}
	}
	return bits;
}

/* Reads the sums of one group of blocks.  Returns false if they make no sense, yet are finite. */
bool
blocks_unpack_group(const Blocks *blocks, int group, float *sums)
{
	BitReader reader = blocks->packed.reader;
	SmallCodes codes;

	reader.at = blocks->packed.starts[group];
	codes = small_codes_start(&reader);
	for (int b = group * GROUP_BLOCKS; b < MIN_OF((group + 1) * GROUP_BLOCKS, blocks->n); b++)
		for (int a = 0; a < blocks->naxes; a++)
		{
			float step = (float) series_step(blocks, &blocks->blocks[b], a);
			bool is_signed = blocks->packed.signed_tallies || !axis_is_tallied(&blocks->axes[a]);

			for (int left = block_sides(blocks, b)[a].order; left > 0; left--)
			{
				uint64_t code = small_codes_next(&codes, &reader) & CODE_MASK;

				*sums++ = (float) (is_signed ? unfold_sign(code) : (int64_t) code) * step;
			}
		}
	small_codes_finish(&codes, &reader);
	return !reader.bad && reader.at == blocks->packed.starts[group + 1];
}

bool
blocks_unpack(Blocks *blocks)
{
	blocks->sums = NEW_ARRAY(float, blocks->nsums);
	for (int group = 0; group < blocks_ngroups(blocks); group++)
		if (!blocks_unpack_group(blocks, group,
								 blocks->sums +
									 blocks->blocks[(size_t) group * GROUP_BLOCKS].first_sum))
			return false;
	return true;
}

/* The length of each group's run, and then the runs. */
static void
write_groups(BitWriter *writer, const Blocks *blocks, bool signed_tallies)
{
	uint64_t *lengths = NEW_ZEROED(uint64_t, blocks_ngroups(blocks));
	BitWriter runs = writer_new();

	for (int b = 0; b < blocks->n; b++)
	{
		size_t start = runs.at;

		write_sums(&runs, blocks, b, signed_tallies);
		lengths[b / GROUP_BLOCKS] += runs.at - start;
	}
	put_list(writer, lengths, blocks_ngroups(blocks));
	for (size_t at = 0; at < runs.at; at += 64)
		put_bits(writer, load_little_endian(runs.data + at / 8), (int) MIN_OF(runs.at - at, 64));
	host_free(runs.data);
	host_free(lengths);
}

static void
skip_groups(BitReader *reader, Blocks *blocks)
{
	int ngroups = blocks_ngroups(blocks);
	uint64_t *starts = NEW_ARRAY(uint64_t, ngroups + 1);

	get_list(reader, starts + 1, ngroups);
	starts[0] = reader->at;
	for (int group = 1; group <= ngroups; group++)
		starts[group] = starts[group - 1] + MIN_OF(starts[group], 8 * reader->size + 1);
	reader->bad |= starts[ngroups] > 8 * reader->size ||
				   starts[ngroups] - starts[0] < (uint64_t) blocks->nsums;
	blocks->packed.reader = *reader;
	blocks->packed.starts = starts;
	if (!reader->bad)
		reader->at = starts[ngroups];
}

void
blocks_write(BitWriter *writer, const Blocks *blocks)
{
	bool signed_tallies = has_negative_tally(blocks);
	uint64_t *surplus = NEW_ARRAY(uint64_t, blocks->n);

	put_double(writer, blocks->unit);
	put_bits(writer, signed_tallies, 1);
	put_code(writer, blocks->n, 0);
	for (int b = 0; b < blocks->n; b++)
	{
		write_shape(writer, blocks, b);
		surplus[b] = fold_sign(blocks->blocks[b].rows - expected_rows(blocks, &blocks->blocks[b]));
	}
	put_list(writer, surplus, blocks->n);
	write_groups(writer, blocks, signed_tallies);
	host_free(surplus);
}

size_t
blocks_stored_size(const Blocks *blocks)
{
	BitWriter writer = writer_new();

	blocks_write(&writer, blocks);
	return writer_discard(&writer);
}

static void
read_rows(BitReader *reader, Blocks *blocks)
{
	uint64_t *surplus = NEW_ARRAY(uint64_t, blocks->n);
	int64_t gross = 0;

	get_list(reader, surplus, blocks->n);
	for (int b = 0; b < blocks->n && !reader->bad; b++)
	{
		BlockHead *block = &blocks->blocks[b];

		block->rows = expected_rows(blocks, block) + unfold_sign(MIN_OF(surplus[b], 8 * MAX_ROWS));
		gross += llabs(block->rows);
		reader->bad |= gross > MAX_ROWS;
	}
	host_free(surplus);
}

/* The axes must be set.  The sums are left packed. */
void
blocks_read(BitReader *reader, Blocks *blocks)
{
	blocks->unit = get_double(reader);
	reader->bad |= blocks->unit < 1 || blocks->unit > (double) MAX_ROWS;
	blocks->packed.signed_tallies = get_bits(reader, 1);
	blocks->n = get_count(reader, MAX_BLOCKS, SAMPLED_CODE_ORDER + 2);
	blocks->blocks = NEW_ZEROED(BlockHead, blocks->n);
	blocks->sides = NEW_ARRAY(Side, (size_t) blocks->n * blocks->naxes);
	for (int b = 0; b < blocks->n && !reader->bad; b++)
		read_shape(reader, blocks, b);
	read_rows(reader, blocks);
	if (reader->bad)
		return;

	blocks_index_sums(blocks);
	skip_groups(reader, blocks);
}
