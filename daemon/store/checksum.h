/* A backup ends with the SHA-256 of all before it, since SQLite cannot tell that a row has changed.
 */
#ifndef PPHD_STORE_CHECKSUM_H
#define PPHD_STORE_CHECKSUM_H

#include "proto/fault.h"

enum {
    CHECKSUM_BYTES = 32
};

/* Of all that is in the file. Its offset does not move. */
bool checksum_make(int fd, uint8_t sum[CHECKSUM_BYTES], struct pph_fault *fault);

/* Cuts the checksum off the file, and tells whether it is that of the rest. */
bool checksum_take(int fd, struct pph_fault *fault);

#endif
