/*
 * needs.c
 *		The columns that a statement needs covered, on each table that it searches.
 *
 * This is a rule, and tries nothing: estimates that are right today may be wrong tomorrow, and the
 * error of a join often shows only once all of its tables are covered.
 */
#include "tools/advice/choose/needs.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "clauses/translator.h"
#include "server/guard.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/choose/json_keys.h"
#include "tools/advice/choose/operands.h"
#include "tools/advice/read/constants.h"

/* One of a statement's TableUses, with what its table's indexes tell. */
typedef struct UsedTable
{
	const TableUse *use;
	Relation table;
	List *unique_keys; /* each a Bitmapset of attribute numbers */
	List *indexed_expressions;
	Bitmapset *fixed; /* the columns that have one value, or a list of them */
} UsedTable;

/* An index of one partition, or of a parent by inheritance, leaves out the others' rows. */
static bool
has_every_row(Relation index, Relation table)
{
	return index->rd_index->indisvalid && RelationGetIndexPredicate(index) == NIL &&
		   index->rd_rel->relispartition == table->rd_rel->relispartition &&
		   !(table->rd_rel->relkind == RELKIND_RELATION && table->rd_rel->relhassubclass);
}

/* The server evaluates the constant parts of an index's expressions as it first reads them. */
static UsedTable
open_used_table(const TableUse *use)
{
	UsedTable used = {use, relation_open(use->relid, AccessShareLock)};
	SavedUser saved = become_user(used.table->rd_rel->relowner);
	List *indexes = RelationGetIndexList(used.table);
	ListCell *cell;

	foreach(cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);
		Bitmapset *key = NULL;

		for (int c = 0; c < index->rd_index->indnkeyatts; c++)
			key = bms_add_member(key, index->rd_index->indkey.values[c]);
		if (index->rd_index->indisunique && index->rd_index->indisvalid &&
			RelationGetIndexPredicate(index) == NIL)
			used.unique_keys = lappend(used.unique_keys, key);
		if (has_every_row(index, used.table))
			used.indexed_expressions = list_concat(
				used.indexed_expressions, operands_of((Node *) RelationGetIndexExpressions(index)));
		index_close(index, NoLock);
	}
	restore_user(saved);
	return used;
}

static bool
is_lookup(const UsedTable *used)
{
	ListCell *cell;

	foreach(cell, used->unique_keys)
		if (bms_is_subset(lfirst(cell), used->fixed))
			return true;
	return false;
}

/* Notes the column of a table that a clause equates with something that is not of that table. */
static void
fix_column(UsedTable *used, Node *clause, int varno)
{
	const ScalarArrayOpExpr *list = (ScalarArrayOpExpr *) clause;
	List *sides = is_equality_test(clause) ? ((OpExpr *) clause)->args : NIL;

	if (IsA(clause, ScalarArrayOpExpr) && list->useOr && get_oprrest(list->opno) == F_EQSEL)
		sides = list->args;
	for (int side = 0; side < list_length(sides); side++)
	{
		const Var *column = (Var *) strip_relabeling(list_nth(sides, side));

		if (IsA(column, Var) && column->varno == varno &&
			!bms_is_member(varno, pull_varnos(NULL, list_nth(sides, 1 - side))))
			used->fixed = bms_add_member(used->fixed, column->varattno);
	}
}

/* A table that is joined by its unique key to one that is looked up is looked up too. */
static void
find_fixed_columns(const Uses *uses, UsedTable *tables)
{
	ListCell *join;
	ListCell *cell;

	for (int t = 0; t < list_length(uses->tables); t++)
		foreach(cell, tables[t].use->filters)
			fix_column(&tables[t], lfirst(cell), 1);
	for (int round = 0; round < list_length(uses->joins); round++)
		foreach(join, uses->joins)
			for (int side = 0; side < 2; side++)
			{
				const JoinUse *pair = lfirst(join);

				foreach(cell, is_lookup(&tables[pair->tables[!side]]) ? pair->clauses : NIL)
					fix_column(&tables[pair->tables[side]], lfirst(cell), side + 1);
			}
}

