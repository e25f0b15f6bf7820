/* Listening sockets. */
#ifndef PPHD_SERVER_LISTENER_H
#define PPHD_SERVER_LISTENER_H

#include <event2/event.h>
#include <sys/types.h>

#include "proto/fault.h"

enum door {
    DOOR_PLAIN,
    DOOR_TLS,
    DOOR_METRICS
};

struct listeners {
    struct event_base *base; /* NULL only checks the addresses, and opens nothing */
    mode_t socket_mode;
    bool allow_plaintext, has_certificate;

    /* Takes a non-blocking socket; or gets -1 when there is no descriptor for one. */
    void (*accepted)(void *context, int fd, enum door door, bool is_unix);
    void *context;

    bool has_tls; /* one of them does */
    struct listener *first;
};

/* Listens on every address that `address` resolves to, and logs each. */
bool listeners_add(struct listeners *listeners, const char *address, bool for_metrics,
                   struct pph_fault *fault);

/* Likewise with a socket that is listening already. */
bool listeners_adopt(struct listeners *listeners, int fd, enum door door, struct pph_fault *fault);

/* Closes them all, and removes the Unix sockets that they made. */
void listeners_close(struct listeners *listeners);

#endif
