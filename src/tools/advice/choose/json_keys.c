/*
 * json_keys.c
 *		The keys of jsonb columns: those that a filter tests, and those that documents have.
 */
#include "tools/advice/choose/json_keys.h"

#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "clauses/json_path.h"
#include "server/guard.h"
#include "server/polite.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/read/constants.h"
#include "tools/draw.h"

/* A guess among more keys than this would mostly be wrong. */
#define MOST_COMMON_KEYS 8

static const char find_common_keys[] =
	"WITH some_rows AS (SELECT %s::jsonb AS doc FROM %s LIMIT 100) "
	"SELECT key FROM some_rows, jsonb_each(CASE jsonb_typeof(doc) WHEN 'object' THEN doc END) "
	"WHERE jsonb_typeof(value) IN ('string', 'number', 'boolean') "
	"GROUP BY key HAVING 2 * count(*) > (SELECT count(doc) FROM some_rows) ORDER BY key";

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

/* Whether it is "doc ->> $1" or "doc @> $1", on a jsonb column. */
bool
json_has_unknown_key(Node *expression)
{
	const OpExpr *call = (OpExpr *) expression;

	return IsA(expression, OpExpr) &&
		   (call->opfuncid == F_JSONB_CONTAINS || call->opfuncid == F_JSONB_OBJECT_FIELD ||
			call->opfuncid == F_JSONB_OBJECT_FIELD_TEXT) &&
		   IsA(linitial(call->args), Var) && is_unknown(lsecond(call->args));
}

/*
 * pg_stat_statements hides the key that a statement tests.  For such a test, returns an extraction
 * of each key that most of the documents have, if there are few and the user may read them.
 * They are read as the owner, since planning on a table runs the code of its indexes.
 */
List *
json_guessed_extractions(Relation table, Node *expression)
{
	Oid relid = RelationGetRelid(table);
	Var *column = json_has_unknown_key(expression) ? linitial(((OpExpr *) expression)->args) : NULL;
	List *extractions = NIL;
	List *keys = NIL;
	SavedUser saved;
	ListCell *cell;

	if (column == NULL || !may_sample(relid, (Node *) column))
		return NIL;
	saved = become_user(table->rd_rel->relowner);
	if (may_sample(relid, (Node *) column))
		keys = select_strings(psprintf(
			find_common_keys, quote_identifier(get_attname(relid, column->varattno, false)),
			qualified_name(relid)));
	restore_user(saved);
	foreach(cell, list_length(keys) <= MOST_COMMON_KEYS ? keys : NIL)
		extractions =
			lappend(extractions,
					text_at(&(JsonKeyPath){.document = (Node *) column, .keys = lfirst(cell)}));
	return extractions;
}
