/* Commands that make, list and revoke named tokens. */
#include <stdio.h>
#include <string.h>

#include "client/cli/commands.h"
#include "client/cli/output.h"
#include "common/bytes.h"

static const char *const role_names[] = {
    [PPH_ROLE_USE] = "use", [PPH_ROLE_WRITE] = "write", [PPH_ROLE_ADMIN] = "admin"};

static bool parse_role(const char *text, pph_role *role)
{
    if (!text)
        return fail("token create needs --role use, write or admin");
    for (*role = PPH_ROLE_USE; *role <= PPH_ROLE_ADMIN; ++*role)
        if (!strcmp(text, role_names[*role]))
            return true;
    return fail("--role takes use, write or admin, not '%s'", text);
}

static bool print_without_secret(const pph_token *token)
{
    json_t *object = parse_json(token->json);

    json_object_del(object, "secret");
    return object && print_json(object);
}

/* Closes `output`. A secret that is saved in a file is shown nowhere else. */
static bool deliver(struct session *session, struct output *output, const pph_token *token)
{
    bool json = OPTION(session, JSON) != NULL, shown = output->is_stdout;
    const char *line = json && shown ? token->json : token->secret;

    bool ok = output_write(output, line, strlen(line)) && output_write(output, "\n", 1) &&
              (!json || shown || (print_without_secret(token) && stdout_flush()));
    return output_close(output, ok);
}

enum outcome run_token_create(struct session *session)
{
    const char *name = session->arguments.operands[0];
    const pph_token *token;
    struct output output;
    pph_role role;

    if (!parse_role(OPTION(session, ROLE), &role) || !session_open_secret(session, &output))
        return OUTCOME_TROUBLE;
    if (!session_connect(session) ||
        !session_check(
            session,
            pph_create_token(session->client, name, role, session->arguments.instances, &token),
            NULL))
        return outcome_of(output_close(&output, false));
    if (deliver(session, &output, token))
        return OUTCOME_OK;

    /* The secret cannot be had again, so the token would only keep its name from a second try. */
    if (pph_revoke_token(session->client, name) != PPH_OK)
        complain("the token '%s' is left, and should be revoked: %s", name,
                 pph_error(session->client));
    return OUTCOME_TROUBLE;
}

static void print_table(const pph_token *const *tokens, size_t count)
{
    int width = (int)strlen("NAME");

    for (size_t i = 0; i < count; i++)
        width = (int)max_zu((size_t)width, strlen(tokens[i]->name));
    printf("%-*s  %-5s  INSTANCES\n", width, "NAME", "ROLE");
    for (size_t i = 0; i < count; i++) {
        const pph_token *token = tokens[i];
        bool known = token->role >= PPH_ROLE_USE && token->role <= PPH_ROLE_ADMIN;

        printf("%-*s  %-5s  ", width, token->name, known ? role_names[token->role] : "?");
        for (size_t j = 0; j < token->instance_count; j++)
            printf("%s%s", j ? ", " : "", token->instances[j]);
        puts(token->instance_count ? "" : "(all)");
    }
}

enum outcome run_token_list(struct session *session)
{
    const pph_token *const *tokens;
    size_t count;

    if (!session_connect(session) ||
        !session_check(session, pph_list_tokens(session->client, &tokens, &count), NULL))
        return OUTCOME_TROUBLE;
    if (OPTION(session, JSON))
        for (size_t i = 0; i < count; i++)
            puts(tokens[i]->json);
    else if (count)
        print_table(tokens, count);
    return OUTCOME_OK;
}

enum outcome run_token_revoke(struct session *session)
{
    const char *name = session->arguments.operands[0];

    return outcome_of(session_connect(session) &&
                      session_check(session, pph_revoke_token(session->client, name), NULL));
}
