/* Jobs in order of arrival. The owner does the locking. */
#ifndef PPHD_SERVER_QUEUE_H
#define PPHD_SERVER_QUEUE_H

#include "daemon/service/service.h"

/* All zeros is an empty queue. */
struct queue {
    struct job *first, *last;
};

static inline void queue_push(struct queue *queue, struct job *job)
{
    job->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
}

/* NULL if it is empty. */
static inline struct job *queue_pop(struct queue *queue)
{
    struct job *job = queue->first;

    if (job)
        queue->first = job->next;
    return job;
}

#endif
