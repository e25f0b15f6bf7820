/* The network side as a whole: listeners on the main thread, the loops, and the workers. */
#ifndef PPHD_SERVER_SERVER_H
#define PPHD_SERVER_SERVER_H

#include <sys/types.h>

#include "daemon/service/service.h"
#include "proto/fault.h"

struct server_options {
    const char *const *listen;
    size_t listen_count;
    mode_t socket_mode;
};

/* Listens, and starts the threads that `service` asks for. NULL with `fault` set. */
struct server *server_start(const struct service *service, const struct server_options *options,
                            struct pph_fault *fault);

/* Accepts connections until SIGTERM or SIGINT. */
void server_run(struct server *server);

/* Lets the calls in flight finish, within a deadline, and frees it. NULL is allowed. */
void server_stop(struct server *server);

#endif
