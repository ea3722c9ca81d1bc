/*
 * define.c
 *		Making and removing the statistics object that holds a definition.
 *
 * The object has its table's owner and schema, and follows when those change.  Otherwise it would
 * stand in the way of dropping the old ones.
 */
#include "maintain/define.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "nodes/makefuncs.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/objects.h"
#include "server/guard.h"
#include "store/store.h"

static Oid
find_object(const char *name, Oid schema)
{
	return GetSysCacheOid2(STATEXTNAMENSP, Anum_pg_statistic_ext_oid, CStringGetDatum(name),
						   ObjectIdGetDatum(schema));
}

/* Long names that are cut short could be the same as one that another transaction is choosing. */
static char *
choose_name(Relation table)
{
	bool is_long = strlen(RelationGetRelationName(table)) > NAMEDATALEN - sizeof "_dctsel999";
	const char *label = is_long ? psprintf("%u_dctsel", RelationGetRelid(table)) : "dctsel";

	for (int number = 0;; number++)
	{
		char *name = makeObjectName(RelationGetRelationName(table), NULL,
									number ? psprintf("%s%d", label, number) : label);

		if (!OidIsValid(find_object(name, RelationGetNamespace(table))))
			return name;
	}
}

static Node *
spec_call(const Definition *definition)
{
	Oid spec = required_objects()->spec_function;
	List *arguments = list_make1(
		makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
				  CStringGetTextDatum(options_to_text(&definition->options)), false, false));

	arguments = list_concat(arguments, copyObject(definition_sources(definition)));
	return (Node *) makeFuncExpr(spec, get_func_rettype(spec), arguments, InvalidOid, InvalidOid,
								 COERCE_EXPLICIT_CALL);
}

/* Owning the table is enough, without a right to create in its schema.  No user's code runs. */
static Oid
create_object(Relation table, const Definition *model)
{
	char *schema = get_namespace_name(RelationGetNamespace(table));
	char *name = choose_name(table);
	StatsElem *element = makeNode(StatsElem);
	CreateStatsStmt *statement = makeNode(CreateStatsStmt);
	PlannedStmt *wrapper = makeNode(PlannedStmt);
	SavedUser saved = become_user(BOOTSTRAP_SUPERUSERID);

	element->expr = spec_call(model);
	statement->defnames = list_make2(makeString(schema), makeString(name));
	statement->exprs = list_make1(element);
	statement->relations =
		list_make1(makeRangeVar(schema, pstrdup(RelationGetRelationName(table)), -1));
	statement->transformed = true;
	wrapper->commandType = CMD_UTILITY;
	wrapper->utilityStmt = (Node *) statement;
	wrapper->stmt_location = -1;
	ProcessUtility(wrapper, "CREATE STATISTICS", false, PROCESS_UTILITY_SUBCOMMAND, NULL, NULL,
				   None_Receiver, NULL);
	restore_user(saved);
	CommandCounterIncrement();
	return find_object(name, RelationGetNamespace(table));
}

/* Replaces any statistic on the same columns.  The new one is unbuilt, and adds no trigger. */
Definition *
define_statistic(Relation table, const Definition *model)
{
	Definition *definition = definition_find(definitions_of(RelationGetRelid(table)), model);

	keep_extension();
	fold_lock(RelationGetRelid(table), true);
	if (definition)
		drop_statistic(definition);
	definition = definition_read(create_object(table, model));
	if (definition == NULL || definition->id.relid != RelationGetRelid(table))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_IN_USE),
			errmsg("the schema of \"%s\" was renamed meanwhile", RelationGetRelationName(table)),
			errhint("Try again."));
	follow_table(table, definition->object);
	return definition;
}

/* The worker frees its pages in the store afterwards, as it does whatever drops it. */
void
drop_statistic(const Definition *definition)
{
	ObjectAddress address;

	ObjectAddressSet(address, StatisticExtRelationId, definition->object);
	performDeletion(&address, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
	CommandCounterIncrement();
}

/* Gives a statistics object its table's owner and schema. */
void
follow_table(Relation table, Oid object)
{
	Relation catalog = table_open(StatisticExtRelationId, RowExclusiveLock);
	HeapTuple tuple = SearchSysCacheCopy1(STATEXTOID, ObjectIdGetDatum(object));
	Form_pg_statistic_ext form =
		HeapTupleIsValid(tuple) ? (Form_pg_statistic_ext) GETSTRUCT(tuple) : NULL;
	Oid schema = RelationGetNamespace(table);

	if (form && (form->stxowner != table->rd_rel->relowner || form->stxnamespace != schema))
	{
		if (form->stxnamespace != schema)
		{
			changeDependencyFor(StatisticExtRelationId, object, NamespaceRelationId,
								form->stxnamespace, schema);
			namestrcpy(&form->stxname, choose_name(table));
			form->stxnamespace = schema;
		}
		form->stxowner = table->rd_rel->relowner;
		changeDependencyOnOwner(StatisticExtRelationId, object, form->stxowner);
		CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
		CommandCounterIncrement();
	}
	table_close(catalog, RowExclusiveLock);
}
