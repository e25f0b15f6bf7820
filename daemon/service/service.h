/* What all sessions share, and what a session needs from whoever carries its bytes. */
#ifndef PPHD_SERVICE_SERVICE_H
#define PPHD_SERVICE_SERVICE_H

#include "common/buffer.h"

struct limits {
    uint32_t max_frame, max_message, max_batch;
};

struct service {
    struct registry *registry;
    struct access *access;
    struct limits limits;
    unsigned loops, workers;
};

struct job {
    void (*run)(struct job *job);  /* on a worker */
    void (*done)(struct job *job); /* afterwards, on the session's thread */
    bool is_piece;                 /* of a stream: it takes milliseconds, and a call may not */
    struct host *host;             /* these two are the host's to use */
    struct job *next;
};

/* A host frees a session only when all of its jobs are done. */
struct host {
    void (*submit)(struct host *host, struct job *job);
    struct pph_buf out; /* frames for the client */
    bool trusted;       /* a file mode guards the way in, so no token is needed */
};

#define container_of(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

#endif
