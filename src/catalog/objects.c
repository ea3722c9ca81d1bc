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

/* REINDEX CONCURRENTLY gives an index a new OID. */
static void
on_relation_change(Datum argument, Oid relid)
{
	if (!OidIsValid(relid) || relid == objects.spectra || relid == objects.deltas)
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
					   .spectra = get_relname_relid("spectra", schema),
					   .spectra_index = get_relname_relid("spectra_key", schema),
					   .deltas = get_relname_relid("deltas", schema),
					   .deltas_index = get_relname_relid("deltas_key", schema)};
	return found->spec_function && found->track_function && found->spectra &&
		   found->spectra_index && found->deltas && found->deltas_index;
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
