/*
 * labels.h
 *		The texts behind the keys of a sample's text columns.
 */
#ifndef DCTSEL_LABELS_H
#define DCTSEL_LABELS_H

#include "catalog/reader.h"
#include "spectrum/axes/sample.h"

extern void labels_start(Sample *sample, const Definition *definition);
extern void labels_note_row(const Sample *sample, const RowReader *reader, const Key *keys);

#endif
