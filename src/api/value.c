/*
 * value.c
 *		The type dctsel.spectrum: input, output, sums and differences.
 *
 * The binary form is the stored bytes, and the text form is those in hexadecimal.
 */
#include "api/value.h"

#include "libpq/pqformat.h"
#include "utils/builtins.h"

#include "server/host.h"

static void
refuse_value(int code, const char *problem)
{
	ereport(ERROR, errcode(code), errmsg("invalid dctsel.spectrum"), errdetail("%s", problem),
			errhint("Spectra come from dctsel.spectrum_of(), and must be kept unchanged."));
}

static Spectrum *
decode_or_refuse(Bytes bytes, int code)
{
	const char *problem;
	Spectrum *spectrum = spectrum_decode(bytes.data, bytes.size, &problem);

	if (spectrum == NULL)
		refuse_value(code, problem);
	return spectrum;
}

Spectrum *
spectrum_from_datum(Datum datum)
{
	return decode_or_refuse(bytes_from_datum(datum), ERRCODE_DATA_CORRUPTED);
}

/* What is put out must be fit to be read in, whatever arithmetic has done to it. */
Datum
spectrum_to_datum(Spectrum *spectrum)
{
	Bytes bytes;

	points_thin(&spectrum->loose, MAX_POINTS);
	bytes = spectrum_encode(spectrum);
	decode_or_refuse(bytes, ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE);
	return PointerGetDatum(bytes_to_varlena(bytes));
}

SQL_FUNCTION(dctsel_spectrum_in);
Datum
dctsel_spectrum_in(PG_FUNCTION_ARGS)
{
	const char *problem;
	Bytes bytes = spectrum_bytes_from_text(PG_GETARG_CSTRING(0), &problem);

	if (bytes.data == NULL)
		refuse_value(ERRCODE_INVALID_TEXT_REPRESENTATION, problem);
	decode_or_refuse(bytes, ERRCODE_INVALID_TEXT_REPRESENTATION);
	PG_RETURN_BYTEA_P(bytes_to_varlena(bytes));
}

SQL_FUNCTION(dctsel_spectrum_out);
Datum
dctsel_spectrum_out(PG_FUNCTION_ARGS)
{
	Bytes bytes = bytes_from_datum(PG_GETARG_DATUM(0));
	char *text = palloc(2 * bytes.size + 1);

	text[hex_encode((const char *) bytes.data, bytes.size, text)] = '\0';
	PG_RETURN_CSTRING(text);
}

SQL_FUNCTION(dctsel_spectrum_recv);
Datum
dctsel_spectrum_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	int size = message->len - message->cursor;
	Bytes bytes = {(uint8 *) pq_getmsgbytes(message, size), size};

	decode_or_refuse(bytes, ERRCODE_INVALID_BINARY_REPRESENTATION);
	PG_RETURN_BYTEA_P(bytes_to_varlena(bytes));
}

SQL_FUNCTION(dctsel_spectrum_send);
Datum
dctsel_spectrum_send(PG_FUNCTION_ARGS)
{
	PG_RETURN_BYTEA_P(PG_GETARG_BYTEA_P_COPY(0));
}

static Datum
combine(FunctionCallInfo fcinfo, int sign)
{
	Spectrum *left = spectrum_from_datum(PG_GETARG_DATUM(0));
	const Spectrum *right = spectrum_from_datum(PG_GETARG_DATUM(1));

	if (!spectrum_same_basis(left, right))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("the spectra have different bases"),
				errhint("Both must stem from the same build of the same statistic, and no fold "
						"between them may have made room for new rows."));
	spectrum_add(left, right, sign);
	return spectrum_to_datum(left);
}

SQL_FUNCTION(dctsel_spectrum_add);
Datum
dctsel_spectrum_add(PG_FUNCTION_ARGS)
{
	return combine(fcinfo, 1);
}

SQL_FUNCTION(dctsel_spectrum_subtract);
Datum
dctsel_spectrum_subtract(PG_FUNCTION_ARGS)
{
	return combine(fcinfo, -1);
}
