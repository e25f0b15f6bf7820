#include "daemon/server/pool.h"

#include <pthread.h>
#include <stdlib.h>

#include "daemon/server/queue.h"

struct pool {
    void (*ran)(struct job *job);
    pthread_mutex_t lock;
    pthread_cond_t wanted;
    struct queue jobs;
    bool stopping;
    unsigned started;
    pthread_t threads[];
};

/* NULL when it is time to stop. */
static struct job *next_job(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    while (!pool->jobs.first && !pool->stopping)
        pthread_cond_wait(&pool->wanted, &pool->lock);
    struct job *job = queue_pop(&pool->jobs);
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *work(void *context)
{
    struct pool *pool = context;

    for (struct job *job; (job = next_job(pool));) {
        job->run(job);
        pool->ran(job);
    }
    return NULL;
}

struct pool *pool_start(unsigned workers, void (*ran)(struct job *job))
{
    struct pool *pool = calloc(1, sizeof *pool + workers * sizeof(pthread_t));
    if (!pool)
        return NULL;
    pool->ran = ran;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->wanted, NULL);
    for (; pool->started < workers; pool->started++) {
        if (pthread_create(&pool->threads[pool->started], NULL, work, pool)) {
            pool_stop(pool);
            return NULL;
        }
    }
    return pool;
}

void pool_stop(struct pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->wanted);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->started; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->wanted);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

void pool_submit(struct pool *pool, struct job *job)
{
    pthread_mutex_lock(&pool->lock);
    queue_push(&pool->jobs, job);
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->wanted);
}
