/* Writing to the caller's descriptor. */
#ifndef PPH_LIB_SINK_H
#define PPH_LIB_SINK_H

#include <stddef.h>
#include <stdint.h>

/* Writes all of `data`, and raises neither SIGPIPE nor SIGXFSZ. Returns 0 or an errno. */
int pph_sink_write(int fd, const uint8_t *data, size_t size);

#endif
