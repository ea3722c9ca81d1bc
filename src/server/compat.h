/*
 * compat.h
 *		The differences between PostgreSQL 15 and 19 that dctsel meets.
 *
 * Every file includes this one.  So it holds only macros, and a file that uses one includes the
 * server's header for it.
 */
#ifndef DCTSEL_COMPAT_H
#define DCTSEL_COMPAT_H

/* The library is built with hidden symbols, which PostgreSQL 15 does not provide for. */
#define PGDLLEXPORT __attribute__((visibility("default")))

#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/acl.h"

#define SQL_FUNCTION(name)                                                                         \
	PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                                      \
	PG_FUNCTION_INFO_V1(name)

#if PG_VERSION_NUM < 150000
#error "dctsel needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#define allocate_for_setting(size) guc_malloc(LOG, size)
#define activity_of_process(number) pgstat_get_local_beentry_by_index(number)
#define check_permissions(plan) ExecCheckPermissions((plan)->rtable, (plan)->permInfos, true)
#define implied_join_equalities(root, tables, outer, inner)                                        \
	generate_join_implied_equalities(root, tables, outer, inner, NULL)
#define owns_relation(relid) object_ownercheck(RelationRelationId, relid, GetUserId())
#define compute_query_id_of(query, text) JumbleQuery(query)
#define range_between(type, lower, upper) make_range(type, lower, upper, false, NULL)
#define relation_file(relation) ((relation)->rd_locator)
#define drop_buffers_of(smgr) DropRelationsAllBuffers(&(smgr), 1)
#else
#define allocate_for_setting(size) malloc(size)
#define activity_of_process(number) pgstat_fetch_stat_local_beentry(number)
#define check_permissions(plan) ExecCheckRTPerms((plan)->rtable, true)
#define implied_join_equalities generate_join_implied_equalities
#define owns_relation(relid) pg_class_ownercheck(relid, GetUserId())
#define compute_query_id_of(query, text) JumbleQuery(query, text)
#define range_between(type, lower, upper) make_range(type, lower, upper, false)
#define relation_file(relation) ((relation)->rd_node)
#define drop_buffers_of(smgr) DropRelFileNodesAllBuffers(&(smgr), 1)
#define RelFileLocator RelFileNode
#endif

#if PG_VERSION_NUM >= 170000
#define local_transaction_id() (MyProc->vxid.lxid)
#define lock_is_held(tag, mode) LockHeldByMe(tag, mode, false)
#define oldest_remembered_xid() (TransamVariables->oldestClogXid)
#define process_of(transaction) ProcNumberGetProc((transaction).procNumber)
#define local_transaction_of(process) ((process)->vxid.lxid)
#define run_conditions_of(path) ((path)->runCondition)
#else
#define local_transaction_id() (MyProc->lxid)
#define lock_is_held(tag, mode) LockHeldByMe(tag, mode)
#define oldest_remembered_xid() (ShmemVariableCache->oldestClogXid)
#define process_of(transaction) BackendIdGetProc((transaction).backendId)
#define local_transaction_of(process) ((process)->lxid)
#define run_conditions_of(path) ((path)->winclause->runCondition)
#endif

#if PG_VERSION_NUM >= 180000
#define HAVE_EXPLAIN_OPTIONS 1
#define APPEND_TUPLES_ARE_ROWS 0
#define only_tid_paths_allowed(root, rel) create_tidscan_paths(root, rel)
#define derived_clauses_of(class) ((class)->ec_derives_list)
#define group_keys_of(entry) ((entry)->groupexprs) /* of GROUP BY's own range table entry */
#define lock_if_possible(tag, mode) LockAcquireExtended(tag, mode, false, true, false, NULL, false)
#else
#define HAVE_EXPLAIN_OPTIONS 0
#define APPEND_TUPLES_ARE_ROWS 1
#define only_tid_paths_allowed(root, rel) (create_tidscan_paths(root, rel), false)
#define derived_clauses_of(class) ((class)->ec_derives)
#define group_keys_of(entry) NIL
#define lock_if_possible(tag, mode) LockAcquireExtended(tag, mode, false, true, false, NULL)
#endif

/* The planner's entry points have one more parameter in 19: the state of EXPLAIN, or NULL. */
#if PG_VERSION_NUM >= 190000
#define HAVE_SIMPLE_REL_HOOK 1
#define AND_EXPLAIN_PARAMETER , struct ExplainState *explain
#define AND_EXPLAIN(state) , state
#define least_logged_level log_min_messages[MyBackendType]
#define new_lock_tranche(name) LWLockNewTrancheId(name)
#define name_lock_tranche(tranche, name) ((void) 0)
#define register_boolean_explain_option(name, set)                                                 \
	RegisterExtensionExplainOption(name, set, GUCCheckBooleanExplainOption)
#else
#define HAVE_SIMPLE_REL_HOOK 0
#define AND_EXPLAIN_PARAMETER
#define AND_EXPLAIN(state)
#define least_logged_level log_min_messages
#define new_lock_tranche(name) LWLockNewTrancheId()
#define name_lock_tranche(tranche, name) LWLockRegisterTranche(tranche, name)
#define register_boolean_explain_option(name, set) RegisterExtensionExplainOption(name, set)
#endif

#if PG_VERSION_NUM >= 190000
#define forget_grouped_rel(rel) ((rel)->grouped_rel = NULL)
#define make_unique_paths(root, rel, join) create_unique_paths(root, rel, join)
#else
#define forget_grouped_rel(rel) ((void) 0)
#define make_unique_paths(root, rel, join)                                                         \
	create_unique_path(root, rel, (rel)->cheapest_total_path, join)
#endif

#endif
