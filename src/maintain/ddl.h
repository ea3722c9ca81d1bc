/*
 * ddl.h
 *		Keeping statistics in step with what DDL does to their tables.
 */
#ifndef DCTSEL_DDL_H
#define DCTSEL_DDL_H

#include "server/compat.h"

#include "catalog/objectaccess.h"

extern void ddl_init(void);
extern void ddl_notice(ObjectAccessType access, Oid class, Oid oid, int sub_id);

#endif
