#ifndef PPH_CLI_LINES_H
#define PPH_CLI_LINES_H

#include "client/cli/input.h"

/*
 * Prints the value of each line. It stops at the first line that fails, after the values of all
 * before it, so that line n of the output always belongs to line n of the input.
 */
bool lines_hash(struct session *session, const struct input *input);

#endif
