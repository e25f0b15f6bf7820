/* Commands about the daemon itself. */
#include <stdio.h>

#include "client/cli/commands.h"
#include "client/cli/table.h"

static json_t *fetch(struct session *session, pph_status (*call)(pph_client *, const char **))
{
    const char *json;

    if (!session_connect(session) || !session_check(session, call(session->client, &json), NULL))
        return NULL;
    return parse_json(json);
}

static bool print_record(struct session *session, json_t *object, const char *const *keys)
{
    if (OPTION(session, JSON))
        return print_json(json_incref(object));
    table_print_fields(object, keys);
    return true;
}

enum outcome run_info(struct session *session)
{
    static const char *const keys[] = {
        "version", "format_version", "kernel", "loops", "workers", "instances", "limits", NULL,
    };
    json_t *info = fetch(session, pph_info);

    bool ok = info && print_record(session, info, keys);
    json_decref(info);
    return outcome_of(ok);
}

enum outcome run_families(struct session *session)
{
    static const char *const keys[] = {"name", "summary", "kind", "guarantee", "parameters", NULL};
    json_t *families = fetch(session, pph_families);
    bool ok = families != NULL;

    for (size_t i = 0; ok && i < json_array_size(families); i++) {
        if (i && !OPTION(session, JSON))
            putchar('\n');
        ok = print_record(session, json_array_get(families, i), keys);
    }
    json_decref(families);
    return outcome_of(ok);
}
