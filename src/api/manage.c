/*
 * manage.c
 *		dctsel.analyze() and dctsel.drop().  Each covers a table and all that inherit from it.
 */
#include "server/arguments.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "storage/lmgr.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "build/build.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "maintain/define.h"
#include "store/journal.h"

enum
{
	ARG_RELATION,
	ARG_COLUMNS,
	ARG_FIRST_OPTION,
	ARG_PAIRS = 10,
	ARG_BUILD
};

/* In the order of the arguments. */
static const char *const option_names[ARG_PAIRS - ARG_FIRST_OPTION] = {
	"budget_kb",	"sample_rows", "method",	 "zone",
	"coefficients", "partitions",  "candidates", "incremental"};

static Relation
open_for_change(FunctionCallInfo fcinfo, const char *function, LOCKMODE lock)
{
	require_argument(fcinfo, ARG_RELATION, "relation");
	PreventCommandIfReadOnly(function);
	PreventCommandIfParallelMode(function);
	return open_own_table(PG_GETARG_OID(ARG_RELATION), lock);
}

/* After the table, as writers lock them.  Other sessions' temporary children are left out. */
static List *
lock_family(Relation table, LOCKMODE lock)
{
	List *family = find_all_inheritors(RelationGetRelid(table), lock, NULL);
	ListCell *cell;

	foreach(cell, family)
	{
		Relation member = relation_open(lfirst_oid(cell), NoLock);

		if (RELATION_IS_OTHER_TEMP(member))
			family = foreach_delete_current(family, cell);
		else
			require_owner(RelationGetRelid(member));
		relation_close(member, NoLock);
	}
	return family;
}

static void
refuse_if(const char *hint, const char *what)
{
	if (hint)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid %s", what),
				errhint("%s", hint));
}

static void
read_options(FunctionCallInfo fcinfo, Options *options)
{
	for (int number = ARG_FIRST_OPTION; number < ARG_PAIRS; number++)
	{
		const char *name = option_names[number - ARG_FIRST_OPTION];
		const char *value;
		Oid output;
		bool is_varlena;

		if (PG_ARGISNULL(number))
			continue;
		getTypeOutputInfo(get_fn_expr_argtype(fcinfo->flinfo, number), &output, &is_varlena);
		value = OidOutputFunctionCall(output, PG_GETARG_DATUM(number));
		if (strcmp(name, "incremental") == 0)
			value = PG_GETARG_BOOL(number) ? "true" : "false";
		refuse_if(options_set(options, name, value), psprintf("value for %s: \"%s\"", name, value));
	}
}

/* Each start is followed by its end, whether the array has one dimension or two. */
static void
read_pairs(Relation table, Definition *model, List *names)
{
	refuse_if(list_length(names) % 2 ? "Each pair is two columns: its start and its end." : NULL,
			  "pairs");
	for (int i = 0; i < list_length(names); i += 2)
	{
		Column start = resolve_column(table, list_nth(names, i));
		Column end = resolve_column(table, list_nth(names, i + 1));

		refuse_if(options_set(&model->options, "pair",
							  psprintf("%d:%d", definition_position(model, &start) + 1,
									   definition_position(model, &end) + 1)),
				  "pairs");
	}
}

static Definition *
read_model(FunctionCallInfo fcinfo, Relation table)
{
	Definition *model;

	require_argument(fcinfo, ARG_COLUMNS, "columns");
	model = resolve_columns(table, strings_from_array(PG_GETARG_DATUM(ARG_COLUMNS), "columns"));
	require_supported_types(model);
	read_options(fcinfo, &model->options);
	if (!PG_ARGISNULL(ARG_PAIRS))
		read_pairs(table, model, strings_from_array(PG_GETARG_DATUM(ARG_PAIRS), "pairs"));
	refuse_if(options_conflict(&model->options), "combination of options");
	definition_finish(model);
	refuse_if(model->problem, "pairs");
	return model;
}

/*
 * The lock for defining a statistic, or for dropping it, or with no model all.  Writers that are
 * under way would not record their rows for columns that are new to them, and may have a trigger
 * pending.
 */
static LOCKMODE
lock_to_change(Relation table, const Definition *model, bool dropping)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	const Definition *old = model ? definition_find(definitions, model) : NULL;
	bool tracks = !dropping && model->options.incremental;
	bool tracked = false;
	bool others_track = false;
	ListCell *cell;

	if (table->rd_rel->relkind != RELKIND_RELATION &&
		table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		return ShareUpdateExclusiveLock;
	if (tracks)
		return old && old->options.incremental && same_statistic(old->id, model->id)
				   ? ShareUpdateExclusiveLock
				   : ShareRowExclusiveLock;
	foreach(cell, definitions)
	{
		tracked |= ((Definition *) lfirst(cell))->options.incremental;
		others_track |=
			((Definition *) lfirst(cell))->options.incremental && model && lfirst(cell) != old;
	}
	return tracked && !others_track ? AccessExclusiveLock : ShareUpdateExclusiveLock;
}

