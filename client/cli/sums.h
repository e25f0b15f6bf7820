/* Lists of values in sha256sum's format: writing a line, and checking a whole list. */
#ifndef PPH_CLI_SUMS_H
#define PPH_CLI_SUMS_H

#include "client/cli/input.h"

bool sums_print(const struct session *session, const char *path, pph_bytes value);

enum outcome sums_check(struct session *session, const struct input *list);

#endif
