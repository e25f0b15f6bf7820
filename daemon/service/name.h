/* The names of instances and tokens. One that has passed is safe in a log or a file's name. */
#ifndef PPHD_SERVICE_NAME_H
#define PPHD_SERVICE_NAME_H

#include "proto/fault.h"

enum {
    MAX_NAME_BYTES = 64
};

/* `name` may be NULL, which is refused. */
bool name_check(const char *name, struct pph_fault *fault);

#endif