static Definition *
read_columns_to_drop(FunctionCallInfo fcinfo, Relation table)
{
	return PG_ARGISNULL(ARG_COLUMNS)
			   ? NULL
			   : resolve_columns(table,
								 strings_from_array(PG_GETARG_DATUM(ARG_COLUMNS), "columns"));
}

/* Looks first, and lets go, since waiting for a lock with a weaker one in hand invites deadlock. */
static LOCKMODE
choose_lock(FunctionCallInfo fcinfo, const char *function, bool dropping)
{
	Relation table = open_for_change(fcinfo, function, AccessShareLock);
	LOCKMODE lock = lock_to_change(
		table, (dropping ? read_columns_to_drop : read_model)(fcinfo, table), dropping);

	relation_close(table, AccessShareLock);
	return lock;
}

static void
define_on(Oid relid, const Definition *parent, bool build)
{
	Relation table = relation_open(relid, NoLock);
	Definition *model = definition_for_child(parent, relid);
	const Definition *definition;

	LockRelation(table, lock_to_change(table, model, false));
	definition = define_statistic(table, model);
	drop_idle_triggers(table);
	add_triggers(table);
	if (build && table_can_be_read(table))
		build_statistic(table, definition);
	else if (table_can_be_read(table))
		journal_lose(definition);
	relation_close(table, NoLock);
}

SQL_FUNCTION(dctsel_define);
Datum
dctsel_define(PG_FUNCTION_ARGS)
{
	LOCKMODE lock = choose_lock(fcinfo, "dctsel.analyze()", false);
	Relation table = open_for_change(fcinfo, "dctsel.analyze()", lock);
	Definition *model = read_model(fcinfo, table);
	List *family = lock_family(table, lock);
	ListCell *cell;

	foreach(cell, family)
		define_on(lfirst_oid(cell), model, PG_ARGISNULL(ARG_BUILD) || PG_GETARG_BOOL(ARG_BUILD));
	relation_close(table, NoLock);
	PG_RETURN_VOID();
}

/* Returns how many statistics the table has. */
static int
rebuild_all(Oid relid)
{
	Relation table = relation_open(relid, NoLock);
	List *definitions = definitions_of(relid);
	ListCell *cell;

	add_triggers(table);
	foreach(cell, definitions)
	{
		const Definition *definition = lfirst(cell);

		if (definition->problem)
			ereport(WARNING,
					errmsg("dctsel statistic %s cannot be built", definition_describe(definition)),
					errdetail("%s", definition->problem), errhint("Drop it, or define it anew."));
		else if (table_can_be_read(table))
			build_statistic(table, definition);
	}
	relation_close(table, NoLock);
	return list_length(definitions);
}

SQL_FUNCTION(dctsel_rebuild);
Datum
dctsel_rebuild(PG_FUNCTION_ARGS)
{
	Relation table = open_for_change(fcinfo, "dctsel.analyze()", ShareUpdateExclusiveLock);
	List *family = lock_family(table, ShareUpdateExclusiveLock);
	int found = 0;
	ListCell *cell;

	foreach(cell, family)
		found += rebuild_all(lfirst_oid(cell));
	if (found == 0)
		report_no_statistic(table, false);
	relation_close(table, NoLock);
	PG_RETURN_VOID();
}

/* With no model, all.  Returns how many there were. */
static int
drop_from(Oid relid, const Definition *model)
{
	Relation table = relation_open(relid, NoLock);
	const Definition *wanted = model ? definition_for_child(model, relid) : NULL;
	int dropped = 0;

	/* Dropping one may uncover another on the same columns. */
	for (List *definitions; (definitions = definitions_of(relid)) != NIL; dropped++)
	{
		const Definition *definition =
			wanted ? definition_find(definitions, wanted) : linitial(definitions);

		if (definition == NULL)
			break;
		drop_statistic(definition);
	}
	drop_idle_triggers(table);
	relation_close(table, NoLock);
	return dropped;
}

SQL_FUNCTION(dctsel_drop);
Datum
dctsel_drop(PG_FUNCTION_ARGS)
{
	LOCKMODE lock = choose_lock(fcinfo, "dctsel.drop()", true);
	Relation table = open_for_change(fcinfo, "dctsel.drop()", lock);
	const Definition *model = read_columns_to_drop(fcinfo, table);
	List *family = lock_family(table, lock);
	int dropped = 0;
	ListCell *cell;

	foreach(cell, family)
		dropped += drop_from(lfirst_oid(cell), model);
	if (dropped == 0)
		report_no_statistic(table, model != NULL);
	relation_close(table, NoLock);
	PG_RETURN_VOID();
}
