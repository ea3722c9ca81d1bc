/*
 * axis_codec.c
 *		The stored form of an axis.
 *
 * Most real columns hold short decimals or round times.  Keys are stored as steps on the coarsest
 * grid that has them all, which often takes a knot from eight bytes to two, so that every value of
 * such a column can be a knot.
 */
#include "spectrum/axes/axis.h"

#define MAX_DIGITS 9
#define NSPECIALS 4

static const Key specials[NSPECIALS] = {KEY_NEG_INF, KEY_POS_INF, KEY_NAN, KEY_NULL};

/*
 * A notation turns a key into an integer and back.  0 is the key itself.  2d + 1 is a double with
 * d decimals, and 2d + 2 the same rounded to a float.
 */
#define MAX_NOTATION (2 * MAX_DIGITS + 2)

static double
notation_scale(int notation)
{
	double scale = 1;

	for (int digits = (notation - 1) / 2; digits > 0; digits--)
		scale *= 10;
	return scale;
}

static Key
key_from_notation(int64_t number, int notation, double scale)
{
	double value = (double) number / scale;

	if (notation == 0)
		return number;
	return key_from_real(notation % 2 ? value : (double) (float) value);
}

static bool
keys_to_notation(const Key *keys, int n, int notation, uint64_t *numbers)
{
	double scale = notation_scale(notation);

	for (int i = 0; i < n; i++)
	{
		double scaled = notation ? key_to_double(KEYS_REAL, keys[i]) * scale : 0;
		int64_t number = !notation ? keys[i] : fabs(scaled) < 0x1p53 ? llround(scaled) : 0;

		if (key_from_notation(number, notation, scale) != keys[i])
			return false;
		numbers[i] = (uint64_t) number;
	}
	return true;
}

static void
write_finite_keys(BitWriter *writer, KeyKind kind, const Key *keys, int n, uint64_t *numbers)
{
	int notation = kind == KEYS_REAL ? 1 : 0;
	uint64_t grid = 0;

	while (!keys_to_notation(keys, n, notation, numbers))
		notation = (notation + 1) % (MAX_NOTATION + 1);
	for (int i = n - 1; i > 0; i--)
	{
		numbers[i] -= numbers[i - 1];
		for (uint64_t other = numbers[i]; other != 0;)
		{
			uint64_t remainder = grid % other;

			grid = other;
			other = remainder;
		}
	}
	for (int i = 1; i < n; i++)
		numbers[i] = numbers[i] / MAX_OF(grid, 1) - 1;
	put_code(writer, notation, 0);
	put_code(writer, fold_sign((int64_t) numbers[0]), 16);
	put_code(writer, grid, 0);
	put_list(writer, numbers + 1, n - 1);
}

static void
read_finite_keys(BitReader *reader, KeyKind kind, Key *keys, int n, uint64_t *numbers)
{
	int notation = (int) get_bounded(reader, kind == KEYS_REAL ? MAX_NOTATION : 0);
	double scale = notation_scale(notation);
	uint64_t number = (uint64_t) unfold_sign(get_code(reader, 16));
	uint64_t grid = get_code(reader, 0);

	get_list(reader, numbers, n - 1);
	for (int i = 0; i < n; i++)
	{
		if (i > 0)
			number += (numbers[i - 1] + 1) * grid;
		keys[i] = key_from_notation((int64_t) number, notation, scale);
		reader->bad |= !key_is_finite(keys[i]);
	}
}

static void
write_keys(BitWriter *writer, const Axis *axis, uint64_t *numbers)
{
	int first = axis->nknots > 0 && axis->keys[0] == KEY_NEG_INF;
	int nfinite = 0;

	for (int k = 0; k < axis->nknots; k++)
		nfinite += key_is_finite(axis->keys[k]);
	for (int s = 0; s < NSPECIALS; s++)
	{
		int knot = axis_find_knot(axis, specials[s]);

		put_bits(writer, knot >= 0 && axis->keys[knot] == specials[s], 1);
	}
	put_code(writer, nfinite, 0);
	if (nfinite > 0)
		write_finite_keys(writer, axis->kind, axis->keys + first, nfinite, numbers);
}

/* Returns scratch space for a number per knot. */
static uint64_t *
read_keys(BitReader *reader, Axis *axis)
{
	uint64_t present = get_bits(reader, NSPECIALS);
	int nfinite = get_count(reader, MAX_KNOTS, 2);
	uint64_t *numbers = NEW_ARRAY(uint64_t, nfinite + NSPECIALS);

	axis->keys = NEW_ARRAY(Key, nfinite + NSPECIALS);
	if (present & 1)
		axis->keys[axis->nknots++] = specials[0];
	if (nfinite > 0)
		read_finite_keys(reader, axis->kind, axis->keys + axis->nknots, nfinite, numbers);
	axis->nknots += nfinite;
	for (int s = 1; s < NSPECIALS; s++)
		if (present & (1U << s))
			axis->keys[axis->nknots++] = specials[s];
	return numbers;
}

