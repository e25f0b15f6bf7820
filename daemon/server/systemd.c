#include "daemon/server/systemd.h"

#ifdef HAVE_SYSTEMD

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "common/bytes.h"

void systemd_notify(const char *state)
{
    sd_notify(0, state);
}

uint64_t systemd_watchdog_ms(void)
{
    uint64_t microseconds;
    return sd_watchdog_enabled(0, &microseconds) > 0 ? divide_up(microseconds, 1000) : 0;
}

bool systemd_adopt_sockets(struct listeners *listeners, bool *serves, struct pph_fault *fault)
{
    char **names = NULL;
    int count = sd_listen_fds_with_names(0, &names);
    bool ok = count >= 0 || pph_fail(fault, FAULT(BAD_ARGUMENT),
                                     "cannot take the sockets from systemd: %s", strerror(-count));

    *serves = false;
    for (int i = 0; i < count; i++) {
        enum door door = !strcmp(names[i], "tls")       ? DOOR_TLS
                         : !strcmp(names[i], "metrics") ? DOOR_METRICS
                                                        : DOOR_PLAIN;
        *serves |= door != DOOR_METRICS;
        ok = ok && listeners_adopt(listeners, SD_LISTEN_FDS_START + i, door, fault);
        free(names[i]);
    }
    free(names);
    return ok;
}

#else

void systemd_notify(const char *state)
{
    (void)state;
}

uint64_t systemd_watchdog_ms(void)
{
    return 0;
}

bool systemd_adopt_sockets(struct listeners *listeners, bool *serves, struct pph_fault *fault)
{
    (void)listeners;
    (void)fault;
    *serves = false;
    return true;
}

#endif
