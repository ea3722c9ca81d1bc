/*
 * parse.c
 *		Parsing SQL that a user passed as a function's argument.  It is never pasted into more SQL.
 */
#include "server/parse.h"

#include "parser/parser.h"

static void
move_position(void *text)
{
	int position = geterrposition();

	if (position > 0)
	{
		errposition(0);
		internalerrposition(position);
		internalerrquery(text);
	}
}

/* Makes errors point into the text, not the calling query, until the caller pops the callback. */
void
point_errors_at(ErrorContextCallback *callback, const char *text)
{
	*callback = (ErrorContextCallback){error_context_stack, move_position, (void *) text};
	error_context_stack = callback;
}

static List *
parse(const char *text, RawParseMode mode)
{
	ErrorContextCallback positions;
	List *statements;

	point_errors_at(&positions, text);
	statements = raw_parser(text, mode);
	error_context_stack = positions.previous;
	return statements;
}

/* The parser's mode for expressions takes most of a SELECT, so all but one target is refused. */
Node *
parse_one_expression(const char *text)
{
	SelectStmt *select =
		(SelectStmt *) linitial_node(RawStmt, parse(text, RAW_PARSE_PLPGSQL_EXPR))->stmt;
	ResTarget *target = list_length(select->targetList) == 1 ? linitial(select->targetList) : NULL;
	SelectStmt *bare = makeNode(SelectStmt);

	bare->targetList = select->targetList;
	bare->limitOption = select->limitOption;
	if (target == NULL || target->name != NULL || !equal(select, bare))
		ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR), errmsg("\"%s\" is not one expression", text),
				errhint("Write only what would follow WHERE."));
	return target->val;
}

/* Whether a raw statement is one that has a plan. */
bool
is_query(const Node *statement)
{
	return IsA(statement, SelectStmt) || IsA(statement, InsertStmt) || IsA(statement, UpdateStmt) ||
		   IsA(statement, DeleteStmt) || IsA(statement, MergeStmt);
}

RawStmt *
parse_one_query(const char *text)
{
	List *statements = parse(text, RAW_PARSE_DEFAULT);
	Node *statement =
		list_length(statements) == 1 ? linitial_node(RawStmt, statements)->stmt : NULL;

	if (statement == NULL || !is_query(statement))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the text is not one query"),
				errhint("Pass one SELECT, INSERT, UPDATE, DELETE or MERGE."));
	return linitial(statements);
}
