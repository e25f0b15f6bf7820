/* The daemon's modules, started in turn and stopped in the opposite order. */
#ifndef PPHD_DAEMON_H
#define PPHD_DAEMON_H

#include "daemon/settings.h"

/* Tries all that can be tried without changing anything. */
bool daemon_check(const struct options *options, const struct settings *settings,
                  struct pph_fault *fault);

/* Serves until it is told to stop. False if it could not start. */
bool daemon_run(const struct options *options, struct settings *settings, struct pph_fault *fault);

#endif
