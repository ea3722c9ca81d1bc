/*
 * triggers.c
 *		Recognising the two triggers that serve all of a table's statistics.
 *
 * They are ordinary triggers, since only a superuser could disable internal ones, and are known by
 * their shape, since their owner may rename them.
 */
#include "catalog/triggers.h"

#include "access/htup_details.h"
#include "access/xlog.h"
#include "commands/trigger.h"
#include "storage/bufmgr.h"

#include "catalog/objects.h"

/* Whether a trigger is as dctsel makes them, whichever function it calls. */
bool
trigger_has_own_shape(const Trigger *trigger)
{
	return (trigger->tgtype == ROW_TRIGGER_TYPE || trigger->tgtype == TRUNCATE_TRIGGER_TYPE) &&
		   trigger->tgnargs == 0 && trigger->tgnattr == 0 && trigger->tgqual == NULL &&
		   !trigger->tgisclone && !OidIsValid(trigger->tgconstraint);
}

/* The first of dctsel's triggers that has the given type, or NULL. */
const Trigger *
find_own_trigger(const TriggerDesc *triggers, int type)
{
	const Objects *objects = dctsel_objects();

	for (int i = 0; objects && triggers && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		if (trigger->tgfoid == objects->track_function && trigger->tgtype == type &&
			trigger_has_own_shape(trigger))
			return trigger;
	}
	return NULL;
}

static bool
fires(Relation table, int type)
{
	const Trigger *trigger = find_own_trigger(table->trigdesc, type);

	return trigger && (trigger->tgenabled == TRIGGER_FIRES_ALWAYS ||
					   trigger->tgenabled == TRIGGER_FIRES_ON_ORIGIN);
}

/* Whether the table's writes are being recorded. */
bool
table_is_tracked(Relation table)
{
	return dctsel_objects() && fires(table, ROW_TRIGGER_TYPE) &&
		   fires(table, TRUNCATE_TRIGGER_TYPE);
}

/*
 * A crash empties an unlogged table, and a commit may a temporary one, with no trigger.  It shows
 * when the rows that were counted are far too many for its pages, at the last build's density.
 */
bool
was_emptied(Relation table, double rows, double density)
{
	return !RelationIsPermanent(table) && !RecoveryInProgress() &&
		   rows > RelationGetNumberOfBlocks(table) *
					  (density > 0 ? 2 * density : MaxHeapTuplesPerPage);
}
