/*
 * picture_axis.c
 *		Cutting a column into the bins of a picture, and labelling them with real values.
 */
#include "tools/picture.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

/* Of the rows, at each end.  A few outliers would squeeze all the rest into a corner. */
#define TRIMMED_SHARE 0.002

#define MAX_CATEGORIES 20
#define LABEL_CHARACTERS 24

typedef struct Category
{
	Key key;
	double rows;
	const char *label;
} Category;

static char *
output(PGFunction function, Datum value)
{
	return DatumGetCString(DirectFunctionCall1(function, value));
}

/* "step" is the width of a bin, which tells how much detail is worth showing. */
static const char *
key_label(Scale scale, Key key, double step)
{
	Key rounded = step >= USECS_PER_SEC ? key - key % USECS_PER_SEC : key;
	Interval span = {.time = rounded % USECS_PER_DAY, .day = (int32) (key / USECS_PER_DAY)};
	double value = key_to_double(KEYS_REAL, key);

	switch (scale)
	{
		case SCALE_REAL:
			step = step > 0 ? pow(10, floor(log10(step)) - 1) : 0;
			return psprintf("%.12g", step > 0 ? rint(value / step) * step + 0.0 : value);
		case SCALE_DATE:
			return output(date_out, DateADTGetDatum((DateADT) key));
		case SCALE_TIMESTAMP:
		case SCALE_TIMESTAMPTZ:
			if (step >= USECS_PER_DAY)
				return output(date_out,
							  DirectFunctionCall1(scale == SCALE_TIMESTAMP ? timestamp_date
																		   : timestamptz_date,
												  Int64GetDatum(key)));
			return output(scale == SCALE_TIMESTAMP ? timestamp_out : timestamptz_out,
						  Int64GetDatum(rounded));
		case SCALE_TIME:
			return output(time_out, Int64GetDatum(rounded));
		case SCALE_INTERVAL:
			return output(interval_out, PointerGetDatum(&span));
		case SCALE_BOOLEAN:
			return key ? "true" : "false";
		case SCALE_INET:
		case SCALE_UUID:
			return key_leading_text(scale, key);
		default:
			return psprintf(INT64_FORMAT, (int64) key);
	}
}

/* Widens a range to take in most of an axis's finite keys. */
static void
include_axis(KeyRange *range, const Axis *axis)
{
	int first = axis->nknots > 0 && axis->keys[0] == KEY_NEG_INF;
	int last = axis_find_knot(axis, KEY_POS_INF - 1);
	double trimmed;
	double from;
	double to;

	if (last < first)
		return;
	from = axis->edges[axis->knots[first].cell];
	to = axis->edges[axis->knots[last].cell + 1];
	trimmed = TRIMMED_SHARE * (to - from);
	while (first < last && axis->edges[axis->knots[first + 1].cell] < from + trimmed)
		first++;
	while (last > first && axis->edges[axis->knots[last - 1].cell + 1] > to - trimmed)
		last--;
	*range = (KeyRange){Min(range->lo, axis->keys[first]), Max(range->hi, axis->keys[last])};
}

static void
bin_evenly(PictureAxis *picture_axis, Scale scale, List *axes, int most)
{
	KeyKind kind = scale_kind(scale);
	KeyRange range = {KEY_NULL, KEY_NEG_INF};
	double step;
	ListCell *cell;

	foreach(cell, axes)
		include_axis(&range, lfirst(cell));
	if (range.lo > range.hi)
		return;
	step = key_distance(kind, range.lo, range.hi) / most;

	/* Bins with different numbers of integers in them would show as stripes. */
	step = kind == KEYS_INTEGER ? floor(step) + 1 : step;
	picture_axis->discrete = kind == KEYS_INTEGER && step == 1;
	for (Key from = range.lo; from <= range.hi && picture_axis->n < most; picture_axis->n++)
	{
		Key next = key_shift(kind, from, key_round(kind, step));

		picture_axis->bins[picture_axis->n] =
			(KeyRange){from, picture_axis->n + 1 < most && next > from ? next - 1 : range.hi};
		picture_axis->labels[picture_axis->n] = key_label(scale, from, step);
		from = picture_axis->bins[picture_axis->n].hi + 1;
	}
}

static const char *
category_label(Scale scale, const Axis *axis, int knot)
{
	HeapTuple member = scale == SCALE_ENUM
						   ? SearchSysCacheCopy1(ENUMOID, ObjectIdGetDatum((Oid) axis->keys[knot]))
						   : NULL;
	const char *text = axis->labels ? axis->labels[knot] : NULL;

	if (HeapTupleIsValid(member))
		text = NameStr(((Form_pg_enum) GETSTRUCT(member))->enumlabel);
	return text ? pnstrdup(text, pg_mbcharcliplen(text, (int) strlen(text), LABEL_CHARACTERS))
				: NULL;
}

static int
by_key(const ListCell *a, const ListCell *b)
{
	return (((Category *) lfirst(a))->key > ((Category *) lfirst(b))->key) -
		   (((Category *) lfirst(a))->key < ((Category *) lfirst(b))->key);
}

static int
commonest_first(const ListCell *a, const ListCell *b)
{
	double order = ((Category *) lfirst(b))->rows - ((Category *) lfirst(a))->rows;

	return order != 0 ? (order > 0) - (order < 0) : by_key(a, b);
}

static void
bin_categories(PictureAxis *picture_axis, Scale scale, List *axes)
{
	List *found = NIL;
	List *merged = NIL;
	ListCell *cell;

	foreach(cell, axes)
	{
		const Axis *axis = lfirst(cell);

		for (int k = 0; k < axis->nknots && key_is_finite(axis->keys[k]); k++)
		{
			Category category = {axis->keys[k], axis->knots[k].width,
								 category_label(scale, axis, k)};

			found = lappend(found, memcpy(palloc(sizeof category), &category, sizeof category));
		}
	}
	list_sort(found, by_key);
	foreach(cell, found)
	{
		if (merged != NIL && ((Category *) llast(merged))->key == ((Category *) lfirst(cell))->key)
			((Category *) llast(merged))->rows += ((Category *) lfirst(cell))->rows;
		else
			merged = lappend(merged, lfirst(cell));
	}
	list_sort(merged, commonest_first);
	picture_axis->discrete = true;
	for (; picture_axis->n < Min(list_length(merged), MAX_CATEGORIES); picture_axis->n++)
	{
		const Category *category = list_nth(merged, picture_axis->n);

		picture_axis->bins[picture_axis->n] = (KeyRange){category->key, category->key};
		picture_axis->labels[picture_axis->n] =
			category->label ? category->label : psprintf("(commonest %d)", picture_axis->n + 1);
	}
}

/* From the column's Axis in each of some spectra.  Leaves no bins if they know no finite value. */
void
picture_axis_make(PictureAxis *picture_axis, KeyType type, List *axes, int most)
{
	picture_axis->n = 0;
	if (scale_kind(type.scale) == KEYS_CATEGORY)
		bin_categories(picture_axis, type.scale, axes);
	else
		bin_evenly(picture_axis, type.scale, axes, most);
}
