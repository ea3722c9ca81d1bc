/*
 * objects.c
 *		Finding the extension's own objects, whatever the search_path.
 */
#include "catalog/objects.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

static const Oid spec_types[] = {TEXTOID, ANYOID};

static Objects objects;
static bool installed = false;

/* The answer holds while these two are equal. */
static uint64 invalidations = 1;
static uint64 looked_up_at = 0;

static void
on_function_change(Datum argument, int cache, uint32 hash)
{
	invalidations++;
}

static void
on_relation_change(Datum argument, Oid relid)
{
	if (!OidIsValid(relid) || relid == objects.store || relid == objects.unlogged_store ||
		relid == objects.old_spectra)
		invalidations++;
}

void
objects_init(void)
{
	CacheRegisterSyscacheCallback(PROCOID, on_function_change, 0);
	CacheRegisterRelcacheCallback(on_relation_change, 0);
}

static Oid
find_function(Oid schema, const char *name, const Oid *types, int ntypes)
{
	return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
						   PointerGetDatum(buildoidvector(types, ntypes)),
						   ObjectIdGetDatum(schema));
}

static Oid
find_relation(Oid schema, const char *name, char kind)
{
	Oid relid = get_relname_relid(name, schema);

	return OidIsValid(relid) && get_rel_relkind(relid) == kind ? relid : InvalidOid;
}

static void
recognize_function(Objects *found, Oid function)
{
	Oid *types;
	int ntypes;
	Oid result = get_func_signature(function, &types, &ntypes);

	if (result == TRIGGEROID)
		found->track_function = function;
	else if (ntypes == lengthof(spec_types) && memcmp(types, spec_types, sizeof spec_types) == 0)
		found->spec_function = function;
}

static void
recognize_sequence(Objects *found, Oid relid)
{
	if (get_rel_persistence(relid) == RELPERSISTENCE_PERMANENT)
		found->store = relid;
	else
		found->unlogged_store = relid;
}

/*
 * Goes through the extension's members, which is slower than asking for names.  But writes must be
 * recorded even while the schema or something in it has another name.
 */
static void
find_renamed(Objects *found)
{
	Relation catalog = table_open(DependRelationId, AccessShareLock);
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(ExtensionRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(found->extension));
	scan = systable_beginscan(catalog, DependReferenceIndexId, true, NULL, 2, keys);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_depend member = (Form_pg_depend) GETSTRUCT(tuple);

		if (member->deptype != DEPENDENCY_EXTENSION)
			continue;
		if (member->classid == ProcedureRelationId &&
			SearchSysCacheExists1(PROCOID, ObjectIdGetDatum(member->objid)))
			recognize_function(found, member->objid);
		else if (member->classid == RelationRelationId &&
				 get_rel_relkind(member->objid) == RELKIND_SEQUENCE)
			recognize_sequence(found, member->objid);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
}

/* Anyone could make a schema named "dctsel" where the extension is not in one, so this asks. */
static bool
find_extension(Oid *extension, Oid *schema)
{
	Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum("dctsel"));
	scan = systable_beginscan(catalog, ExtensionNameIndexId, true, NULL, 1, &key);
	if (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		*extension = ((Form_pg_extension) GETSTRUCT(tuple))->oid;
		*schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return HeapTupleIsValid(tuple);
}

static bool
is_whole(const Objects *found)
{
	return found->spec_function && found->track_function &&
		   (found->store ? found->unlogged_store : found->old_spectra && found->old_deltas);
}

static bool
look_up(Objects *found)
{
	Oid extension;
	Oid schema;

	if (!find_extension(&extension, &schema))
		return false;
	*found = (Objects){.extension = extension,
					   .spec_function = find_function(schema, "spec", spec_types, 2),
					   .track_function = find_function(schema, "track", NULL, 0),
					   .store = find_relation(schema, "store", RELKIND_SEQUENCE),
					   .unlogged_store = find_relation(schema, "unlogged_store", RELKIND_SEQUENCE)};
	if (!OidIsValid(found->store) || creating_extension)
	{
		found->old_spectra = find_relation(schema, "spectra", RELKIND_MATVIEW);
		found->old_deltas = find_relation(schema, "deltas", RELKIND_MATVIEW);
	}
	if (!is_whole(found))
		find_renamed(found);
	return is_whole(found);
}

/* NULL unless the extension is installed, and whole. */
const Objects *
dctsel_objects(void)
{
	if (looked_up_at != invalidations)
	{
		uint64 started_at = invalidations;

		installed = look_up(&objects);
		looked_up_at = started_at;
	}
	return installed ? &objects : NULL;
}

const Objects *
required_objects(void)
{
	if (dctsel_objects() == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("extension \"dctsel\" is missing or incomplete"));
	return dctsel_objects();
}

/*
 * Keeps the extension from being dropped until this transaction ends.  A drop cannot see a
 * statistic that is not committed yet.  It would leave the table with triggers that have no
 * function, and remove the store's file under the commit.  Only the newest minor releases prevent
 * that themselves.
 */
void
keep_extension(void)
{
	LockDatabaseObject(ExtensionRelationId, required_objects()->extension, 0, AccessShareLock);
	required_objects(); /* it may have gone during the wait */
}

/* Whether the database still has version 1.0 of the extension. */
bool
store_is_old(void)
{
	return !OidIsValid(required_objects()->store);
}
