/*
 * definition.c
 *		Reading, comparing and naming definitions.
 */
#include "catalog/definition.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic_ext.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/objects.h"

/* Adds the one or two columns of a source.  Returns false if there is no room for them. */
bool
definition_add(Definition *definition, Node *source)
{
	Column parts[MAX_PARTS];
	int nparts = column_parts(source, parts);

	if (definition->ncolumns + nparts > MAX_COLUMNS)
		return false;
	for (int i = 0; i < nparts; i++)
		definition->columns[definition->ncolumns++] = parts[i];
	return true;
}

/* The columns and expressions that the user named. */
List *
definition_sources(const Definition *definition)
{
	List *sources = NIL;

	for (int c = 0; c < definition->ncolumns; c++)
		if (!column_is_second_part(&definition->columns[c]))
			sources = lappend(sources, column_source(&definition->columns[c]));
	return sources;
}

/* The start and end pairs to fit: the declared ones, then the ranges'.  Returns how many. */
int
definition_pairs(const Definition *definition, Link pairs[MAX_PAIRS])
{
	int npairs = definition->options.npairs;

	memcpy(pairs, definition->options.pairs, npairs * sizeof(Link));
	for (int c = 0; c < definition->ncolumns && npairs < MAX_PAIRS; c++)
		if (definition->columns[c].part == PART_RANGE_START &&
			definition->options.method == METHOD_BLOCKS)
			pairs[npairs++] = (Link){c, c + 1};
	return npairs;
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
	bool fits = list_length(arguments) > 1;
	ListCell *cell;

	definition->options = options_default();
	if (!IsA(options, Const) || options->constisnull)
		definition->problem = "The options must be a constant.";
	else
		definition->problem =
			options_from_text(&definition->options, TextDatumGetCString(options->constvalue));
	for_each_from(cell, arguments, 1)
		fits &= definition_add(definition, lfirst(cell));
	if (!fits)
		definition->problem = psprintf("A statistic needs between 1 and %d columns.", MAX_COLUMNS);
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

		/* It went a moment ago, and the list lacks any that has taken its place. */
		if (definition == NULL &&
			!SearchSysCacheExists1(STATEXTOID, ObjectIdGetDatum(lfirst_oid(cell))))
			return definitions_of(relid);
		if (definition && !definition_find(definitions, definition))
			definitions = lappend(definitions, definition);
	}
	return definitions;
}

/* Where among a definition's columns one is, or -1.  lower(during) finds the start of a range. */
int
definition_position(const Definition *definition, const Column *column)
{
	for (int c = 0; c < definition->ncolumns; c++)
		if (column_is_named_by(&definition->columns[c], column->expression))
			return c;
	return -1;
}

static bool
has_columns_of(const Definition *definition, const Definition *other)
{
	for (int c = 0; c < other->ncolumns; c++)
	{
		int position = definition_position(definition, &other->columns[c]);

		if (position < 0 || definition->columns[position].part != other->columns[c].part)
			return false;
	}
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
		definition->columns[c].part = parent->columns[c].part;
	}
	definition_finish(definition);
	return definition;
}

/* Whether reading a row means running an expression. */
bool
definition_has_expressions(const Definition *definition)
{
	for (int c = 0; c < definition->ncolumns; c++)
		if (column_source_attnum(&definition->columns[c]) == 0)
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

/* Of the sources, as dctsel.analyze() takes them. */
List *
definition_names(const Definition *definition)
{
	List *names = NIL;

	for (int c = 0; c < definition->ncolumns; c++)
	{
		Column source = column_make(column_source(&definition->columns[c]));

		if (!column_is_second_part(&definition->columns[c]))
			names = lappend(names, column_name(definition->id.relid, &source));
	}
	return names;
}

/* For messages: table(column, column). */
char *
definition_describe(const Definition *definition)
{
	List *names = definition_names(definition);
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfoString(&text, get_rel_name(definition->id.relid));
	for (int i = 0; i < list_length(names); i++)
		appendStringInfo(&text, "%s%s", i == 0 ? "(" : ", ", (char *) list_nth(names, i));
	appendStringInfoChar(&text, ')');
	return text.data;
}
