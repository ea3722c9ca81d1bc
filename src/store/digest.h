/*
 * digest.h
 *		Keeping plans cheap in a transaction that has written much.
 */
#ifndef DCTSEL_DIGEST_H
#define DCTSEL_DIGEST_H

#include "store/loaded.h"

extern const Loaded *digest_hold(const Definition *definition, bool *warned, Changes *recent);

#endif
