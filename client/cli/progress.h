/* A line on standard error that follows a long transfer, if that is a terminal. */
#ifndef PPH_CLI_PROGRESS_H
#define PPH_CLI_PROGRESS_H

#include "pph.h"

struct progress {
    double started, due; /* in seconds */
    uint64_t done;       /* as last reported */
    int width;           /* of the longest line shown */
};

void progress_start(struct progress *progress, pph_client *client);

/* Rubs the line out. */
void progress_stop(struct progress *progress, pph_client *client);

#endif
