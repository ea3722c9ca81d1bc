/*
 * reader.c
 *		Turning a table's row into the keys of a statistic's columns.
 */
#include "catalog/reader.h"

#include "executor/executor.h"
#include "optimizer/optimizer.h"

/* The reader lives as long as the current memory context. */
void
reader_start(RowReader *reader, const Definition *definition)
{
	reader->definition = definition;
	reader->last_attnum = 0;
	reader->context = definition_has_expressions(definition) ? CreateStandaloneExprContext() : NULL;
	for (int c = 0; c < definition->ncolumns; c++)
	{
		const Column *column = &definition->columns[c];

		reader->attnums[c] = column_source_attnum(column);
		reader->last_attnum = Max(reader->last_attnum, reader->attnums[c]);
		if (reader->attnums[c] == 0 && !column_is_second_part(column))
			reader->expressions[c] =
				ExecInitExpr(expression_planner((Expr *) column_source(column)), NULL);
	}
}

/* Leaves garbage in the current memory context. */
void
reader_read(RowReader *reader, TupleTableSlot *slot, Key *keys)
{
	const Definition *definition = reader->definition;

	slot_getsomeattrs(slot, reader->last_attnum);
	for (int c = 0; c < definition->ncolumns; c++)
	{
		const Column *column = &definition->columns[c];
		AttrNumber attnum = reader->attnums[c];
		bool isnull;

		if (column_is_second_part(column))
			continue;
		if (attnum > 0)
		{
			reader->values[c] = slot->tts_values[attnum - 1];
			isnull = slot->tts_isnull[attnum - 1];
		}
		else
		{
			reader->context->ecxt_scantuple = slot;
			reader->values[c] = ExecEvalExpr(reader->expressions[c], reader->context, &isnull);
		}
		if (column->part == PART_WHOLE)
			keys[c] = isnull ? KEY_NULL : key_from_datum(column->type, reader->values[c]);
		else
			column_part_keys(column, reader->values[c], isnull, &keys[c]);
	}
}
