/*
 * statements.c
 *		Finding the plan cache's entry for the statement that is being planned.
 *
 * The planner is not told which entry it works for, but it is handed that entry's own copy of the
 * text.  So the server's list of saved entries is searched for that address, once for a statement.
 */
#include "planner/prepared/statements.h"

#include "utils/hsearch.h"

/* Many a plan is for no entry, as under PL/pgSQL's EXECUTE.  So only the newest are searched. */
#define MOST_SEARCHED 2000

static HTAB *statements = NULL;

/* The server does not export the head of its list, but that is what follows the newest entry. */
static dlist_head *
saved_entries(void)
{
	static dlist_head *head = NULL;

	if (head == NULL)
	{
		CachedPlanSource *empty = CreateCachedPlan(NULL, "", CMDTAG_UNKNOWN);

		CompleteCachedPlan(empty, NIL, NULL, NULL, 0, NULL, NULL, 0, false);
		SaveCachedPlan(empty);
		head = dlist_container(dlist_head, head, empty->node.next);
		DropCachedPlan(empty);
	}
	return head;
}

static CachedPlanSource *
entry_with_text(const char *text)
{
	dlist_iter iterator;
	int searched = 0;

	dlist_reverse_foreach(iterator, saved_entries())
	{
		CachedPlanSource *source = dlist_container(CachedPlanSource, node, iterator.cur);

		if (source->query_string == text)
			return source;
		if (++searched == MOST_SEARCHED)
			break;
	}
	return NULL;
}

static void
forget(void *argument)
{
	hash_search(statements, &((Statement *) argument)->text, HASH_REMOVE, NULL);
}

static Statement *
remember(CachedPlanSource *source)
{
	MemoryContextCallback *callback =
		MemoryContextAlloc(source->context, sizeof(MemoryContextCallback));
	Statement *statement;

	if (statements == NULL)
	{
		HASHCTL control = {.keysize = sizeof(const char *), .entrysize = sizeof(Statement)};

		statements = hash_create("dctsel statements", 16, &control, HASH_ELEM | HASH_BLOBS);
	}
	statement = hash_search(statements, &source->query_string, HASH_ENTER, NULL);
	*statement = (Statement){.text = source->query_string, .source = source};
	*callback = (MemoryContextCallback){.func = forget, .arg = statement};
	MemoryContextRegisterResetCallback(source->context, callback);
	return statement;
}

/* NULL unless statement_find() has found it before. */
Statement *
statement_if_known(const char *text)
{
	return statements ? hash_search(statements, &text, HASH_FIND, NULL) : NULL;
}

/*
 * Rules can make several queries of a statement.  And a command such as CREATE TABLE AS is an entry
 * too, which plans the query inside it by itself, under the entry's text.
 */
static bool
is_one_query(const CachedPlanSource *source)
{
	return list_length(source->query_list) == 1 &&
		   linitial_node(Query, source->query_list)->commandType != CMD_UTILITY;
}

/* NULL unless the text is that of a prepared statement which the server keeps one plan for. */
Statement *
statement_find(const char *text)
{
	Statement *statement = statement_if_known(text);
	CachedPlanSource *source = statement ? NULL : entry_with_text(text);

	return source && is_one_query(source) ? remember(source) : statement;
}
