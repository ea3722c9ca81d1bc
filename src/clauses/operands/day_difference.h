/*
 * day_difference.h
 *		How many midnights lie between two timestamps, as in "paid::date - ordered::date".
 */
#ifndef DCTSEL_DAY_DIFFERENCE_H
#define DCTSEL_DAY_DIFFERENCE_H

#include "clauses/translator.h"

extern Region *restrict_day_difference(Translator *translator, Link link, KeySet days);

#endif