/* As in "id BETWEEN $1 AND $2".  PostgreSQL estimates that well, even as the table grows. */
static bool
is_range_of_unique_key(const Uses *uses, int position, const UsedTable *used, const List *tested)
{
	const Var *column = list_length(tested) == 1 ? linitial(tested) : NULL;
	ListCell *cell;

	foreach(cell, uses->joins)
		if (((JoinUse *) lfirst(cell))->tables[0] == position ||
			((JoinUse *) lfirst(cell))->tables[1] == position)
			return false;
	return column && IsA(column, Var) && used->use->operands == NIL &&
		   (used->use->order == NULL || equal(used->use->order, column)) &&
		   is_lookup(&(UsedTable){.unique_keys = used->unique_keys,
								  .fixed = bms_make_singleton(column->varattno)});
}

/* Whether it is quick, cannot fail, and runs no one's code.  Every writer will evaluate it. */
static bool
is_harmless(Node *node)
{
	const FuncExpr *call = (FuncExpr *) node;
	const OpExpr *field = (OpExpr *) node;

	check_stack_depth();
	if (IsA(node, RelabelType))
		return is_harmless((Node *) ((RelabelType *) node)->arg);
	if (IsA(node, FuncExpr) && (call->funcid == F_LOWER_TEXT || call->funcid == F_UPPER_TEXT))
		return is_harmless(linitial(call->args));
	if (IsA(node, OpExpr) && field->opno < FirstNormalObjectId &&
		(field->opfuncid == F_JSONB_OBJECT_FIELD || field->opfuncid == F_JSONB_OBJECT_FIELD_TEXT))
		return is_harmless(linitial(field->args)) && IsA(lsecond(field->args), Const);
	return IsA(node, Var);
}

/* Writers evaluate an index's expression anyway.  One on a range or a point needs only those. */
static bool
is_indexed(const UsedTable *used, Node *operand)
{
	List *all = lappend(pull_var_clause(operand, 0), operand);
	Column parts[MAX_PARTS];
	ListCell *cell;

	foreach(cell, all)
		if (column_parts(lfirst(cell), parts) > 1)
			return false;
	return list_member(used->indexed_expressions, operand);
}

/* The names of the operands that are safe to cover, and of the others' columns. */
static List *
names_for(const UsedTable *used, const List *operands)
{
	List *columns = NIL;
	ListCell *operand;
	ListCell *cell;

	foreach(operand, operands)
	{
		Node *whole = lfirst(operand);
		bool is_safe = is_harmless(whole) || is_indexed(used, whole);
		List *parts = is_safe && can_be_column(used->table, whole) ? list_make1(whole)
																   : pull_var_clause(whole, 0);

		foreach(cell, parts)
			if (can_be_column(used->table, lfirst(cell)))
				columns = lappend(columns, lfirst(cell));
	}
	return names_of(RelationGetRelid(used->table), columns);
}

static void
find_columns(const UsedTable *used, List *tested, TableNeed *need)
{
	const TableUse *use = used->use;
	List *extras = operands_of((Node *) list_concat_copy(use->grouped, use->windowed));
	ListCell *cell;

	foreach(cell, get_rel_relkind(use->relid) == RELKIND_FOREIGN_TABLE ? NIL : tested)
		extras = list_concat(extras, json_guessed_extractions(used->table, lfirst(cell)));
	if (tested != NIL && use->stops_early)
		tested = list_concat(tested, order_operands(use, used->table));
	need->columns = names_for(used, tested);
	need->extras = names_for(used, extras);
	if (need->columns == NIL)
		need->columns = need->extras;
}

/* A TableNeed for each of uses->tables.  The tables stay locked. */
List *
needs_of_uses(const Uses *uses)
{
	int n = list_length(uses->tables);
	UsedTable *tables = palloc(n * sizeof(UsedTable));
	List *needs = NIL;

	for (int t = 0; t < n; t++)
		tables[t] = open_used_table(list_nth(uses->tables, t));
	find_fixed_columns(uses, tables);
	for (int t = 0; t < n; t++)
	{
		List *tested = tested_operands(uses, t);
		TableNeed *need = palloc(sizeof(TableNeed));

		*need = (TableNeed){.relid = tables[t].use->relid,
							.is_lookup = is_lookup(&tables[t]) ||
										 is_range_of_unique_key(uses, t, &tables[t], tested),
							.is_written = tables[t].use->is_written,
							.weight = 1};
		if (!need->is_lookup && need->relid >= FirstNormalObjectId)
			find_columns(&tables[t], tested, need);
		needs = lappend(needs, need);
		relation_close(tables[t].table, NoLock);
	}
	return needs;
}
