/*
 * worker.h
 *		The background worker that folds and rebuilds a database's statistics.
 */
#ifndef DCTSEL_WORKER_H
#define DCTSEL_WORKER_H

#include "server/compat.h"

extern void worker_call(void);

#endif
