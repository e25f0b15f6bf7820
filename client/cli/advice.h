/* The families that can compare, side by side. */
#ifndef PPH_CLI_ADVICE_H
#define PPH_CLI_ADVICE_H

#include "client/cli/session.h"

/* Asks a connected session about `need`, a list of "KEY=VALUE" that ends with NULL. */
bool advice_print(struct session *session, const char *const *need);

#endif
