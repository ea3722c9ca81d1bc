/*
 * classic_codec.c
 *		The stored form of a classic spectrum.  Coefficients are whole doubles, so that any history
 *		of writes leaves what a recomputation would, to rounding.
 */
#include "spectrum/classic/classic.h"

#define MAX_COEFFICIENT 1e30

/* The most bits that any of the terms takes. */
size_t
classic_term_bits(const Classic *classic)
{
	size_t most = 0;

	for (int t = 0; t < classic->nterms; t++)
	{
		size_t bits = 64;

		for (int a = 0; a < classic->grid.naxes; a++)
			bits += code_length(classic->indices[(size_t) t * classic->grid.naxes + a], 0);
		most = MAX_OF(most, bits);
	}
	return most;
}

void
classic_write(BitWriter *writer, const Classic *classic)
{
	for (int a = 0; a < classic->grid.naxes; a++)
		put_code(writer, classic->grid.partitions[a], 0);
	put_code(writer, fold_sign(classic->rows), 0);
	put_code(writer, classic->nterms, 0);
	for (int t = 0; t < classic->nterms; t++)
	{
		for (int a = 0; a < classic->grid.naxes; a++)
			put_code(writer, classic->indices[(size_t) t * classic->grid.naxes + a], 0);
		put_double(writer, classic->coefficients[t]);
	}
}

/* The axes and their number must be set. */
void
classic_read(BitReader *reader, Classic *classic)
{
	int naxes = classic->grid.naxes;

	for (int a = 0; a < naxes; a++)
	{
		classic->grid.partitions[a] = (int) get_bounded(reader, MAX_GRID_SIDE);
		reader->bad |= classic->grid.partitions[a] == 0;
	}
	classic->rows = unfold_sign(get_bounded(reader, 2 * MAX_ROWS));
	classic->nterms = get_count(reader, MAX_TERMS, 64 + naxes);
	classic->indices = NEW_ARRAY(uint16_t, (size_t) classic->nterms * naxes);
	classic->coefficients = NEW_ARRAY(double, classic->nterms);
	for (int t = 0; t < classic->nterms; t++)
	{
		for (int a = 0; a < naxes; a++)
			classic->indices[(size_t) t * naxes + a] =
				(uint16_t) get_bounded(reader, t > 0 ? classic->grid.partitions[a] - 1 : 0);
		classic->coefficients[t] = get_double(reader);
		reader->bad |= fabs(classic->coefficients[t]) > MAX_COEFFICIENT;
	}
	classic_prepare(classic);
}
