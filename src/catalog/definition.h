/*
 * definition.h
 *		Definitions: which columns of a table have a statistic, and with what options.
 *
 * A definition is a native statistics object on the one expression
 *
 *		dctsel.spec('options', column, column, ...)
 *
 * so the server itself renames, drops, dumps and upgrades it with its table, loads this library
 * when it plans a query on the table, and calls us during ANALYZE.
 */
#ifndef DCTSEL_DEFINITION_H
#define DCTSEL_DEFINITION_H

#include "server/compat.h"

#include "nodes/primnodes.h"
#include "utils/rel.h"

#include "catalog/covered_column.h"
#include "catalog/options.h"

/*
 * What stored spectra and deltas are filed under.  The signature is a hash of the columns and
 * their types, so it outlives a change of options, which writers then need not wait for.
 */
typedef struct StatisticId
{
	Oid relid;
	int32 signature;
} StatisticId;

static inline bool
same_statistic(StatisticId a, StatisticId b)
{
	return a.relid == b.relid && a.signature == b.signature;
}

typedef struct Definition
{
	Oid object; /* in pg_statistic_ext */
	StatisticId id;
	int ncolumns; /* a range or a point counts as two */
	Column columns[MAX_COLUMNS];
	Options options;
	const char *problem; /* why it cannot be used, as after ALTER TYPE; or NULL */
} Definition;

extern bool definition_add(Definition *definition, Node *source);
extern List *definition_sources(const Definition *definition);
extern int definition_pairs(const Definition *definition, Link pairs[MAX_PAIRS]);
extern void definition_finish(Definition *definition);
extern Definition *definition_read(Oid object);
extern List *definitions_of(Oid relid);
extern List *tables_with_definitions(void);
extern Definition *definition_find(List *definitions, const Definition *same_columns);
extern Definition *definition_with_id(List *definitions, StatisticId id);
extern int definition_position(const Definition *definition, const Column *column);
extern List *definition_names(const Definition *definition);
extern Definition *definition_for_child(const Definition *parent, Oid child);
extern bool definition_has_expressions(const Definition *definition);
extern bool definition_wants_triggers(const Definition *definition, char relkind);
extern char *definition_describe(const Definition *definition);

#endif