static void
write_gaps(BitWriter *writer, const Axis *axis, uint64_t *numbers)
{
	int ngaps = 0;

	for (int k = 0; k < axis->nknots; k++)
		numbers[k] = axis->knots[k].gap_width;
	put_list(writer, numbers, axis->nknots);
	for (int k = 0; k < axis->nknots; k++)
		if (axis->knots[k].gap_width > 0)
			numbers[ngaps++] = axis->knots[k].gap_width - axis->knots[k].gap_distinct;
	put_list(writer, numbers, ngaps);
}

static uint32_t
checked_width(BitReader *reader, uint64_t width)
{
	reader->bad |= width > MAX_AXIS_WIDTH;
	return reader->bad ? 0 : (uint32_t) width;
}

static void
read_gaps(BitReader *reader, Axis *axis, uint64_t *numbers)
{
	int ngaps = 0;

	get_list(reader, numbers, axis->nknots);
	for (int k = 0; k < axis->nknots; k++)
	{
		axis->knots[k].gap_width = checked_width(reader, numbers[k]);
		ngaps += axis->knots[k].gap_width > 0;
	}
	get_list(reader, numbers, ngaps);
	for (int k = 0; k < axis->nknots; k++)
		if (axis->knots[k].gap_width > 0)
			axis->knots[k].gap_distinct =
				checked_width(reader, axis->knots[k].gap_width - *numbers++);
}

static void
write_category(BitWriter *writer, const Axis *axis)
{
	put_code(writer, axis->rest_width, 0);
	put_code(writer, axis->rest_distinct, 0);
	put_bits(writer, axis->labels != NULL, 1);
	for (int k = 0; k < axis->nknots; k++)
	{
		put_bits(writer, axis->knots[k].cell, bit_length(axis->nknots));
		for (const char *c = axis->labels ? axis->labels[k] : NULL; c; c = *c ? c + 1 : NULL)
			put_bits(writer, (uint8_t) *c, 8);
	}
}

static char *
read_label(BitReader *reader)
{
	char text[MAX_LABEL_BYTES + 1];
	int length = 0;

	while ((text[length] = (char) get_bits(reader, 8)) != '\0' && length < MAX_LABEL_BYTES)
		length++;
	reader->bad |= text[length] != '\0';
	return memcpy(NEW_ZEROED(char, length + 1), text, length);
}

static void
read_category(BitReader *reader, Axis *axis)
{
	axis->rest_width = (uint32_t) get_bounded(reader, MAX_AXIS_WIDTH);
	axis->rest_distinct = (uint32_t) get_bounded(reader, MAX_AXIS_WIDTH);
	if (get_bits(reader, 1))
		axis->labels = NEW_ARRAY(char *, axis->nknots);
	for (int k = 0; k < axis->nknots; k++)
	{
		axis->knots[k].cell = (int16_t) get_bits(reader, bit_length(axis->nknots));
		if (axis->labels)
			axis->labels[k] = read_label(reader);
	}
}

void
axis_write(BitWriter *writer, const Axis *axis)
{
	uint64_t *numbers = NEW_ZEROED(uint64_t, axis->nknots + 1);

	write_keys(writer, axis, numbers);
	put_double(writer, axis->rarity);
	for (int k = 0; k < axis->nknots; k++)
		numbers[k] = axis->knots[k].width - 1;
	put_list(writer, numbers, axis->nknots);
	if (axis->kind == KEYS_CATEGORY)
		write_category(writer, axis);
	else
		write_gaps(writer, axis, numbers);
	host_free(numbers);
}

void
axis_read(BitReader *reader, Axis *axis, KeyKind kind)
{
	uint64_t *numbers;

	*axis = (Axis){.kind = kind};
	numbers = read_keys(reader, axis);
	axis->rarity = get_double(reader);
	axis->knots = NEW_ZEROED(Knot, axis->nknots);
	get_list(reader, numbers, axis->nknots);
	for (int k = 0; k < axis->nknots; k++)
		axis->knots[k].width = checked_width(reader, numbers[k] + 1);
	if (kind == KEYS_CATEGORY)
		read_category(reader, axis);
	else
		read_gaps(reader, axis, numbers);
	host_free(numbers);
	if (!axis_finish(axis) || axis->rarity > (double) MAX_ROWS)
		reader->bad = true;
}

size_t
axis_stored_size(const Axis *axis)
{
	BitWriter writer = writer_new();

	axis_write(&writer, axis);
	return writer_discard(&writer);
}
