/*
 * columns.c
 *		From the names that users give to a definition's columns.
 *
 * A name is a column's, as the catalog spells it.  One that is in parentheses and names no column
 * is an expression.
 */
#include "catalog/columns.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parse_relation.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "server/parse.h"

#define VIRTUAL_COLUMN 'v' /* as attgenerated, from PostgreSQL 18 */

/* Its scale is SCALE_NONE if the column is dropped or virtual, as well as for its type. */
Column
column_of_attribute(Relation table, AttrNumber attnum)
{
	Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(table), attnum - 1);

	if (attribute->attisdropped || attribute->attgenerated == VIRTUAL_COLUMN)
		return (Column){0};
	return column_make((Node *) makeVar(1, attnum, attribute->atttypid, attribute->atttypmod,
										attribute->attcollation, 0));
}

static void
report_unknown(Relation table, const char *name)
{
	const char *similar = NULL;

	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		const char *other = NameStr(TupleDescAttr(RelationGetDescr(table), i)->attname);

		if (pg_strcasecmp(other, name) == 0 || strcmp(psprintf("\"%s\"", other), name) == 0)
			similar = other;
	}
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("column \"%s\" of relation \"%s\" does not exist", name,
				   RelationGetRelationName(table)),
			similar
				? errhint("Perhaps you meant \"%s\". Names are case-sensitive and take no quotes.",
						  similar)
				: errhint("Name columns as the catalog spells them, "
						  "and put an expression in parentheses."));
}

static void
check_stored(Relation table, AttrNumber attnum, const char *name)
{
	if (attnum <= 0 || column_of_attribute(table, attnum).expression == NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("\"%s\" is not made of ordinary columns", name),
				errhint("System columns, virtual columns and whole rows cannot have a statistic."));
}

static Node *
transform_expression(Relation table, const char *text)
{
	Node *raw = parse_one_expression(text);
	ParseState *state = make_parsestate(NULL);
	ErrorContextCallback positions;
	Bitmapset *used = NULL;
	Node *expression;

	point_errors_at(&positions, text);
	state->p_sourcetext = text;
	addNSItemToQuery(
		state, addRangeTableEntryForRelation(state, table, AccessShareLock, NULL, false, true),
		false, true, true);
	expression = transformExpr(state, raw, EXPR_KIND_STATS_EXPRESSION);
	assign_expr_collations(state, expression);
	error_context_stack = positions.previous;

	pull_varattnos(expression, 1, &used);
	if (bms_is_empty(used) || contain_mutable_functions(expression))
		ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
				errmsg("expression %s cannot have a statistic", text),
				errhint("It must use a column, and only immutable functions."));
	for (int member = -1; (member = bms_next_member(used, member)) >= 0;)
		check_stored(table, (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber), text);
	return expression;
}

Column
resolve_column(Relation table, const char *name)
{
	size_t length = strlen(name);
	AttrNumber attnum =
		(AttrNumber) (length < NAMEDATALEN ? get_attnum(RelationGetRelid(table), name) : 0);

	if (attnum != InvalidAttrNumber)
	{
		check_stored(table, attnum, name);
		return column_of_attribute(table, attnum);
	}
	if (length < 2 || name[0] != '(' || name[length - 1] != ')')
		report_unknown(table, name);
	return column_make(transform_expression(table, name));
}

static void
report_count(int count)
{
	ereport(ERROR, errcode(count == 0 ? ERRCODE_INVALID_PARAMETER_VALUE : ERRCODE_TOO_MANY_COLUMNS),
			errmsg("a statistic cannot have %d columns", count),
			errhint("Name between 1 and %d, where a range or a point counts as two, "
					"and a geometry or geography as four. "
					"A table may have several statistics.",
					MAX_COLUMNS));
}

/* A definition with these columns and the default options, not yet finished. */
Definition *
resolve_columns(Relation table, List *names)
{
	Definition *definition = palloc0(sizeof(Definition));
	int count = 0;
	ListCell *cell;

	if (names == NIL || list_length(names) > MAX_COLUMNS)
		report_count(list_length(names));
	definition->id.relid = RelationGetRelid(table);
	definition->options = options_default();
	foreach(cell, names)
	{
		Node *source = resolve_column(table, lfirst(cell)).expression;
		Column parts[MAX_PARTS];
		int nparts = column_parts(source, parts);

		for (int i = 0; i < nparts; i++)
			if (definition_position(definition, &parts[i]) >= 0)
				ereport(
					ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
					errmsg("column \"%s\" is named twice", (char *) lfirst(cell)),
					errhint("Name each column once. A range or a point covers both of its parts."));
		definition_add(definition, source);
		count += nparts;
	}
	if (count > MAX_COLUMNS)
		report_count(count);
	return definition;
}

/* A hint, with an expression of a supported type that is made from the column. */
static char *
what_to_cover_instead(Oid relid, const Column *column)
{
	const char *name = column_name(relid, column);
	const char *sql = column->attnum > 0 ? quote_identifier(name) : name;
	Oid type = column->type.base;

	if (type == JSONBOID || type == JSONOID)
		return psprintf("Cover each key that queries test, such as (%s ->> 'key').", sql);
	if (type_is_array(type))
		return psprintf("Cover what queries test of it, such as (%s[1]) or (cardinality(%s)).", sql,
						sql);
	if (type_is_range(type) || type_is_multirange(type))
		return psprintf("Cover its bounds, (lower(%s)) and (upper(%s)).", sql, sql);
	if (type_is_rowtype(type))
		return psprintf("Cover each field that queries test, such as ((%s).field).", sql);
	return psprintf("Cover the expression of %s that queries test, in parentheses. "
					"Its type may be a number, date, time, interval, "
					"boolean, enum, uuid, inet, text, built-in range, point, "
					"geometry or geography.",
					sql);
}

void
require_supported_types(const Definition *definition)
{
	for (const Column *column = definition->columns;
		 column < definition->columns + definition->ncolumns; column++)
		if (column->type.scale == SCALE_NONE)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("column \"%s\" has type %s, which dctsel does not support",
						   column_name(definition->id.relid, column),
						   format_type_be(column->type.base)),
					errhint("%s", what_to_cover_instead(definition->id.relid, column)));
}
