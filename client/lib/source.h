/* Reading an input from the caller's descriptor. */
#ifndef PPH_LIB_SOURCE_H
#define PPH_LIB_SOURCE_H

#include "client/lib/client.h"

/* How much is left in a regular file or on a disk; 0 if that is unknown. */
uint64_t pph_source_left(int fd);

/* Waits for up to `room` bytes. `size` is 0 only at the end. */
bool pph_source_read(pph_client *client, int fd, uint8_t *data, size_t room, size_t *size);

/* Tells the caller's progress function, and fails if that cancels. */
bool pph_source_report(pph_client *client, uint64_t done, uint64_t total);

#endif
