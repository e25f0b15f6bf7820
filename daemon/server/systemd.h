/* Talking to systemd. Without it, or in a build without libsystemd, these do nothing. */
#ifndef PPHD_SERVER_SYSTEMD_H
#define PPHD_SERVER_SYSTEMD_H

#include "daemon/server/listener.h"

/* Such as "READY=1". */
void systemd_notify(const char *state);

/* How often systemd wants to hear WATCHDOG=1; 0 for never. */
uint64_t systemd_watchdog_ms(void);

/* Adopts the sockets that were passed. `serves` tells whether any is for clients. */
bool systemd_adopt_sockets(struct listeners *listeners, bool *serves, struct pph_fault *fault);

#endif
