/*
 * schema_needs.c
 *		What a workload is likely to need, going by foreign keys and indexes.
 *
 * Foreign keys are taken to be joined, and indexed columns to be filtered.  A table that has only
 * unique indexes and no foreign key, at either end, needs nothing.
 */
#include "tools/advice/choose/schema_needs.h"

#include "nodes/makefuncs.h"

#include "server/polite.h"
#include "tools/advice/choose/columns.h"

/*
 * A row for each column, a table's foreign keys first.  The last field tells of a table that is
 * being updated, and is hardly reached but through its unique indexes.
 */
static const char find_columns[] =
	"WITH keys (relid, attnums, rank) AS ("
	"  SELECT conrelid, conkey, 1 FROM pg_constraint WHERE contype = 'f'"
	"  UNION SELECT confrelid, confkey, 1 FROM pg_constraint WHERE contype = 'f'"
	"  UNION SELECT indrelid, (indkey::int2[])[0:indnkeyatts - 1], 2 + indisunique::int"
	"  FROM pg_index WHERE indisvalid), "
	"scans AS ("
	"  SELECT indrelid AS relid, sum(pg_stat_get_numscans(indexrelid) * indisunique::int) AS by_key,"
	"    sum(pg_stat_get_numscans(indexrelid)) + pg_stat_get_numscans(indrelid) AS total"
	"  FROM pg_index GROUP BY indrelid) "
	"SELECT relid, attname, atttypid, atttypmod, greatest(max(reltuples), 1),"
	"  bool_or(by_key > 0.99 * total AND pg_stat_get_tuples_updated(relid) > 0.01 * by_key) "
	"FROM keys JOIN pg_class ON oid = relid LEFT JOIN scans USING (relid)"
	"  JOIN pg_attribute ON attrelid = relid AND attnum = ANY (attnums) AND attgenerated <> 'v' "
	"WHERE relid >= 16384 AND relid IN (SELECT relid FROM keys WHERE rank < 3) "
	"GROUP BY relid, attnum, attname, atttypid, atttypmod ORDER BY relid, min(rank), attnum";

/* One TableNeed for each table, which weighs as much as the table has rows. */
List *
needs_of_schema(void)
{
	List *rows = select_strings(find_columns);
	List *needs = NIL;
	TableNeed *need = NULL;
	ListCell *cell;

	foreach(cell, rows)
	{
		const List *row = lfirst(cell);
		Var *column = makeVar(1, 1, atooid(lthird(row)), (int32) strtol(lfourth(row), NULL, 10),
							  InvalidOid, 0);
		Column parts[MAX_PARTS];

		if (need == NULL || need->relid != atooid(linitial(row)))
		{
			need = palloc(sizeof(TableNeed));
			*need = (TableNeed){.relid = atooid(linitial(row)),
								.is_lookup = llast(row) && strcmp(llast(row), "t") == 0,
								.weight = strtod(list_nth(row, 4), NULL)};
			needs = lappend(needs, need);
		}
		column_parts((Node *) column, parts);
		if (!need->is_lookup && parts[0].type.scale != SCALE_NONE)
			need->columns = lappend(need->columns, lsecond(row));
	}
	return needs;
}
