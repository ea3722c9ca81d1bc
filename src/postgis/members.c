/*
 * members.c
 *		Recognising the types and functions of PostGIS.
 *
 * Answers are remembered until any type or function changes, so PostGIS may come, go and be updated
 * while a connection lasts.
 */
#include "postgis/members.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "nodes/nodeFuncs.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#define REMEMBERED 127

typedef struct Answer
{
	Oid object;
	int meaning;
	uint64 as_of;
} Answer;

/* An operator is known by its function. */
static const struct
{
	const char *name;
	int least_arguments;
	SpatialFunction function;
} functions[] = {
	{"geometry_overlaps", 2, SPATIAL_BOX_OVERLAPS},
	{"geography_overlaps", 2, SPATIAL_BOX_OVERLAPS},
	{"geometry_contains", 2, SPATIAL_BOX_CONTAINS},
	{"geometry_within", 2, SPATIAL_BOX_WITHIN},
	{"st_intersects", 2, SPATIAL_INTERSECTS},
	{"st_dwithin", 3, SPATIAL_DWITHIN},
	{"st_contains", 2, SPATIAL_CONTAINS},
	{"st_covers", 2, SPATIAL_COVERS},
	{"st_within", 2, SPATIAL_WITHIN},
	{"st_coveredby", 2, SPATIAL_COVERED_BY},
	{"st_distance", 2, SPATIAL_DISTANCE},
	{"geometry_distance_centroid", 2, SPATIAL_DISTANCE}, /* <->, despite its name */
	{"geography_distance_knn", 2, SPATIAL_DISTANCE},
	{"st_x", 1, SPATIAL_X},
	{"st_y", 1, SPATIAL_Y},
	{"st_point", 2, SPATIAL_MAKE_POINT},
	{"st_makepoint", 2, SPATIAL_MAKE_POINT},
	{"st_setsrid", 2, SPATIAL_SAME_COORDINATES},
	{"geometry", 1, SPATIAL_SAME_COORDINATES},
	{"geography", 1, SPATIAL_SAME_COORDINATES},
	{"st_expand", 2, SPATIAL_EXPAND},
	{"_st_expand", 2, SPATIAL_EXPAND},
};

static uint64 changes = 0; /* 0 until they are being counted */

static void
count_change(Datum argument, int cache, uint32 hash)
{
	changes++;
}

static int
recall(Answer *answers, Oid object, int (*look_up)(Oid object))
{
	Answer *answer = &answers[object % REMEMBERED];

	if (object < FirstNormalObjectId)
		return 0;
	if (changes == 0)
	{
		CacheRegisterSyscacheCallback(TYPEOID, count_change, 0);
		CacheRegisterSyscacheCallback(PROCOID, count_change, 0);
		changes = 1;
	}
	if (answer->object != object || answer->as_of != changes)
	{
		uint64 started_at = changes;
		int meaning = look_up(object);

		*answer = (Answer){object, meaning, started_at};
	}
	return answer->meaning;
}

static bool
is_member(Oid catalog, Oid object)
{
	Oid extension = getExtensionOfObject(catalog, object);

	return OidIsValid(extension) && extension == get_extension_oid("postgis", true);
}

static int
look_up_type(Oid type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	ShapeType found = NOT_A_SHAPE;
	Form_pg_type form;

	if (!HeapTupleIsValid(tuple))
		return NOT_A_SHAPE;
	form = (Form_pg_type) GETSTRUCT(tuple);
	if (form->typlen == -1 && strcmp(NameStr(form->typname), "geometry") == 0)
		found = SHAPE_GEOMETRY;
	else if (form->typlen == -1 && strcmp(NameStr(form->typname), "geography") == 0)
		found = SHAPE_GEOGRAPHY;
	ReleaseSysCache(tuple);
	return found != NOT_A_SHAPE && is_member(TypeRelationId, type) ? (int) found : NOT_A_SHAPE;
}

static int
look_up_function(Oid function)
{
	const char *name = get_func_name(function);

	for (size_t i = 0; name && i < lengthof(functions); i++)
		if (strcmp(functions[i].name, name) == 0 &&
			get_func_nargs(function) >= functions[i].least_arguments &&
			is_member(ProcedureRelationId, function))
			return (int) functions[i].function;
	return SPATIAL_NONE;
}

/* For a type that is not a domain. */
ShapeType
shape_type(Oid type)
{
	static Answer answers[REMEMBERED];

	return (ShapeType) recall(answers, type, look_up_type);
}

/*
 * What a function call or an operator does, in an expression that the planner has simplified.
 * PostGIS has the same names for other types too, so the caller must look at the arguments'.
 */
SpatialCall
spatial_call(const Node *node)
{
	static Answer answers[REMEMBERED];
	const OpExpr *operation = (const OpExpr *) node;
	Oid function;

	if (IsA(node, FuncExpr))
		function = ((const FuncExpr *) node)->funcid;
	else if (IsA(node, OpExpr))
		function = operation->opfuncid ? operation->opfuncid : get_opcode(operation->opno);
	else
		return (SpatialCall){SPATIAL_NONE, NIL};
	return (SpatialCall){(SpatialFunction) recall(answers, function, look_up_function),
						 IsA(node, OpExpr) ? operation->args : ((const FuncExpr *) node)->args};
}

static bool
find_spatial_call(Node *node, void *context)
{
	return node && (spatial_call(node).function != SPATIAL_NONE ||
					expression_tree_walker(node, find_spatial_call, context));
}

bool
has_spatial_call(Node *expression)
{
	return find_spatial_call(expression, NULL);
}
