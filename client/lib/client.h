/* The state behind a pph_client. */
#ifndef PPH_LIB_CLIENT_H
#define PPH_LIB_CLIENT_H

#include "client/lib/transport.h"
#include "proto/arena.h"

struct pph_limits {
    size_t max_frame, max_message, max_batch;
};

struct pph_client {
    struct pph_fault fault;
    struct pph_buf token; /* empty unless the caller set one */
    X509_STORE *trust;    /* NULL unless the caller set one */
    pph_progress *progress;
    void *progress_context;

    /* The connection. Ids count up from 1, so the next answer must have the id `answered` + 1. */
    struct pph_transport transport;
    struct pph_limits limits;
    uint32_t format_version;
    uint64_t asked, answered;
    struct pph_buf out;         /* frames not yet sent */
    struct pph_buf batch_sizes; /* a size_t for each batch in flight */
    struct pph_buf inputs;      /* scratch: a batch in protobuf-c's form */
    struct pph_buf chunk;       /* room for a frame's start, then input not yet sent */
    bool streaming;

    /* The last answer. Only receiving the next disturbs it, so it can be part of a request. */
    struct pph_buf message;
    struct pph_arena arena;
    struct pph_buf items; /* an array of pph_item */
};

/* Every public function ends here, which closes the connection if the fault calls for that. */
pph_status pph_client_status(pph_client *client, bool ok);

/* Fills `bytes` with a copy of `data`. */
bool pph_client_give(pph_client *client, const void *data, size_t size, pph_bytes *bytes);

/*
 * The last answer, set aside. An argument may point into it, and so a function that uses its
 * arguments over several calls holds it until the end.
 */
struct pph_held {
    struct pph_buf message;
    struct pph_arena arena;
};

struct pph_held pph_client_hold(pph_client *client);
void pph_held_free(struct pph_held *held);

#endif
