/* Lets a new client in, to the next loop in turn, or turns it away. On the main thread. */
#ifndef PPHD_SERVER_GATE_H
#define PPHD_SERVER_GATE_H

#include <openssl/types.h>

#include "daemon/server/loop.h"
#include "proto/fault.h"

struct gate {
    struct floor *floor;
    struct loop *const *loops;
    unsigned next;
    uint64_t descriptors; /* that clients may have */
    struct pph_fault too_many, no_descriptors;
};

/* Raises the process's limit on descriptors as far as it can. */
void gate_init(struct gate *gate, struct floor *floor, struct loop *const *loops);

/* Takes `fd`. `tls` is NULL for a plain connection. */
void gate_admit(struct gate *gate, int fd, SSL_CTX *tls, bool trusted);

#endif
