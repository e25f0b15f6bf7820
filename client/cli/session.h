/* One run of a command: its arguments and its connection. */
#ifndef PPH_CLI_SESSION_H
#define PPH_CLI_SESSION_H

#include "client/cli/options.h"
#include "client/cli/report.h"
#include "pph.h"

struct session {
    struct arguments arguments; /* without the command's name */
    pph_client *client;         /* NULL until connected */
    bool lost;                  /* no later call can succeed either */

    /* The instance that the first operand names, after session_use. */
    const char *name;
    json_t *description;
    size_t output_bytes;
};

#define OPTION(session, name) ((session)->arguments.options[OPTION_##name])

/* Commands connect once their arguments are known to be good. */
bool session_connect(struct session *session);

/* Connects and looks the instance up, so that a wrong name is found before any input is read. */
bool session_use(struct session *session);

/* "hash", "compare" or "sketch". */
const char *session_kind(const struct session *session);

/* True for PPH_OK. Otherwise reports the library's error, as being about `subject` if not NULL. */
bool session_check(struct session *session, pph_status status, const char *subject);

void session_close(struct session *session);

#endif
