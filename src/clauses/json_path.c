/*
 * json_path.c
 *		The place in a jsonb document that an expression reads or a clause tests.
 */
#include "clauses/json_path.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

/* Appends the one key or the array of keys in a constant.  Returns false if it is no such thing. */
static bool
append_keys(List **keys, const Const *constant)
{
	Datum *values;
	bool *nulls;
	int n;

	if (constant == NULL || !IsA(constant, Const) || constant->constisnull)
		return false;
	if (constant->consttype == TEXTOID)
	{
		*keys = lappend(*keys, TextDatumGetCString(constant->constvalue));
		return true;
	}
	if (constant->consttype != TEXTARRAYOID ||
		array_contains_nulls(DatumGetArrayTypeP(constant->constvalue)))
		return false;
	deconstruct_array(DatumGetArrayTypeP(constant->constvalue), TEXTOID, -1, false, TYPALIGN_INT,
					  &values, &nulls, &n);
	for (int i = 0; i < n; i++)
		*keys = lappend(*keys, TextDatumGetCString(values[i]));
	return true;
}

/* The document and then the keys of one step into jsonb, or NIL if the node is none. */
static List *
arguments_of_step(Node *node)
{
	Oid function = IsA(node, OpExpr)	 ? ((OpExpr *) node)->opfuncid
				   : IsA(node, FuncExpr) ? ((FuncExpr *) node)->funcid
										 : InvalidOid;
	const SubscriptingRef *subscripts = (SubscriptingRef *) node;

	if (IsA(node, SubscriptingRef) && subscripts->refcontainertype == JSONBOID &&
		subscripts->refassgnexpr == NULL)
		return lcons(subscripts->refexpr, list_copy(subscripts->refupperindexpr));
	if (function != F_JSONB_OBJECT_FIELD && function != F_JSONB_OBJECT_FIELD_TEXT &&
		function != F_JSONB_EXTRACT_PATH && function != F_JSONB_EXTRACT_PATH_TEXT)
		return NIL;
	return IsA(node, OpExpr) ? ((OpExpr *) node)->args : ((FuncExpr *) node)->args;
}

/* A node that takes no step with constant keys is itself the document. */
JsonKeyPath
read_json_path(Node *node)
{
	JsonKeyPath path = {.document = strip_relabeling(node)};
	List *arguments = arguments_of_step(path.document);
	List *keys = NIL;
	ListCell *cell;

	check_stack_depth();
	if (arguments == NIL)
		return path;
	for_each_from(cell, arguments, 1)
		if (!append_keys(&keys, lfirst(cell)))
			return path;
	path = read_json_path(linitial(arguments));
	path.keys = list_concat(path.keys, keys);
	path.as_text = exprType(strip_relabeling(node)) == TEXTOID;
	return path;
}

/* Whether one path is the other, or goes on from it. */
bool
json_path_is_within(const JsonKeyPath *inner, const JsonKeyPath *outer)
{
	if (list_length(inner->keys) < list_length(outer->keys))
		return false;
	for (int i = 0; i < list_length(outer->keys); i++)
		if (strcmp(list_nth(inner->keys, i), list_nth(outer->keys, i)) != 0)
			return false;
	return equal(inner->document, outer->document);
}

/*
 * The path whose text a column holds; "as_text" is false if there is none.  With "or_cast", the
 * column may hold that text as a number or a boolean, as "(doc ->> 'size')::int" does.
 */
JsonKeyPath
json_path_of_column(const Translator *translator, int column, bool or_cast)
{
	Node *expression = translator->expressions ? translator->expressions[column] : NULL;
	Scale scale = translator->current.definition->columns[column].type.scale;

	if (expression == NULL)
		return (JsonKeyPath){0};
	if (or_cast && IsA(expression, CoerceViaIO) &&
		(scale == SCALE_INTEGER || scale == SCALE_REAL || scale == SCALE_BOOLEAN))
		expression = (Node *) ((CoerceViaIO *) expression)->arg;
	return read_json_path(expression);
}

/* The column that holds a path's text, or -1. */
int
column_of_json_path(const Translator *translator, const JsonKeyPath *path, bool or_cast)
{
	for (int c = 0; c < translator->current.definition->ncolumns; c++)
	{
		JsonKeyPath covered = json_path_of_column(translator, c, or_cast);

		if (covered.as_text && list_length(covered.keys) == list_length(path->keys) &&
			json_path_is_within(&covered, path))
			return c;
	}
	return -1;
}

static bool
add_condition(List **conditions, JsonKeyPath path, const JsonbValue *value)
{
	JsonCondition *condition = palloc(sizeof(JsonCondition));

	*condition = (JsonCondition){path, *value};
	*conditions = lappend(*conditions, condition);
	return value->type == jbvString || value->type == jbvNumeric || value->type == jbvBool;
}

static bool
add_members(List **conditions, JsonKeyPath path, JsonbContainer *object)
{
	JsonbIterator *members;
	JsonKeyPath inner = path;
	JsonbIteratorToken token;
	JsonbValue value;

	check_stack_depth();
	if (!JsonContainerIsObject(object) || JsonContainerSize(object) == 0)
		return false;
	members = JsonbIteratorInit(object);
	while ((token = JsonbIteratorNext(&members, &value, true)) != WJB_DONE)
	{
		if (token == WJB_KEY)
			inner.keys =
				lappend(list_copy(path.keys), pnstrdup(value.val.string.val, value.val.string.len));
		else if (token == WJB_VALUE &&
				 !(value.type == jbvBinary ? add_members(conditions, inner, value.val.binary.data)
										   : add_condition(conditions, inner, &value)))
			return false;
	}
	return true;
}

/*
 * The JsonConditions that together make "operand @> constant" true, or "operand = constant".  NIL
 * if it takes more than those: for an array, an empty object or a null, which a path's text does
 * not show.
 */
List *
json_conditions(Node *operand, OperatorKind kind, Jsonb *constant)
{
	JsonKeyPath path = read_json_path(operand);
	List *conditions = NIL;
	JsonbValue value;

	if (kind == OP_CONTAINS)
		return add_members(&conditions, path, &constant->root) ? conditions : NIL;
	return kind == OP_EQUAL && JsonbExtractScalar(&constant->root, &value) &&
				   add_condition(&conditions, path, &value)
			   ? conditions
			   : NIL;
}
