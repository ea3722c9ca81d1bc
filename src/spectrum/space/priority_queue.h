/*
 * priority_queue.h
 *		A priority queue of integers, with room fixed in advance.
 */
#ifndef DCTSEL_PRIORITY_QUEUE_H
#define DCTSEL_PRIORITY_QUEUE_H

#include "spectrum/space/base.h"

typedef struct QueueItem
{
	double priority;
	int value;
} QueueItem;

typedef struct Queue
{
	int n;
	QueueItem *items;
} Queue;

static inline Queue
queue_new(int room)
{
	return (Queue){0, NEW_ARRAY(QueueItem, room)};
}

static inline void
queue_push(Queue *queue, double priority, int value)
{
	int at = queue->n++;

	for (; at > 0 && queue->items[(at - 1) / 2].priority < priority; at = (at - 1) / 2)
		queue->items[at] = queue->items[(at - 1) / 2];
	queue->items[at] = (QueueItem){priority, value};
}

/* Takes out the value with the highest priority. */
static inline int
queue_pop(Queue *queue)
{
	int top = queue->items[0].value;
	QueueItem moved = queue->items[--queue->n];
	int at = 0;

	for (int child = 1; child < queue->n; at = child, child = 2 * at + 1)
	{
		child +=
			child + 1 < queue->n && queue->items[child + 1].priority > queue->items[child].priority;
		if (queue->items[child].priority <= moved.priority)
			break;
		queue->items[at] = queue->items[child];
	}
	queue->items[at] = moved;
	return top;
}

#endif
