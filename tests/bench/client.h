/* What the benchmarks that talk to the daemon share. */
#ifndef PPH_BENCH_CLIENT_H
#define PPH_BENCH_CLIENT_H

#include <pph.h>

#include "tests/bench/timing.h"

static inline void check(pph_client *client, pph_status status)
{
    if (status != PPH_OK)
        give_up(pph_error(client));
}

#endif
