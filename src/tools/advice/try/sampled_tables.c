/*
 * sampled_tables.c
 *		The tables of one query, each with a sample and the columns that it might need covered.
 *
 * For "date_trunc('day', at) = ..." it is enough to cover "at", but "a % 7 = ..." needs the
 * expression.  Only a trial tells which, so both are listed.
 */
#include "tools/advice/try/sampled_tables.h"

#include "access/transam.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "catalog/tables.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/choose/operands.h"
#include "tools/advice/try/probes.h"
#include "tools/draw.h"

/* NULL if it is not among them. */
SampledTable *
sampled_table(const List *tables, Oid relid)
{
	ListCell *cell;

	foreach(cell, tables)
		if (RelationGetRelid(((SampledTable *) lfirst(cell))->table) == relid)
			return lfirst(cell);
	return NULL;
}

/* What one mention of the table tests, groups and sorts by. */
static List *
operands_of_use(const Uses *uses, int position, SampledTable *sampled)
{
	const TableUse *use = list_nth(uses->tables, position);
	List *tested = tested_operands(uses, position);
	List *order =
		(tested || uses->uncounted) && use->stops_early ? order_operands(use, sampled->table) : NIL;

	/* The query does not mention a column that follows the heap, so that must earn its place. */
	if (use->order)
		sampled->required = list_concat(sampled->required, order);
	return list_concat(list_concat(tested, order),
					   operands_of((Node *) list_concat_copy(use->grouped, use->windowed)));
}

static void
find_columns(SampledTable *sampled, List *operands)
{
	List *all =
		list_concat_unique(list_union(NIL, pull_var_clause((Node *) operands, 0)), operands);
	ListCell *cell;

	foreach(cell, all)
	{
		const Var *column = lfirst(cell);

		if (can_be_column(sampled->table, lfirst(cell)))
			sampled->columns = lappend(sampled->columns, lfirst(cell));
		else if (IsA(column, Var) && list_member(operands, column))
			sampled->uncoverable =
				lappend(sampled->uncoverable,
						get_attname(RelationGetRelid(sampled->table), column->varattno, false));
	}
	sampled->columns = columns_that_fit(sampled->columns);
}

/* Returns false if the user may not read all that the query asks of the table. */
static bool
take_sample(const Uses *uses, SampledTable *sampled)
{
	Oid relid = RelationGetRelid(sampled->table);
	Bitmapset *attributes = NULL;
	List *operands = NIL;
	double assumed;

	for (int t = 0; t < list_length(uses->tables); t++)
		if (((TableUse *) list_nth(uses->tables, t))->relid == relid)
			operands = list_concat(operands, operands_of_use(uses, t, sampled));
	if (operands == NIL)
		return true;
	if (!may_sample(relid, (Node *) operands))
		return false;
	find_columns(sampled, operands);
	pull_varattnos((Node *) operands, 1, &attributes);
	sampled->rows = rows_sample(sampled->table, attributes);
	assumed = plan_with(probe_filters(relid, NIL), NIL).scanned_rows;
	sampled->scale = assumed >= 1 && sampled->rows->n > 0 ? sampled->rows->table_rows / assumed : 1;
	if (sampled->rows->n > 0 && sampled->table->rd_rel->reltuples < 0 &&
		sampled->table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		ereport(NOTICE,
				errmsg("\"%s\" has never been analyzed", RelationGetRelationName(sampled->table)),
				errhint("Run ANALYZE first. That alone may correct its estimates."));
	return true;
}

/* The caller must close them.  It is an error if the user's rights leave no table to look at. */
List *
sample_tables(Uses *uses)
{
	List *tables = NIL;
	Relation denied = NULL;
	bool has_sample = false;
	ListCell *cell;

	foreach(cell, uses->tables)
	{
		Oid relid = ((TableUse *) lfirst(cell))->relid;
		SampledTable *sampled;

		if (relid < FirstNormalObjectId || sampled_table(tables, relid) ||
			get_rel_relkind(relid) == RELKIND_SEQUENCE)
			continue;
		sampled = palloc0(sizeof(SampledTable));
		sampled->table = open_table(relid, AccessShareLock);
		tables = lappend(tables, sampled);
		if (!take_sample(uses, sampled))
		{
			denied = sampled->table;
			note_uncounted(&uses->uncounted, psprintf("the rows of %s", get_rel_name(relid)),
						   OBSTACLE_NO_RIGHT);
		}
		has_sample |= sampled->rows != NULL;
	}
	if (denied && !has_sample)
		report_no_right_to_sample(ERROR, denied);
	return tables;
}

/* Keeps those of the greatest gain.  An expected error of 0 is not known. */
void
note_errors(SampledTable *table, double stock_error, double expected_error)
{
	if (table->stock_error == 0 ||
		stock_error / Max(expected_error, 1) > table->stock_error / Max(table->expected_error, 1))
	{
		table->stock_error = stock_error;
		table->expected_error = expected_error;
	}
}
