/*
 * arguments.c
 *		Between SQL functions' arrays and result sets, and C.
 */
#include "server/arguments.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

void
require_argument(FunctionCallInfo fcinfo, int number, const char *name)
{
	if (PG_ARGISNULL(number))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("%s is NULL", name),
				errhint("It needs a value."));
}

/* The elements of a text array, which is the argument of the given name. */
List *
strings_from_array(Datum array, const char *name)
{
	ArrayIterator elements = array_create_iterator(DatumGetArrayTypeP(array), 0, NULL);
	List *strings = NIL;
	Datum value;
	bool isnull;

	while (array_iterate(elements, &value, &isnull))
	{
		if (isnull)
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("%s contains NULL", name), errhint("Each element names a column."));
		strings = lappend(strings, TextDatumGetCString(value));
	}
	return strings;
}

void
row_add(ResultRow *row, Datum value, bool present)
{
	row->values[row->n] = value;
	row->nulls[row->n++] = !present;
}

void
row_add_text(ResultRow *row, const char *text)
{
	row_add(row, text ? CStringGetTextDatum(text) : 0, text != NULL);
}

void
row_add_strings(ResultRow *row, List *strings)
{
	Datum *elements = palloc(list_length(strings) * sizeof(Datum));

	for (int i = 0; i < list_length(strings); i++)
		elements[i] = CStringGetTextDatum(list_nth(strings, i));
	row_add(row,
			PointerGetDatum(
				construct_array(elements, list_length(strings), TEXTOID, -1, false, TYPALIGN_INT)),
			true);
}

/* After InitMaterializedSRF().  Columns that were not filled are NULL, and the row is emptied. */
void
row_return(FunctionCallInfo fcinfo, ResultRow *row)
{
	const ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	while (row->n < MAX_RESULT_COLUMNS)
		row_add(row, 0, false);
	tuplestore_putvalues(result->setResult, result->setDesc, row->values, row->nulls);
	row->n = 0;
}
