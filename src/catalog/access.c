/*
 * access.c
 *		Who may see a spectrum.
 *
 * "through" is the table that the user named.  Rights on a parent cover its children's rows, as
 * they do in a query.
 */
#include "catalog/access.h"

#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

/* The attributes are of "relid", numbered as pull_varattnos() does. */
bool
may_read_columns(Oid user, Oid through, Oid relid, const Bitmapset *attributes)
{
	if (pg_class_aclcheck(through, user, ACL_SELECT) == ACLCHECK_OK)
		return true;
	for (int member = -1; (member = bms_next_member(attributes, member)) >= 0;)
	{
		const char *name =
			get_attname(relid, (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber), true);
		AttrNumber attnum = name ? get_attnum(through, name) : InvalidAttrNumber;

		if (attnum == InvalidAttrNumber ||
			pg_attribute_aclcheck(through, attnum, user, ACL_SELECT) != ACLCHECK_OK)
			return false;
	}
	return !bms_is_empty(attributes);
}

bool
may_read_statistic(const Definition *definition, Oid through)
{
	Bitmapset *attributes = NULL;

	for (int c = 0; c < definition->ncolumns; c++)
		pull_varattnos(definition->columns[c].expression, 1, &attributes);
	return may_read_columns(GetUserId(), through, definition->id.relid, attributes) &&
		   check_enable_rls(through, InvalidOid, true) != RLS_ENABLED;
}

void
require_readable(const Definition *definition, Oid through)
{
	if (!may_read_statistic(definition, through))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied for a dctsel statistic on \"%s\"", get_rel_name(through)),
			errhint(
				"It takes SELECT on all of the statistic's columns, free of row-level security."));
}
