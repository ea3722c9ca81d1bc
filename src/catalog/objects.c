/*
 * objects.c
 *		Finding the extension's own objects, whatever the search_path.
 */
#include "catalog/objects.h"

#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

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

static bool
look_up(Objects *found)
{
	static const Oid spec_types[] = {TEXTOID, ANYOID};
	Oid schema = get_namespace_oid("dctsel", true);

	/* Anyone could make a schema of this name where the extension is not installed. */
	if (!OidIsValid(schema) || !OidIsValid(get_extension_oid("dctsel", true)))
		return false;
	*found = (Objects){.spec_function = find_function(schema, "spec", spec_types, 2),
					   .track_function = find_function(schema, "track", NULL, 0),
					   .store = find_relation(schema, "store", RELKIND_SEQUENCE),
					   .unlogged_store = find_relation(schema, "unlogged_store", RELKIND_SEQUENCE)};
	if (!OidIsValid(found->store) || creating_extension)
	{
		found->old_spectra = find_relation(schema, "spectra", RELKIND_MATVIEW);
		found->old_deltas = find_relation(schema, "deltas", RELKIND_MATVIEW);
	}
	return found->spec_function && found->track_function &&
		   (found->store ? found->unlogged_store : found->old_spectra && found->old_deltas);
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
				errmsg("extension \"dctsel\" is missing or incomplete"),
				errhint("Its objects must keep their names, in schema dctsel."));
	return dctsel_objects();
}

/* Whether the database still has version 1.0 of the extension. */
bool
store_is_old(void)
{
	return !OidIsValid(required_objects()->store);
}
