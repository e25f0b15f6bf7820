/* The daemon's figures, as Prometheus reads them. */
#ifndef PPHD_SERVER_METRICS_H
#define PPHD_SERVER_METRICS_H

#include <stdio.h>

#include "daemon/server/loop.h"

/* `loops` has as many as the service says. */
void metrics_print(FILE *out, struct floor *floor, struct loop *const *loops);

#endif
