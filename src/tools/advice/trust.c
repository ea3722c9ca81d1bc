/*
 * trust.c
 *		Whether an expression that someone else wrote may be evaluated with a role's rights.
 *
 * An expression can run functions that it does not name.  The planner replaces NOT (a = b) with
 * the operator's negator, and a cast to an array of a domain runs the domain's CHECK.  So its
 * operators, and the types that it makes values of, must be trusted too.  An object is trusted if
 * it is built in, or if its owner has the role's rights anyway.
 */
#include "tools/advice/trust.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/* "owner" is the number of the catalog's column that has it. */
static bool
owner_is_trusted(int cache, Oid object, AttrNumber owner, Oid user)
{
	HeapTuple tuple;
	bool isnull;
	Oid role;

	if (object < FirstNormalObjectId)
		return true;
	if (!HeapTupleIsValid(tuple = SearchSysCache1(cache, ObjectIdGetDatum(object))))
		return false;
	role = DatumGetObjectId(SysCacheGetAttr(cache, tuple, owner, &isnull));
	ReleaseSysCache(tuple);
	return has_privs_of_role(role, user);
}

/* Some stable built-in functions run others: table_to_xml() a query, and to_json() a cast. */
static bool
function_is_untrusted(Oid function, void *user)
{
	Oid result;

	if (!owner_is_trusted(PROCOID, function, Anum_pg_proc_proowner, *(Oid *) user))
		return true;
	result = get_func_rettype(function);
	return func_volatile(function) != PROVOLATILE_IMMUTABLE &&
		   (function >= FirstNormalObjectId || result == XMLOID || result == JSONOID ||
			result == JSONBOID);
}

static List *
operators_of(Node *node)
{
	if (IsA(node, OpExpr) || IsA(node, DistinctExpr) || IsA(node, NullIfExpr))
		return list_make1_oid(((OpExpr *) node)->opno);
	if (IsA(node, ScalarArrayOpExpr))
		return list_make1_oid(((ScalarArrayOpExpr *) node)->opno);
	return IsA(node, RowCompareExpr) ? ((RowCompareExpr *) node)->opnos : NIL;
}

/* A pseudo-type comes from a function such as domain_in(), which is told its type by a number. */
static bool
makes_untrusted_type(Node *node, Oid user)
{
	return (IsA(node, FuncExpr) || IsA(node, CoerceViaIO)) &&
		   (!owner_is_trusted(TYPEOID, exprType(node), Anum_pg_type_typowner, user) ||
			get_typtype(exprType(node)) == TYPTYPE_PSEUDO);
}

static bool
find_untrusted(Node *node, void *user)
{
	List *operators;
	ListCell *cell;

	if (node == NULL)
		return false;
	operators = operators_of(node);
	foreach(cell, operators)
		if (!owner_is_trusted(OPEROID, lfirst_oid(cell), Anum_pg_operator_oprowner, *(Oid *) user))
			return true;
	return check_functions_in_node(node, function_is_untrusted, user) ||
		   makes_untrusted_type(node, *(Oid *) user) ||
		   expression_tree_walker(node, find_untrusted, user);
}

/* The expression must not be volatile.  A function that is not built in must be immutable. */
bool
expression_is_trusted(Node *expression, Oid user)
{
	return !find_untrusted(expression, &user);
}
