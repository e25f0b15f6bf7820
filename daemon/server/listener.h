/* Listening sockets. */
#ifndef PPHD_SERVER_LISTENER_H
#define PPHD_SERVER_LISTENER_H

#include <event2/event.h>
#include <sys/types.h>

#include "proto/fault.h"

struct listeners {
    struct event_base *base;
    mode_t socket_mode;
    /* Takes a non-blocking socket. It is `trusted` if a file mode guarded the way to it. */
    void (*accepted)(void *context, int fd, bool trusted);
    void *context;
    struct listener *first;
};

/* Listens on every address that `address` resolves to, and logs each. */
bool listeners_add(struct listeners *listeners, const char *address, struct pph_fault *fault);

/* Closes them all, and removes the Unix sockets that they made. */
void listeners_close(struct listeners *listeners);

#endif
