/*
 * definition.c
 *		Reading, comparing and naming definitions.
 */
#include "catalog/definition.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#include "catalog/objects.h"

Column
column_make(Node *expression)
{
	return (Column){.expression = expression,
					.attnum =
						(AttrNumber) (IsA(expression, Var) ? ((Var *) expression)->varattno : 0),
					.type = key_type(exprType(expression))};
}

/* The column as the planner would have it in a clause on some range table entry. */
Node *
column_on(const Column *column, Index varno)
{
	Node *expression = eval_const_expressions(NULL, copyObject(column->expression));

	fix_opfuncids(expression);
	ChangeVarNodes(expression, 1, (int) varno, 0);
	return expression;
}

/* As dctsel.analyze() takes it. */
char *
column_name(Oid relid, const Column *column)
{
	Node *node = column->expression;
	char *sql;

	if (column->attnum > 0)
		return get_attname(relid, column->attnum, false);
	sql = deparse_expression(node, deparse_context_for(get_rel_name(relid), relid), false, false);
	return IsA(node, OpExpr) || IsA(node, BoolExpr) || IsA(node, NullTest) ? sql
																		   : psprintf("(%s)", sql);
}

static uint64
column_hash(const Column *column)
{
	char *tree;

	if (column->attnum > 0)
		return mix_bits((uint64) column->type.base << 16 | column->attnum);

	/* Reading a tree back forgets where in its statement each node was written. */
	tree = nodeToString(stringToNode(nodeToString(column->expression)));
	return hash_bytes_portably((const uint8 *) tree, strlen(tree));
}

static const char *
find_problem(const Definition *definition)
{
	const Options *options = &definition->options;

	for (int c = 0; c < definition->ncolumns; c++)
		if (definition->columns[c].type.scale == SCALE_NONE)
			return psprintf("Type %s is not supported.",
							format_type_be(definition->columns[c].type.base));
	for (const Link *pair = options->pairs; pair < options->pairs + options->npairs; pair++)
	{
		if (Max(pair->start, pair->end) >= definition->ncolumns)
			return "A pair is two different columns of the statistic.";
		if (definition->columns[pair->start].type.scale !=
				definition->columns[pair->end].type.scale ||
			!scale_has_distance(definition->columns[pair->start].type.scale))
			return "The columns of a pair must be numbers, times or addresses of the same kind.";
	}
	return NULL;
}

/* Sets the signature and any problem, once the columns and options are there. */
void
definition_finish(Definition *definition)
{
	uint64 hash = 0;

	for (int c = 0; c < definition->ncolumns; c++)
		hash = mix_bits(hash + column_hash(&definition->columns[c]));
	definition->id.signature = (int32) (hash >> 33);
	if (definition->problem == NULL)
		definition->problem = find_problem(definition);
}

/* The arguments of dctsel.spec(), if that is all that a statistics object is on. */
static List *
spec_arguments(HeapTuple tuple)
{
	const Objects *objects = dctsel_objects();
	bool isnull;
	Datum stored = SysCacheGetAttr(STATEXTOID, tuple, Anum_pg_statistic_ext_stxexprs, &isnull);
	List *expressions;
	FuncExpr *call;

	if (isnull || objects == NULL || ((Form_pg_statistic_ext) GETSTRUCT(tuple))->stxkeys.dim1 > 0)
		return NIL;
	expressions = stringToNode(TextDatumGetCString(stored));
	call = linitial(expressions);
	if (list_length(expressions) != 1 || !IsA(call, FuncExpr) ||
		call->funcid != objects->spec_function)
		return NIL;
	return call->args;
}

static void
parse_arguments(Definition *definition, List *arguments)
{
	Const *options = linitial(arguments);
	ListCell *cell;

	definition->options = options_default();
	if (!IsA(options, Const) || options->constisnull)
		definition->problem = "The options must be a constant.";
	else
		definition->problem =
			options_from_text(&definition->options, TextDatumGetCString(options->constvalue));
	if (list_length(arguments) < 2 || list_length(arguments) > MAX_COLUMNS + 1)
		definition->problem = psprintf("A statistic needs between 1 and %d columns.", MAX_COLUMNS);
	for_each_from(cell, arguments, 1)
		if (definition->ncolumns < MAX_COLUMNS)
			definition->columns[definition->ncolumns++] = column_make(lfirst(cell));
	definition_finish(definition);
}

/* NULL if the statistics object is gone, or is not dctsel's. */
Definition *
definition_read(Oid object)
{
	HeapTuple tuple = SearchSysCache1(STATEXTOID, ObjectIdGetDatum(object));
	Definition *definition = NULL;
	List *arguments;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	if ((arguments = spec_arguments(tuple)) != NIL)
	{
		definition = palloc0(sizeof(Definition));
		definition->object = object;
		definition->id.relid = ((Form_pg_statistic_ext) GETSTRUCT(tuple))->stxrelid;
		parse_arguments(definition, arguments);
	}
	ReleaseSysCache(tuple);
	return definition;
}

