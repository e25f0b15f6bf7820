/* Memory held for a client, counted against max_buffered. One thread at a time uses a charge. */
#ifndef PPHD_SERVICE_CHARGE_H
#define PPHD_SERVICE_CHARGE_H

#include "daemon/service/service.h"
#include "proto/fault.h"

/* Never refused, so that large clients cannot shut out small ones. */
enum {
    SMALL_CHARGE = 64 << 10
};

struct charge {
    uint64_t bytes;
};

/* For memory that is already held, or has been given back. */
void charge_set(struct service *service, struct charge *charge, uint64_t bytes);

/* Likewise, unless that would raise a charge that is not small, and pass the limit. */
bool charge_try(struct service *service, struct charge *charge, uint64_t bytes,
                struct pph_fault *fault);

#endif
