#include "daemon/server/loop.h"

#include <stdlib.h>

#include "daemon/server/connection.h"

static const struct timeval stop_deadline = {.tv_sec = 10};

static void on_doorbell(evutil_socket_t fd, short events, void *context)
{
    struct loop *loop = context;

    (void)fd;
    (void)events;
    pthread_mutex_lock(&loop->lock);
    struct queue jobs = loop->inbox;
    loop->inbox = (struct queue){0};
    pthread_mutex_unlock(&loop->lock);

    for (struct job *job; (job = queue_pop(&jobs));) {
        if (job->host)
            connection_conclude(job);
        else
            job->run(job);
    }
}

void loop_post(struct loop *loop, struct job *job)
{
    pthread_mutex_lock(&loop->lock);
    bool ring = !loop->inbox.first;
    queue_push(&loop->inbox, job);
    pthread_mutex_unlock(&loop->lock);
    if (ring)
        event_active(loop->doorbell, 0, 0);
}

void loop_check_end(struct loop *loop)
{
    if (loop->stopping && LIST_EMPTY(&loop->connections))
        event_base_loopbreak(loop->base);
}

static void on_deadline(evutil_socket_t fd, short events, void *context)
{
    (void)fd;
    (void)events;
    connections_abort(context);
}

static void run_stop(struct job *job)
{
    struct loop *loop = container_of(job, struct loop, stop);

    loop->stopping = true;
    if (evtimer_add(loop->deadline, &stop_deadline))
        connections_abort(loop);
    else
        connections_review(loop);
    loop_check_end(loop);
}

static void *run(void *context)
{
    struct loop *loop = context;

    event_base_loop(loop->base, EVLOOP_NO_EXIT_ON_EMPTY);
    return NULL;
}

struct loop *loop_start(const struct service *service, struct pool *pool)
{
    struct loop *loop = calloc(1, sizeof *loop);
    if (!loop)
        return NULL;
    loop->service = service;
    loop->pool = pool;
    loop->stop.run = run_stop;
    pthread_mutex_init(&loop->lock, NULL);
    loop->base = event_base_new();
    if (loop->base) {
        loop->doorbell = event_new(loop->base, -1, 0, on_doorbell, loop);
        loop->deadline = evtimer_new(loop->base, on_deadline, loop);
    }
    if (loop->doorbell && loop->deadline && !pthread_create(&loop->thread, NULL, run, loop))
        return loop;
    loop_free(loop);
    return NULL;
}

void loop_stop(struct loop *loop)
{
    clock_gettime(CLOCK_REALTIME, &loop->patience_ends);
    loop->patience_ends.tv_sec += stop_deadline.tv_sec + 1;
    loop_post(loop, &loop->stop);
}

bool loop_join(struct loop *loop)
{
    return !pthread_timedjoin_np(loop->thread, NULL, &loop->patience_ends);
}

void loop_free(struct loop *loop)
{
    if (loop->doorbell)
        event_free(loop->doorbell);
    if (loop->deadline)
        event_free(loop->deadline);
    if (loop->base)
        event_base_free(loop->base);
    pthread_mutex_destroy(&loop->lock);
    free(loop);
}
