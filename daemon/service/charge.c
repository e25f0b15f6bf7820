#include "daemon/service/charge.h"

#include <inttypes.h>

#include "common/size.h"

void charge_set(struct service *service, struct charge *charge, uint64_t bytes)
{
    if (bytes != charge->bytes)
        service->buffered += bytes - charge->bytes;
    charge->bytes = bytes;
}

bool charge_try(struct service *service, struct charge *charge, uint64_t bytes,
                struct pph_fault *fault)
{
    uint64_t before = charge->bytes, limit = service->limits.max_buffered;

    charge_set(service, charge, bytes);
    if (bytes <= before || bytes <= SMALL_CHARGE || service->buffered <= limit)
        return true;
    charge_set(service, charge, before);
    if (bytes <= limit)
        service->squeezes++;
    return pph_fail(fault, FAULT(LIMIT), "this needs %" PRIu64 " bytes, %s max_buffered=%s", bytes,
                    bytes > limit ? "more than" : "and for now other clients hold too much of",
                    pph_size_format(limit).text);
}
