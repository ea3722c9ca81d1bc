/*
 * host.h
 *		The server as the host of the mathematics, and stored bytes as SQL values.
 */
#ifndef DCTSEL_HOST_H
#define DCTSEL_HOST_H

#include "server/compat.h"

#include "spectrum/space/bits.h"

/* If set, host_poll() calls it, and it may raise an error to stop the work. */
extern void (*poll_hook)(void);

extern void when_context_ends(void (*function)(void *), void *argument);
extern bytea *bytes_to_varlena(Bytes bytes);
extern Bytes bytes_from_datum(Datum datum);

#endif
