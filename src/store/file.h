/*
 * file.h
 *		Opening the store's file and reading its pages, whatever commands or damage it meets.
 *
 * "logged" tells which of the two stores is meant: it is true for a permanent table.
 */
#ifndef DCTSEL_FILE_H
#define DCTSEL_FILE_H

#include "server/compat.h"

#include "storage/buf.h"
#include "utils/rel.h"

#define REPAIR_HINT "A superuser can mend the store with SELECT dctsel.repair()."

extern Oid file_relation(bool logged);
extern Relation file_open_to_read(bool logged, bool even_if_locked);
extern void file_close_read(Relation store);

extern bool file_lock_to_write(Oid relid);
extern void file_unlock_written(Oid relid);
extern Relation file_open_to_write(bool logged);
extern void file_close_written(Relation store);
extern bool file_may_be_dropped(Relation store);
extern bool file_may_be_replaced(Relation store);

extern Buffer file_pin(Relation store, BlockNumber block);
extern void warn_of_store(const ErrorData *error);

#endif
