/*
 * The file that -o names. It appears whole or not at all: bytes go to a temporary file beside it,
 * which is renamed at the end, or removed on a failure or a signal. A device, a FIFO or "-"
 * cannot be replaced, and is written into. Only one output may be open at a time.
 */
#ifndef PPH_CLI_OUTPUT_H
#define PPH_CLI_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

enum output_privacy {
    OUTPUT_PLAIN,  /* keeps the mode of the file that it replaces, or else follows the umask */
    OUTPUT_SECRET, /* for its owner only */
};

struct output {
    int fd;
    int spool; /* a nameless file that holds bytes back from `fd`, or -1 */
    const char *label;
    bool is_stdout;
    char *target, *folder, *temporary; /* NULL unless a file is being replaced */
};

/* Refuses to be any of the operands in `inputs`, which ends with NULL or is NULL itself. */
bool output_open(struct output *output, const char *path, enum output_privacy privacy,
                 const char *const *inputs);

bool output_write(struct output *output, const void *data, size_t size);

/*
 * In place of output_write: an empty regular file to build the content in, or -1. It belongs to the
 * output, and none of it shows, even in a FIFO, unless output_close keeps it.
 */
int output_draft(struct output *output);

/* Puts the file in place, durably, if `keep` is true. Returns whether it did. */
bool output_close(struct output *output, bool keep);

#endif
