/*
 * inspect.c
 *		Listing a spectrum's coefficients, and integrating a box of it.
 */
#include "api/value.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

#include "spectrum/estimate.h"

static void
return_coefficient(FunctionCallInfo fcinfo, int block, const char *kind, const uint16 *indices,
				   int naxes, double value)
{
	Datum frequencies[MAX_AXES];
	ResultRow row = {0};

	CHECK_FOR_INTERRUPTS();
	for (int a = 0; a < naxes; a++)
		frequencies[a] = Int32GetDatum(indices[a]);
	row_add(&row, Int32GetDatum(block), true);
	row_add_text(&row, kind);
	row_add(&row,
			PointerGetDatum(
				construct_array(frequencies, naxes, INT4OID, sizeof(int32), true, TYPALIGN_INT)),
			true);
	row_add(&row, Float8GetDatum(value), true);
	row_return(fcinfo, &row);
	pfree(DatumGetPointer(row.values[1]));
	pfree(DatumGetPointer(row.values[2]));
}

static void
return_block(FunctionCallInfo fcinfo, const Blocks *blocks, int b)
{
	const float *sum = blocks->sums + blocks->blocks[b].first_sum;
	uint16 indices[MAX_AXES] = {0};

	return_coefficient(fcinfo, b, "cosine", indices, blocks->naxes,
					   (double) blocks->blocks[b].rows);
	for (int a = 0; a < blocks->naxes; indices[a++] = 0)
		for (indices[a] = 1; indices[a] <= block_sides(blocks, b)[a].order; indices[a]++)
			return_coefficient(fcinfo, b, axis_is_tallied(&blocks->axes[a]) ? "tally" : "cosine",
							   indices, blocks->naxes, *sum++);
}

SQL_FUNCTION(dctsel_coefficients);
Datum
dctsel_coefficients(PG_FUNCTION_ARGS)
{
	const Spectrum *spectrum = spectrum_from_datum(PG_GETARG_DATUM(0));
	const Classic *classic = &spectrum->classic;

	InitMaterializedSRF(fcinfo, 0);
	for (int t = 0; t < classic->nterms; t++)
		return_coefficient(fcinfo, 0, "cosine", classic->indices + (size_t) t * spectrum->ncolumns,
						   spectrum->ncolumns, classic->coefficients[t]);
	for (int b = 0; b < spectrum->blocks.n; b++)
		return_block(fcinfo, &spectrum->blocks, b);
	PG_RETURN_VOID();
}

/* A corner of a box, with a number for each column.  A NULL is taken as "missing". */
static void
read_corner(Datum array, const Spectrum *spectrum, double missing, double *corner)
{
	Datum *values;
	bool *nulls;
	int n;

	deconstruct_array(DatumGetArrayTypeP(array), FLOAT8OID, sizeof(float8), FLOAT8PASSBYVAL,
					  TYPALIGN_DOUBLE, &values, &nulls, &n);
	if (n != spectrum->ncolumns)
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("a corner has %d elements, but the spectrum has %d columns", n,
					   spectrum->ncolumns),
				errhint("Give a bound for each column, or NULL for none."));
	for (int c = 0; c < n; c++)
	{
		corner[c] = nulls[c] ? missing : DatumGetFloat8(values[c]);
		if (!nulls[c] && isnan(corner[c]))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("a bound is NaN"),
					errhint("Use NULL for no bound."));
	}
}

static void
read_unit_box(FunctionCallInfo fcinfo, const Spectrum *spectrum, double *lo, double *hi)
{
	read_corner(PG_GETARG_DATUM(1), spectrum, 0, lo);
	read_corner(PG_GETARG_DATUM(2), spectrum, 1, hi);
	for (int c = 0; c < spectrum->ncolumns; c++)
	{
		lo[c] = CLAMP(lo[c], 0, 1);
		hi[c] = CLAMP(hi[c], lo[c], 1);
	}
}

SQL_FUNCTION(dctsel_integrate);
Datum
dctsel_integrate(PG_FUNCTION_ARGS)
{
	Spectrum *spectrum = spectrum_from_datum(PG_GETARG_DATUM(0));
	Links links = links_new(spectrum);
	Region *region = region_constant(true);
	double lo[MAX_COLUMNS];
	double hi[MAX_COLUMNS];

	read_corner(PG_GETARG_DATUM(1), spectrum, NAN, lo);
	read_corner(PG_GETARG_DATUM(2), spectrum, NAN, hi);
	for (int c = 0; c < spectrum->ncolumns; c++)
	{
		KeyKind kind = spectrum->axes[c].kind;
		Key first =
			isnan(lo[c]) ? KEY_NEG_INF : key_round(kind, kind == KEYS_REAL ? lo[c] : ceil(lo[c]));
		Key last =
			isnan(hi[c]) ? KEY_NAN : key_round(kind, kind == KEYS_REAL ? hi[c] : floor(hi[c]));

		if (isnan(lo[c]) && isnan(hi[c]))
			continue;
		if (kind == KEYS_CATEGORY)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("column %d of the spectrum is text or an enum", c + 1),
					errhint("Give NULL for both of its bounds, or use dctsel.estimate()."));
		region = region_narrow(region, region_of(c, keyset_range(first, last)));
	}
	spectrum_prepare(spectrum);
	PG_RETURN_FLOAT8(spectrum_estimate(spectrum, &links, region));
}

SQL_FUNCTION(dctsel_integrate_unit);
Datum
dctsel_integrate_unit(PG_FUNCTION_ARGS)
{
	Spectrum *spectrum = spectrum_from_datum(PG_GETARG_DATUM(0));
	Spans spans[MAX_AXES];
	double lo[MAX_COLUMNS];
	double hi[MAX_COLUMNS];

	read_unit_box(fcinfo, spectrum, lo, hi);
	for (int c = 0; c < spectrum->ncolumns; c++)
		spans[c] = axis_stretch(&spectrum->axes[c], lo[c], hi[c]);
	spectrum_prepare(spectrum);
	PG_RETURN_FLOAT8(spectrum_integrate(spectrum, SLOT_BIT(spectrum->ncolumns) - 1, spans));
}

SQL_FUNCTION(dctsel_sum_buckets);
Datum
dctsel_sum_buckets(PG_FUNCTION_ARGS)
{
	const Spectrum *spectrum = spectrum_from_datum(PG_GETARG_DATUM(0));
	double lo[MAX_COLUMNS];
	double hi[MAX_COLUMNS];

	if (spectrum->method != METHOD_CLASSIC)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("only a classic spectrum has buckets"),
				errhint("Use dctsel.integrate_unit()."));
	read_unit_box(fcinfo, spectrum, lo, hi);
	PG_RETURN_FLOAT8(classic_sum_buckets(&spectrum->classic, lo, hi));
}
