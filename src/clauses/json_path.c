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
#include "utils/fmgrprotos.h"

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

static bool
is_cast_of_jsonb(const Node *node)
{
	switch (IsA(node, FuncExpr) ? ((const FuncExpr *) node)->funcid : InvalidOid)
	{
		case F_BOOL_JSONB:
		case F_INT2_JSONB:
		case F_INT4_JSONB:
		case F_INT8_JSONB:
		case F_FLOAT4_JSONB:
		case F_FLOAT8_JSONB:
		case F_NUMERIC_JSONB:
			return true;
		default:
			return false;
	}
}

/*
 * The path that a node casts to a number or a boolean, as "(doc ->> 'size')::int" and
 * "(doc -> 'size')::int" both do.  "as_text" is false if the node is no such cast.
 */
JsonKeyPath
read_json_cast(Node *node)
{
	JsonKeyPath path = {0};

	if (is_cast_of_jsonb(node))
	{
		path = read_json_path(linitial(((FuncExpr *) node)->args));
		path.as_text = path.keys != NIL;
	}
	else if (IsA(node, CoerceViaIO))
	{
		Scale scale = type_of(node).scale;

		if (scale == SCALE_INTEGER || scale == SCALE_REAL || scale == SCALE_BOOLEAN)
			path = read_json_path((Node *) ((CoerceViaIO *) node)->arg);
	}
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
	JsonKeyPath path;

	if (expression == NULL)
		return (JsonKeyPath){0};
	path = read_json_path(expression);
	return or_cast && !path.as_text ? read_json_cast(expression) : path;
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

static List *
add_condition(List *conditions, JsonKeyPath path, const JsonbValue *value, bool contains)
{
	JsonCondition *condition = palloc(sizeof(JsonCondition));

	*condition = (JsonCondition){path, *value, contains};
	return lappend(conditions, condition);
}

static bool
has_members(const JsonbValue *value)
{
	return value->type == jbvBinary && JsonContainerIsObject(value->val.binary.data) &&
		   JsonContainerSize(value->val.binary.data) > 0;
}

static List *
add_members(List *conditions, JsonKeyPath path, JsonbContainer *object)
{
	JsonbIterator *members = JsonbIteratorInit(object);
	JsonKeyPath inner = path;
	JsonbIteratorToken token;
	JsonbValue value;

	check_stack_depth();
	while ((token = JsonbIteratorNext(&members, &value, true)) != WJB_DONE)
	{
		CHECK_FOR_INTERRUPTS();
		if (token == WJB_KEY)
			inner.keys =
				lappend(list_copy(path.keys), pnstrdup(value.val.string.val, value.val.string.len));
		else if (token == WJB_VALUE && has_members(&value))
			conditions = add_members(conditions, inner, value.val.binary.data);
		else if (token == WJB_VALUE)
			conditions = add_condition(conditions, inner, &value, value.type == jbvBinary);
	}
	return conditions;
}

/*
 * The JsonConditions that together make "operand @> constant" true, or "operand = constant".  NIL
 * if that tests a whole document, and no key of it.
 */
List *
json_conditions(Node *operand, OperatorKind kind, Jsonb *constant)
{
	JsonKeyPath path = read_json_path(operand);
	JsonbValue value;

	if (JB_ROOT_IS_SCALAR(constant))
		JsonbExtractScalar(&constant->root, &value);
	else
		JsonbToJsonbValue(constant, &value);
	if (kind == OP_CONTAINS && has_members(&value))
		return add_members(NIL, path, &constant->root);
	return path.keys != NIL ? add_condition(NIL, path, &value, kind == OP_CONTAINS) : NIL;
}

/* For the value that a document has at the condition's path. */
bool
json_value_meets(JsonbValue *value, const JsonCondition *condition)
{
	JsonbValue wanted = condition->value;

	return DatumGetBool(DirectFunctionCall2(condition->contains ? jsonb_contains : jsonb_eq,
											JsonbPGetDatum(JsonbValueToJsonb(value)),
											JsonbPGetDatum(JsonbValueToJsonb(&wanted))));
}
