/*
 * setting_names.c
 *		Defining settings without making PostgreSQL 15 sort all of its own each time.
 *
 * PostgreSQL 15 keeps its settings in a sorted array.  It adds a new one at the end and sorts the
 * array again, and for dctsel's few that took longer than all the rest of a connection's first
 * plan.  The sort returns at once if the array is in order.  So each setting is defined under a
 * name that sorts last, such as "~dctsel.enabled", and then gets its real name and is moved to its
 * place.  This saves most if they are defined in alphabetical order.
 *
 * Later versions have a hash table, and need none of this.
 */
#include "server/setting_names.h"

#include "utils/guc_tables.h"

#if PG_VERSION_NUM < 160000

#define PROVISIONAL_PREFIX "~dctsel."

/* A setting that was set before the library was loaded has a placeholder, whose place it takes. */
const char *
provisional_name(const char *name)
{
	return GetConfigOptionFlags(name, true) != 0 ? name : psprintf("~%s", name);
}

/* In the server's order, which ignores the case of ASCII letters. */
static bool
sorts_after(const char *name, const char *other)
{
	for (; *name && *other; name++, other++)
		if (pg_ascii_tolower(*name) != pg_ascii_tolower(*other))
			return (char) pg_ascii_tolower(*name) > (char) pg_ascii_tolower(*other);
	return *name != '\0';
}

void
restore_setting_names(void)
{
	struct config_generic **settings = get_guc_variables();

	for (int i = 0; i < GetNumConfigOptions(); i++)
	{
		struct config_generic *setting = settings[i];
		int place = i;

		if (strncmp(setting->name, PROVISIONAL_PREFIX, strlen(PROVISIONAL_PREFIX)) != 0)
			continue;
		setting->name++;
		for (; place > 0 && sorts_after(settings[place - 1]->name, setting->name); place--)
			settings[place] = settings[place - 1];
		settings[place] = setting;
	}
}

#else

const char *
provisional_name(const char *name)
{
	return name;
}

void
restore_setting_names(void)
{
}

#endif
