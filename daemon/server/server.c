#include "daemon/server/server.h"

#include <event2/thread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/bytes.h"
#include "daemon/log.h"
#include "daemon/server/connection.h"
#include "daemon/server/listener.h"
#include "daemon/server/pool.h"

static const int stop_signals[] = {SIGTERM, SIGINT};

struct server {
    struct event_base *base;
    struct event *signals[COUNT_OF(stop_signals)];
    struct listeners listeners;
    struct pool *pool;
    unsigned loop_count, next_loop;
    struct loop *loops[];
};

static void on_accepted(void *context, int fd, bool trusted)
{
    struct server *server = context;

    connection_adopt(server->loops[server->next_loop], fd, trusted);
    server->next_loop = (server->next_loop + 1) % server->loop_count;
}

static void on_stop_signal(evutil_socket_t number, short events, void *base)
{
    (void)number;
    (void)events;
    event_base_loopbreak(base);
}

static bool start_threads(struct server *server, const struct service *service)
{
    if (evthread_use_pthreads())
        return false;
    server->base = event_base_new();
    if (!server->base)
        return false;
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        server->signals[i] =
            evsignal_new(server->base, stop_signals[i], on_stop_signal, server->base);
        if (!server->signals[i] || evsignal_add(server->signals[i], NULL))
            return false;
    }
    server->pool = pool_start(service->workers, connection_job_ran);
    for (; server->pool && server->loop_count < service->loops; server->loop_count++) {
        server->loops[server->loop_count] = loop_start(service, server->pool);
        if (!server->loops[server->loop_count])
            return false;
    }
    return server->pool != NULL;
}

struct server *server_start(const struct service *service, const struct server_options *options,
                            struct pph_fault *fault)
{
    struct server *server = calloc(1, sizeof *server + service->loops * sizeof(struct loop *));
    bool ok = server && start_threads(server, service);

    if (ok)
        server->listeners = (struct listeners){.base = server->base,
                                               .socket_mode = options->socket_mode,
                                               .accepted = on_accepted,
                                               .context = server};
    else
        pph_fault_set(fault, FAULT(NO_MEMORY),
                      "cannot start %u loops and %u workers: out of memory, threads or descriptors",
                      service->loops, service->workers);
    for (size_t i = 0; ok && i < options->listen_count; i++)
        ok = listeners_add(&server->listeners, options->listen[i], fault);
    if (ok)
        return server;
    server_stop(server);
    return NULL;
}

void server_run(struct server *server)
{
    event_base_dispatch(server->base);
}

void server_stop(struct server *server)
{
    if (!server)
        return;
    listeners_close(&server->listeners);
    for (unsigned i = 0; i < server->loop_count; i++)
        loop_stop(server->loops[i]);
    for (unsigned i = 0; i < server->loop_count; i++) {
        if (!loop_join(server->loops[i])) {
            /* Nothing can be freed under a running job, and all that was acknowledged is on disk.
             */
            log_warning("a call is still running past the deadline; exiting without it");
            _exit(EXIT_SUCCESS);
        }
    }
    pool_stop(server->pool);
    for (unsigned i = 0; i < server->loop_count; i++)
        loop_free(server->loops[i]);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        if (server->signals[i])
            event_free(server->signals[i]);
    if (server->base)
        event_base_free(server->base);
    free(server);
}
