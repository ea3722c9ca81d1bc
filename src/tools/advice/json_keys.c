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

#include "clauses/json_path.h"

#define DOCUMENTS_READ 100

/* A guess among more keys than this would mostly be wrong. */
#define MOST_COMMON_KEYS 8

/* For the keys a and b, it is document -> 'a' ->> 'b'. */
static Node *
text_at(const JsonKeyPath *path)
{
	Expr *value = (Expr *) path->document;
	ListCell *cell;

	foreach(cell, path->keys)
	{
		bool is_last = lnext(path->keys, cell) == NULL;
		List *name = list_make2(makeString("pg_catalog"), makeString(is_last ? "->>" : "->"));
		Const *key = makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
							   CStringGetTextDatum(lfirst(cell)), false, false);

		value = make_opclause(OpernameGetOprid(name, JSONBOID, TEXTOID),
							  is_last ? TEXTOID : JSONBOID, false, value, (Expr *) key,
							  is_last ? DEFAULT_COLLATION_OID : InvalidOid, DEFAULT_COLLATION_OID);
		set_opfuncid((OpExpr *) value);
	}
	return (Node *) value;
}

/*
 * The expressions of type text that a statistic must cover to estimate "doc @> constant", or a test
 * of a jsonb value such as "doc -> 'key'".  NIL for any other expression.
 */
List *
json_extractions(Node *expression)
{
	JsonKeyPath path = read_json_path(expression);
	const OpExpr *call = (OpExpr *) expression;
	Oid function = IsA(expression, OpExpr) ? call->opfuncid : InvalidOid;
	bool reversed = function == F_JSONB_CONTAINED;
	List *extractions = NIL;
	const Const *wanted;
	ListCell *cell;

	if (path.keys != NIL && !path.as_text)
		return list_make1(text_at(&path));
	if (function != F_JSONB_CONTAINS && !reversed)
		return NIL;
	wanted = list_nth(call->args, !reversed);
	if (!IsA(wanted, Const) || wanted->constisnull)
		return NIL;
	foreach(cell, json_conditions(list_nth(call->args, reversed), OP_CONTAINS,
								  DatumGetJsonbP(wanted->constvalue)))
		extractions = lappend(extractions, text_at(&((JsonCondition *) lfirst(cell))->path));
	return extractions;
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
			key = pnstrdup(value.val.string.val, value.val.string.len);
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

bool
json_has_number(Datum document, const char *key)
{
	JsonbValue name = {.type = jbvString, .val.string = {(int) strlen(key), pstrdup(key)}};
	const JsonbValue *value =
		findJsonbValueFromContainer(&DatumGetJsonbP(document)->root, JB_FOBJECT, &name);

	return value && value->type == jbvNumeric;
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
