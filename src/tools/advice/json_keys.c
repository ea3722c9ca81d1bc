/*
 * json_keys.c
 *		The keys of jsonb columns: those that a filter tests, and those that documents have.
 */
#include "tools/advice/json_keys.h"

#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"

#define DOCUMENTS_READ 100

/* A guess among more keys than this would mostly be wrong. */
#define MOST_COMMON_KEYS 8

static Node *
apply_operator(const char *name, Node *document, Node *key)
{
	Oid oid = OpernameGetOprid(list_make2(makeString("pg_catalog"), makeString(pstrdup(name))),
							   JSONBOID, exprType(key));
	Oid type = get_op_rettype(oid);
	OpExpr *call = (OpExpr *) make_opclause(oid, type, false, (Expr *) document, (Expr *) key,
											get_typcollation(type), exprCollation(key));

	set_opfuncid(call);
	return (Node *) call;
}

static char *
key_text(const JsonbValue *key)
{
	return pnstrdup(key->val.string.val, key->val.string.len);
}

/* For {"a": 1, "b": {"c": 2}}, they are document ->> 'a' and document -> 'b' ->> 'c'. */
static List *
extractions_within(Node *document, JsonbContainer *wanted)
{
	JsonbIterator *iterator = JsonContainerIsObject(wanted) ? JsonbIteratorInit(wanted) : NULL;
	List *extractions = NIL;
	Node *key = NULL;
	JsonbIteratorToken token;
	JsonbValue value;

	check_stack_depth();
	while (iterator && (token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE)
		if (token == WJB_KEY)
			key = (Node *) makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
									 CStringGetTextDatum(key_text(&value)), false, false);
		else if (token == WJB_VALUE && value.type == jbvBinary)
			extractions =
				list_concat(extractions, extractions_within(apply_operator("->", document, key),
															value.val.binary.data));
		else if (token == WJB_VALUE)
			extractions = lappend(extractions, apply_operator("->>", document, key));
	return extractions;
}

/*
 * The expressions of type text that a statistic must cover to estimate "doc @> constant", or a test
 * of "doc -> key" or "doc #> path".  NIL for any other expression.
 */
List *
json_extractions(Node *expression)
{
	const OpExpr *call = (OpExpr *) expression;
	bool reversed;
	Node *document;
	Const *constant;

	if (!IsA(expression, OpExpr) || list_length(call->args) != 2)
		return NIL;
	reversed = call->opfuncid == F_JSONB_CONTAINED;
	document = list_nth(call->args, reversed);
	constant = list_nth(call->args, !reversed);
	if (call->opfuncid == F_JSONB_EXTRACT_PATH)
		return list_make1(apply_operator("#>>", document, (Node *) constant));
	if (!IsA(constant, Const) || constant->constisnull)
		return NIL;
	if (call->opfuncid == F_JSONB_CONTAINS || reversed)
		return extractions_within(document, &DatumGetJsonbP(constant->constvalue)->root);
	if (call->opfuncid == F_JSONB_OBJECT_FIELD)
		return list_make1(apply_operator("->>", document, (Node *) constant));
	return NIL;
}

/* The top-level keys that have a number, a string or a boolean, as String nodes. */
static List *
scalar_keys(Jsonb *document)
{
	JsonbIterator *iterator =
		JB_ROOT_IS_OBJECT(document) ? JsonbIteratorInit(&document->root) : NULL;
	List *keys = NIL;
	char *key = NULL;
	JsonbIteratorToken token;
	JsonbValue value;

	while (iterator && (token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE)
		if (token == WJB_KEY)
			key = key_text(&value);
		else if (token == WJB_VALUE && value.type != jbvBinary && value.type != jbvNull)
			keys = lappend(keys, makeString(key));
	return keys;
}

/* The scalar keys that most documents have, as String nodes; NIL if there are too many. */
List *
json_common_keys(const Rows *rows, Node *documents)
{
	Evaluator evaluator = evaluator_make(documents, rows, NULL);
	List *keys_of[DOCUMENTS_READ];
	List *common = NIL;
	int n = 0;
	ListCell *cell;

	for (int i = 0; i < Min(rows->n, DOCUMENTS_READ); i++)
	{
		NullableDatum document = evaluate(&evaluator, i, 0);

		if (!document.isnull)
			keys_of[n++] = scalar_keys(DatumGetJsonbP(document.value));
	}
	for (int i = 0; i < n && list_length(common) <= MOST_COMMON_KEYS; i++)
		foreach(cell, keys_of[i])
		{
			int having = 0;

			CHECK_FOR_INTERRUPTS();
			for (int other = 0; other < n; other++)
				having += list_member(keys_of[other], lfirst(cell));
			if (2 * having > n)
				common = list_append_unique(common, lfirst(cell));
		}
	return list_length(common) <= MOST_COMMON_KEYS ? common : NIL;
}

/* An object with just one of the document's keys.  It is empty if that has no scalar value. */
Datum
json_part(Datum document, const char *key)
{
	Jsonb *whole = DatumGetJsonbP(document);
	JsonbValue name = {.type = jbvString, .val.string = {(int) strlen(key), pstrdup(key)}};
	JsonbValue *value = findJsonbValueFromContainer(&whole->root, JB_FOBJECT, &name);
	JsonbParseState *state = NULL;

	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	if (value && value->type != jbvBinary)
	{
		pushJsonbValue(&state, WJB_KEY, &name);
		pushJsonbValue(&state, WJB_VALUE, value);
	}
	return JsonbPGetDatum(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL)));
}
