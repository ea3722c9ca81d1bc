/*
 * statement_text.c
 *		Making the text that pg_stat_statements keeps into a parse tree.
 *
 * That text has $1, $2 and so on in place of constants, also where the grammar allows no parameter,
 * as in "interval $1" and "extract($1 FROM at)".  A string is allowed in all of those places.  So
 * the text is parsed with strings for its parameters, and then every string in the tree becomes a
 * NULL.  A NULL takes whatever type is needed, and no type's input function is run for it.
 */
#include "tools/advice/read/statement_text.h"

#include "common/keywords.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parser.h"
#include "parser/scanner.h"

#include "server/parse.h"

static char *
with_strings_for_parameters(const char *text)
{
	core_yy_extra_type extra;
	core_yyscan_t scanner = scanner_init(text, &extra, &ScanKeywords, ScanKeywordTokens);
	const char *rest = text;
	StringInfoData result;
	core_YYSTYPE token;
	YYLTYPE location;

	initStringInfo(&result);
	while (core_yylex(&token, &location, scanner) != 0)
	{
		const char *start = text + location;
		size_t digits = *start == '$' ? strspn(start + 1, "0123456789") : 0;

		if (digits == 0)
			continue;
		appendStringInfo(&result, "%.*s '' ", (int) (start - rest), rest);
		rest = start + 1 + digits;
	}
	scanner_finish(scanner);
	appendStringInfoString(&result, rest);
	return result.data;
}

/* The server's walker passes over the two values of a CYCLE clause. */
static bool
make_strings_null(Node *node, void *context)
{
	const CTECycleClause *cycle =
		node && IsA(node, CommonTableExpr) ? ((CommonTableExpr *) node)->cycle_clause : NULL;

	if (cycle)
		make_strings_null((Node *) list_make2(cycle->cycle_mark_value, cycle->cycle_mark_default),
						  context);
	if (node && IsA(node, A_Const) && IsA(&((A_Const *) node)->val, String))
		((A_Const *) node)->isnull = true;
	return raw_expression_tree_walker(node, make_strings_null, context);
}

/* The query within a command such as PREPARE, or else the statement itself. */
static Node *
query_within(Node *statement)
{
	if (IsA(statement, PrepareStmt))
		return ((PrepareStmt *) statement)->query;
	if (IsA(statement, ExplainStmt))
		return query_within(((ExplainStmt *) statement)->query);
	if (IsA(statement, DeclareCursorStmt))
		return ((DeclareCursorStmt *) statement)->query;
	if (IsA(statement, CreateTableAsStmt))
		return ((CreateTableAsStmt *) statement)->query;
	if (IsA(statement, SelectStmt))
		((SelectStmt *) statement)->intoClause = NULL;
	return statement;
}

/* The raw tree of a query.  NULL for any other statement, and an error for a syntax error. */
Node *
statement_parse(const char *text)
{
	List *statements = raw_parser(with_strings_for_parameters(text), RAW_PARSE_DEFAULT);
	Node *query = list_length(statements) == 1
					  ? query_within(linitial_node(RawStmt, statements)->stmt)
					  : NULL;

	if (query == NULL || !is_query(query))
		return NULL;
	make_strings_null(query, NULL);
	return query;
}

static bool
find_unqualified(Node *node, void *names)
{
	if (node && IsA(node, RangeVar) && ((RangeVar *) node)->schemaname == NULL)
		*(List **) names =
			list_append_unique(*(List **) names, makeString(((RangeVar *) node)->relname));
	return raw_expression_tree_walker(node, find_unqualified, names);
}

/* As String nodes.  The names of WITH queries are among them. */
List *
statement_unqualified_tables(Node *statement)
{
	List *names = NIL;

	find_unqualified(statement, &names);
	return names;
}

static bool
depends_on_rows(Node *node, void *context)
{
	return node && (IsA(node, ColumnRef) || IsA(node, SubLink) ||
					raw_expression_tree_walker(node, depends_on_rows, context));
}

static bool
is_null(const Node *node)
{
	return node && IsA(node, A_Const) && ((const A_Const *) node)->isnull;
}

static Node *
integer_if_null(Node *node)
{
	TypeCast *cast = makeNode(TypeCast);

	cast->arg = node;
	cast->typeName = SystemTypeName("int4");
	cast->location = -1;
	return is_null(node) ? (Node *) cast : node;
}

static Node *
null_if_constant(Node *node)
{
	A_Const *null = makeNode(A_Const);

	null->isnull = true;
	null->location = -1;
	return depends_on_rows(node, NULL) || IsA(node, RowExpr) ? node : (Node *) null;
}

/* In "day > current_date - $1", the right side takes its type from the left. */
static void
guess_operand_types(A_Expr *call)
{
	const char *name = strVal(llast(call->name));
	bool is_binary = call->kind == AEXPR_OP && call->lexpr != NULL;
	ListCell *cell;

	if (is_binary && strspn(name, "<=>") == strlen(name) && depends_on_rows((Node *) call, NULL))
	{
		call->lexpr = null_if_constant(call->lexpr);
		call->rexpr = null_if_constant(call->rexpr);
	}
	else if (call->kind == AEXPR_BETWEEN && depends_on_rows(call->lexpr, NULL))
		foreach(cell, (List *) call->rexpr)
			lfirst(cell) = null_if_constant(lfirst(cell));
	else if (is_binary && strspn(name, "+-*/%") == strlen(name) && is_null(call->lexpr) &&
			 is_null(call->rexpr))
	{
		call->lexpr = integer_if_null(call->lexpr);
		call->rexpr = integer_if_null(call->rexpr);
	}
}

/* As in "sum(CASE WHEN ... THEN $1 ELSE $2 END)". */
static void
guess_result_types(CaseExpr *choice)
{
	CaseWhen *first = linitial(choice->args);

	if (choice->defresult == NULL || is_null((Node *) choice->defresult))
		first->result = (Expr *) integer_if_null((Node *) first->result);
}

static bool
guess_types(Node *node, void *context)
{
	ListCell *cell;

	if (node && IsA(node, A_Expr))
		guess_operand_types((A_Expr *) node);
	else if (node && IsA(node, FuncCall))
	{
		List *arguments = ((FuncCall *) node)->args;
		bool all_null = true;

		foreach(cell, arguments)
		{
			all_null &= is_null(lfirst(cell));
			if (IsA(lfirst(cell), CaseExpr))
				guess_result_types(lfirst(cell));
		}
		foreach(cell, all_null ? arguments : NIL)
			lfirst(cell) = integer_if_null(lfirst(cell));
	}
	return raw_expression_tree_walker(node, guess_types, context);
}

/* A number's type is lost with its text.  This is for a statement that does not do without. */
void
statement_guess_types(Node *statement)
{
	guess_types(statement, NULL);
}

/* The last resort: leaves only FROM and WHERE of a SELECT. */
void
statement_drop_output(Node *statement)
{
	SelectStmt *select = (SelectStmt *) statement;

	if (IsA(statement, SelectStmt) && select->op == SETOP_NONE)
		*select = (SelectStmt){.type = T_SelectStmt,
							   .withClause = select->withClause,
							   .fromClause = select->fromClause,
							   .whereClause = select->whereClause};
}
