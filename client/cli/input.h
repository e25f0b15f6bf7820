/* Files that commands read. What an operand is follows from its spelling, never its content. */
#ifndef PPH_CLI_INPUT_H
#define PPH_CLI_INPUT_H

#include "client/cli/session.h"
#include "common/buffer.h"

struct input {
    int fd;
    const char *label; /* for messages */
};

/* Whether the operand is @PATH, a saved digest or sketch. */
bool operand_is_saved(const char *operand);

/* The operand without any @. */
const char *operand_path(const char *operand);

/* Whether the path is "-", for standard input or output. */
bool path_is_standard(const char *path);

/* A failure leaves nothing to close, but closing is harmless. */
bool input_open(struct input *input, const char *path);
void input_close(struct input *input);

/* All of a file that has to fit in a message. */
bool input_read(const struct input *input, struct pph_buf *content);

/* Its value, digest or sketch under the session's instance. */
bool input_hash(struct session *session, const struct input *input, pph_bytes *value);

/* Opens, hashes and closes. */
bool input_hash_path(struct session *session, const char *path, pph_bytes *value);

#endif