/* The statistics objects of one table, or with InvalidOid of all, oldest first. */
static List *
list_objects(Oid relid)
{
	Relation catalog = table_open(StatisticExtRelationId, AccessShareLock);
	List *objects = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_statistic_ext_stxrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan =
		systable_beginscan(catalog, StatisticExtRelidIndexId, true, NULL, OidIsValid(relid), &key);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
		objects = lappend_oid(objects, ((Form_pg_statistic_ext) GETSTRUCT(tuple))->oid);
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	list_sort(objects, list_oid_cmp);
	return objects;
}

/* The OIDs of the tables that have a definition, ascending. */
List *
tables_with_definitions(void)
{
	List *objects = list_objects(InvalidOid);
	List *tables = NIL;
	ListCell *cell;

	foreach(cell, objects)
	{
		Definition *definition = definition_read(lfirst_oid(cell));

		if (definition)
			tables = lappend_oid(tables, definition->id.relid);
	}
	list_sort(tables, list_oid_cmp);
	list_deduplicate_oid(tables);
	return tables;
}

/* Oldest first.  Of two on the same columns, which only CREATE STATISTICS can make, one counts. */
List *
definitions_of(Oid relid)
{
	List *objects = OidIsValid(relid) ? list_objects(relid) : NIL;
	List *definitions = NIL;
	ListCell *cell;

	foreach(cell, objects)
	{
		Definition *definition = definition_read(lfirst_oid(cell));

		if (definition && !definition_find(definitions, definition))
			definitions = lappend(definitions, definition);
	}
	return definitions;
}

/* Where among a definition's columns one is, or -1. */
int
definition_position(const Definition *definition, const Column *column)
{
	for (int c = 0; c < definition->ncolumns; c++)
		if (equal(definition->columns[c].expression, column->expression))
			return c;
	return -1;
}

static bool
has_columns_of(const Definition *definition, const Definition *other)
{
	for (int c = 0; c < other->ncolumns; c++)
		if (definition_position(definition, &other->columns[c]) < 0)
			return false;
	return true;
}

Definition *
definition_with_id(List *definitions, StatisticId id)
{
	ListCell *cell;

	foreach(cell, definitions)
		if (same_statistic(((Definition *) lfirst(cell))->id, id))
			return lfirst(cell);
	return NULL;
}

/* The one on the same columns, in whatever order; or NULL. */
Definition *
definition_find(List *definitions, const Definition *same_columns)
{
	ListCell *cell;

	foreach(cell, definitions)
		if (has_columns_of(lfirst(cell), same_columns) &&
			has_columns_of(same_columns, lfirst(cell)))
			return lfirst(cell);
	return NULL;
}

static bool
renumber_columns(Node *node, void *relids)
{
	if (node && IsA(node, Var))
	{
		Var *var = (Var *) node;
		const char *name = get_attname(((Oid *) relids)[0], var->varattno, false);

		var->varattno = var->varattnosyn = get_attnum(((Oid *) relids)[1], name);
	}
	return expression_tree_walker(node, renumber_columns, relids);
}

/* The same definition on a partition or child, whose columns may be in another order. */
Definition *
definition_for_child(const Definition *parent, Oid child)
{
	Definition *definition = palloc(sizeof(Definition));
	Oid relids[2] = {parent->id.relid, child};

	*definition = *parent;
	definition->object = InvalidOid;
	definition->id.relid = child;
	for (int c = 0; c < parent->ncolumns; c++)
	{
		Node *expression = copyObject(parent->columns[c].expression);

		renumber_columns(expression, relids);
		definition->columns[c] = column_make(expression);
	}
	definition_finish(definition);
	return definition;
}

bool
definition_has_expressions(const Definition *definition)
{
	for (int c = 0; c < definition->ncolumns; c++)
		if (definition->columns[c].attnum == 0)
			return true;
	return false;
}

/* Only a plain table sees all the writes to its rows. */
bool
definition_wants_triggers(const Definition *definition, char relkind)
{
	return relkind == RELKIND_RELATION && definition->options.incremental &&
		   definition->problem == NULL;
}

/* As dctsel.analyze() takes them. */
List *
definition_names(const Definition *definition)
{
	List *names = NIL;

	for (int c = 0; c < definition->ncolumns; c++)
		names = lappend(names, column_name(definition->id.relid, &definition->columns[c]));
	return names;
}

/* For messages: table(column, column). */
char *
definition_describe(const Definition *definition)
{
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfoString(&text, get_rel_name(definition->id.relid));
	for (int c = 0; c < definition->ncolumns; c++)
		appendStringInfo(&text, "%s%s", c == 0 ? "(" : ", ",
						 column_name(definition->id.relid, &definition->columns[c]));
	appendStringInfoChar(&text, ')');
	return text.data;
}
