/*
 * labels.c
 *		The texts behind the keys of a sample's text columns.
 *
 * A text's key is a hash.  With the text itself, its "label", a spectrum can estimate LIKE and "<"
 * too.  A column with too many values, or with one that is too long, gets no labels.
 */
#include "build/labels.h"

#include "utils/builtins.h"
#include "utils/hsearch.h"

#include "spectrum/axes/axis.h"

#define MAX_LABELS 1000 /* for each column */

typedef struct Label
{
	Key key;
	char *text;
} Label;

/* The context has a hash table for each column, or NULL where it has no labels. */
static const char *
find_label(void *context, int column, Key key)
{
	HTAB *labels = ((HTAB **) context)[column];
	const Label *label = labels ? hash_search(labels, &key, HASH_FIND, NULL) : NULL;

	return label ? label->text : NULL;
}

void
labels_start(Sample *sample, const Definition *definition)
{
	HTAB **tables = palloc0(definition->ncolumns * sizeof(HTAB *));
	HASHCTL control = {
		.keysize = sizeof(Key), .entrysize = sizeof(Label), .hcxt = CurrentMemoryContext};

	for (int c = 0; c < definition->ncolumns; c++)
		if (definition->columns[c].type.scale == SCALE_TEXT)
			tables[c] =
				hash_create("dctsel labels", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	sample->label = find_label;
	sample->label_context = tables;
}

/* Keeps the texts of the row that the reader has just read. */
void
labels_note_row(const Sample *sample, const RowReader *reader, const Key *keys)
{
	HTAB **tables = sample->label_context;

	for (int c = 0; c < sample->ncolumns; c++)
	{
		Label *label;
		bool found;

		if (tables[c] == NULL || keys[c] == KEY_NULL)
			continue;
		label = hash_search(tables[c], &keys[c], HASH_ENTER, &found);
		if (found)
			continue;
		label->text = TextDatumGetCString(reader->values[c]);
		if (strlen(label->text) > MAX_LABEL_BYTES || hash_get_num_entries(tables[c]) > MAX_LABELS)
			tables[c] = NULL;
	}
}
