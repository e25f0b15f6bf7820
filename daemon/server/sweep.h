/* Ends the connections that have outstayed a limit. A loop does this twice a second. */
#ifndef PPHD_SERVER_SWEEP_H
#define PPHD_SERVER_SWEEP_H

#include "daemon/server/loop.h"

void sweep(struct loop *loop);

#endif
