#include "client/cli/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "common/bytes.h"

static const double quiet_seconds = 0.5, refresh_seconds = 0.2;

static double now_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int show(void *context, uint64_t done, uint64_t total)
{
    struct progress *progress = context;
    double now = now_seconds();
    char share[64] = "", line[128];

    /* A repair makes a second pass, which has a rate of its own. */
    if (done < progress->done) {
        progress->started = now;
        progress->due = now + refresh_seconds;
    }
    progress->done = done;
    if (now < progress->due)
        return 0;
    progress->due = now + refresh_seconds;
    if (total && done <= total)
        snprintf(share, sizeof share, " of %" PRIu64 " (%.0f%%)", total / MIB,
                 100 * (double)done / (double)total);
    int width = snprintf(line, sizeof line, "%" PRIu64 " MiB%s, %.0f MiB/s", done / MIB, share,
                         (double)done / MIB / (now - progress->started));
    if (width > progress->width)
        progress->width = width;
    fprintf(stderr, "\r%-*s", progress->width, line);
    return 0;
}

void progress_start(struct progress *progress, pph_client *client)
{
    double now = now_seconds();

    *progress = (struct progress){.started = now, .due = now + quiet_seconds};
    if (isatty(STDERR_FILENO))
        pph_set_progress(client, show, progress);
}

void progress_stop(struct progress *progress, pph_client *client)
{
    pph_set_progress(client, NULL, NULL);
    if (progress->width)
        fprintf(stderr, "\r%*s\r", progress->width, "");
}
