/*
 * statement_uses.c
 *		What a statement of the workload asks of its tables, as seen by the role that ran it.
 *
 * The statement is analyzed and rewritten, but never planned.  Its search_path is not on record, so
 * a name without a schema may mean several tables.  Each meaning that fits is a "reading".
 */
#include "tools/advice/read/statement_uses.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "parser/analyze.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/guard.h"
#include "server/polite.h"
#include "tools/advice/read/statement_text.h"

/* Each is tried if the statement does not make sense with those before it. */
typedef enum Repair
{
	REPAIR_NONE,
	REPAIR_GUESS_TYPES,
	REPAIR_DROP_OUTPUT
} Repair;

typedef struct Reading
{
	const Statement *recorded;
	Node *tree;
	List *search_paths;
	const char *search_path; /* the one that is being tried */
	Repair repair;
	Uses *uses;
	bool has_same_id; /* as the recorded statement, so these are certainly its tables */
} Reading;

/* The quoted names of the schemas that have a relation of this name. */
static List *
schemas_with(const char *name)
{
	CatCList *relations = SearchSysCacheList1(RELNAMENSP, CStringGetDatum(name));
	List *schemas = NIL;

	for (int i = 0; i < relations->n_members; i++)
	{
		Oid schema = ((Form_pg_class) GETSTRUCT(&relations->members[i]->tuple))->relnamespace;
		const char *schema_name = get_namespace_name(schema);

		if (schema_name && schema != PG_CATALOG_NAMESPACE && !isAnyTempNamespace(schema))
			schemas = lappend(schemas, (char *) quote_identifier(schema_name));
	}
	ReleaseSysCacheList(relations);
	return schemas;
}

/*
 * Only a role whose rights the user has anyway.  Its policies, and its "$user" schema, then
 * apply.
 */
static void
become_its_role(const Statement *recorded, const char *search_path)
{
	bool may = SearchSysCacheExists1(AUTHOID, ObjectIdGetDatum(recorded->role)) &&
			   has_privs_of_role(GetUserId(), recorded->role);

	become_user(may ? recorded->role : GetUserId());
	set_config_option("search_path", search_path, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true,
					  0, false);
}

/*
 * If the role has a search_path of its own that finds the tables, that is the one.  Otherwise there
 * is one for each schema that has the first table.
 */
static List *
find_search_paths(const Statement *recorded, const List *names)
{
	char *usual = recorded->search_path ? recorded->search_path : pstrdup(namespace_search_path);
	char *rest = usual[0] ? usual : "pg_catalog";
	bool is_settled = recorded->search_path != NULL;
	List *first = NIL;
	List *paths = NIL;
	ListCell *cell;

	become_its_role(recorded, usual);
	foreach(cell, names)
	{
		List *schemas = schemas_with(strVal(lfirst(cell)));

		if (schemas == NIL)
			continue;
		is_settled &= OidIsValid(RelnameGetRelid(strVal(lfirst(cell))));
		first = first ? first : schemas;
		rest = psprintf("%s, %s", rest, (char *) linitial(schemas));
	}
	foreach(cell, is_settled ? NIL : first)
		paths = lappend(paths, psprintf("%s, %s", (char *) lfirst(cell), rest));
	return paths ? paths : list_make1(usual);
}

static void
parse(void *argument)
{
	Reading *reading = argument;

	reading->tree = statement_parse(reading->recorded->text);
	if (reading->tree)
		reading->search_paths =
			find_search_paths(reading->recorded, statement_unqualified_tables(reading->tree));
}

/* In a statement of a function, a name that is no column is one of the function's variables. */
static Node *
null_for_variable(ParseState *state, ColumnRef *name, Node *column)
{
	return column ? NULL : (Node *) makeConst(UNKNOWNOID, -1, InvalidOid, -2, 0, true, false);
}

/* This goes round the hook of pg_stat_statements, which would make an entry for the statement. */
static void
analyze(void *argument)
{
	Reading *reading = argument;
	const Statement *recorded = reading->recorded;
	Node *tree = copyObject(reading->tree);
	ParseState *state = make_parsestate(NULL);
	Query *query;
	List *queries;
	ListCell *cell;

	become_its_role(recorded, reading->search_path);
	if (reading->repair >= REPAIR_GUESS_TYPES)
		statement_guess_types(tree);
	if (reading->repair >= REPAIR_DROP_OUTPUT)
		statement_drop_output(tree);
	state->p_post_columnref_hook = recorded->is_nested ? null_for_variable : NULL;
	query = transformStmt(state, tree);
	if (IsQueryIdEnabled())
		compute_query_id_of(query, recorded->text);
	reading->has_same_id = (int64) query->queryId == recorded->queryid;
	reading->uses = palloc0(sizeof(Uses));
	queries = QueryRewrite(query);
	foreach(cell, queries)
		if (lfirst_node(Query, cell)->commandType != CMD_UTILITY)
			uses_add_query(reading->uses, lfirst(cell));
}

/* Repairs are of no use against a lock. */
static ErrorData *
analyze_with_repairs(Reading *reading)
{
	ErrorData *error = NULL;

	for (reading->repair = REPAIR_NONE; reading->repair <= REPAIR_DROP_OUTPUT; reading->repair++)
	{
		error = run_politely(analyze, reading, NO_DEADLINE, InvalidOid);
		if (error == NULL || error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE)
			break;
	}
	return error;
}

/* The Uses of each reading.  There are none for what is no query, nor if "failure" is set. */
List *
statement_readings(const Statement *recorded, const ErrorData **failure)
{
	Reading reading = {.recorded = recorded};
	ErrorData *error = run_politely(parse, &reading, NO_DEADLINE, InvalidOid);
	List *possible = NIL;
	List *certain = NIL;
	ListCell *cell;

	foreach(cell, reading.search_paths)
	{
		reading.search_path = lfirst(cell);
		error = analyze_with_repairs(&reading);
		if (error && error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE)
		{
			*failure = error;
			return NIL;
		}
		if (error)
			continue;
		possible = lappend(possible, reading.uses);
		if (reading.has_same_id)
			certain = lappend(certain, reading.uses);
	}
	*failure = possible ? NULL : error;
	return certain ? certain : possible;
}
