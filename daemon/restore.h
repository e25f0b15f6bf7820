#ifndef PPHD_RESTORE_H
#define PPHD_RESTORE_H

#include "proto/fault.h"

/* Makes a backup the database of a state folder that has none, if all of it loads. */
bool restore(const char *backup, const char *folder, struct pph_fault *fault);

#endif
