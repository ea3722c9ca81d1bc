/*
 * triggers.c
 *		Recognising the two triggers that serve all of a table's statistics.
 *
 * They are ordinary triggers, since only a superuser could disable internal ones, and are known by
 * their shape, since their owner may rename them.
 */
#include "catalog/triggers.h"

#include "commands/trigger.h"

#include "catalog/objects.h"

/* Whether a trigger is as dctsel makes them, whichever function it calls. */
static bool
trigger_has_own_shape(const Trigger *trigger)
{
	return (trigger->tgtype == ROW_TRIGGER_TYPE || trigger->tgtype == TRUNCATE_TRIGGER_TYPE) &&
		   trigger->tgnargs == 0 && trigger->tgnattr == 0 && trigger->tgqual == NULL &&
		   !trigger->tgisclone && !OidIsValid(trigger->tgconstraint);
}

/*
 * The one of dctsel's triggers of a type that records writes, or NULL.  A table may have copies of
 * it, which do nothing.
 *
 * Any look at the catalog may take in an invalidation, which frees the table's list of triggers. So
 * the list is fetched after the objects, and the result is good only until the next such look.
 */
const Trigger *
find_own_trigger(Relation table, int type)
{
	const Objects *objects = dctsel_objects();
	const TriggerDesc *triggers = table->trigdesc;
	const Trigger *first = NULL;

	for (int i = 0; objects && triggers && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		if (trigger->tgfoid != objects->track_function || trigger->tgtype != type ||
			!trigger_has_own_shape(trigger))
			continue;
		if (trigger->tgenabled == TRIGGER_FIRES_ALWAYS)
			return trigger;
		first = first ? first : trigger;
	}
	return first;
}

/* One that fires on the origin only would miss what logical replication writes. */
static bool
fires(Relation table, int type)
{
	const Trigger *trigger = find_own_trigger(table, type);

	return trigger && trigger->tgenabled == TRIGGER_FIRES_ALWAYS;
}

/* Whether the table's writes are being recorded. */
bool
table_is_tracked(Relation table)
{
	return dctsel_objects() && fires(table, ROW_TRIGGER_TYPE) &&
		   fires(table, TRUNCATE_TRIGGER_TYPE);
}
