/*
 * compat_storage.h
 *		The differences between PostgreSQL 15 and 18 in files, processes and transaction ids.
 */
#ifndef DCTSEL_COMPAT_STORAGE_H
#define DCTSEL_COMPAT_STORAGE_H

#include "server/compat.h"

#include "access/transam.h"
#include "storage/procarray.h"
#include "storage/sinvaladt.h"
#include "utils/rel.h"

#if PG_VERSION_NUM >= 160000
#define relation_file(relation) ((relation)->rd_locator)
#else
typedef RelFileNode RelFileLocator;
#define relation_file(relation) ((relation)->rd_node)
#endif

#if PG_VERSION_NUM >= 170000
#define oldest_remembered_xid() (TransamVariables->oldestClogXid)
#define process_of(transaction) ProcNumberGetProc((transaction).procNumber)
#define local_transaction_of(process) ((process)->vxid.lxid)
#else
#define oldest_remembered_xid() (ShmemVariableCache->oldestClogXid)
#define process_of(transaction) BackendIdGetProc((transaction).backendId)
#define local_transaction_of(process) ((process)->lxid)
#endif

#endif
