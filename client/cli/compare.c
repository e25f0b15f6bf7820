/* Commands that take two operands and say how far apart they are. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "client/cli/commands.h"
#include "client/cli/input.h"
#include "common/bytes.h"

struct side {
    bool is_saved;
    struct input input;
    struct pph_buf saved;
    pph_bytes made;
    pph_span digest; /* one of those two */
};

typedef enum outcome answer_fn(struct session *session, const struct side sides[2]);

static bool open_side(struct side *side, const char *operand)
{
    side->is_saved = operand_is_saved(operand);
    if (!input_open(&side->input, operand_path(operand)))
        return false;
    if (side->is_saved && !input_read(&side->input, &side->saved))
        return false;
    side->digest = (pph_span){pph_buf_data(&side->saved), pph_buf_size(&side->saved)};
    return true;
}

static bool hash_side(struct session *session, struct side *side)
{
    if (side->is_saved)
        return true;
    if (!input_hash(session, &side->input, &side->made))
        return false;
    side->digest = (pph_span){side->made.data, side->made.size};
    return true;
}

static bool has_kind(const struct session *session, const char *kind, const char *command)
{
    const char *actual = session_kind(session);

    if (!strcmp(actual, kind))
        return true;
    return fail("'%s' is of the family %s, which cannot %s; use 'pph %s', or see 'pph families'",
                session->name, text_at(session->description, "family"), command,
                strcmp(actual, "sketch") != 0 ? actual : "estimate");
}

/* All that can fail quickly comes before the first input is hashed, which may take hours. */
static enum outcome run_pair(struct session *session, const char *kind, const char *command,
                             answer_fn *answer)
{
    const char *const *operands = session->arguments.operands + 1;
    struct side sides[2] = {{.input.fd = -1}, {.input.fd = -1}};

    if (path_is_standard(operand_path(operands[0])) && path_is_standard(operand_path(operands[1])))
        return trouble("only one of A and B can be standard input");

    bool ok = session_use(session) && has_kind(session, kind, command) &&
              open_side(&sides[0], operands[0]) && open_side(&sides[1], operands[1]) &&
              hash_side(session, &sides[0]) && hash_side(session, &sides[1]);
    enum outcome outcome = ok ? answer(session, sides) : OUTCOME_TROUBLE;
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        input_close(&sides[i].input);
        pph_buf_free(&sides[i].saved);
        pph_bytes_free(&sides[i].made);
    }
    return outcome;
}

/* The daemon knows the operands as a and b; the user knows them by their files. */
static bool check_pair(struct session *session, pph_status status, const struct side sides[2])
{
    static const char *const prefixes[] = {"operand a: ", "operand b: "};
    const char *error = pph_error(session->client);

    for (size_t i = 0; status != PPH_OK && i < COUNT_OF(prefixes); i++)
        if (!strncmp(error, prefixes[i], strlen(prefixes[i])))
            return fail("%s: %s", sides[i].input.label, error + strlen(prefixes[i]));
    return session_check(session, status, NULL);
}

/* "3 bytes differ", "1 block of 4096 bytes differs". */
static void print_count(const struct session *session, const char *qualifier, uint64_t count)
{
    const json_t *params = json_object_get(session->description, "params");
    const char *unit = text_at(params, "unit");
    json_int_t block_bytes = json_integer_value(json_object_get(params, "unit"));

    printf("%s%" PRIu64 " ", count ? qualifier : "", count);
    if (block_bytes)
        printf("block%s of %" JSON_INTEGER_FORMAT " bytes", plural(count), block_bytes);
    else
        printf("%s%s", *unit ? unit : "unit", plural(count));
    fputs(count == 1 ? " differs" : " differ", stdout);
}

static void print_promise(const struct session *session)
{
    printf("\n  ");
    print_wrapped(text_at(session->description, "promise"), 2);
}

static enum outcome compare(struct session *session, const struct side sides[2])
{
    pph_span a = sides[0].digest, b = sides[1].digest;
    const pph_comparison *result;

    pph_status status =
        pph_compare(session->client, session->name, a.data, a.size, b.data, b.size, &result);
    if (!check_pair(session, status, sides))
        return OUTCOME_TROUBLE;

    if (OPTION(session, JSON)) {
        puts(result->json);
    } else {
        printf("%s%s", result->verdict == PPH_CLOSE ? "CLOSE" : "FAR",
               result->has_estimate || result->at_least ? ": " : "");
        if (result->has_estimate)
            print_count(session, "about ", result->estimate);
        else if (result->at_least)
            print_count(session, "at least ", result->at_least);
        print_promise(session);
    }
    return result->verdict == PPH_CLOSE ? OUTCOME_OK : OUTCOME_DIFFERENT;
}

static enum outcome estimate(struct session *session, const struct side sides[2])
{
    pph_span a = sides[0].digest, b = sides[1].digest;
    const pph_estimation *result;

    pph_status status =
        pph_estimate(session->client, session->name, a.data, a.size, b.data, b.size, &result);
    if (!check_pair(session, status, sides))
        return OUTCOME_TROUBLE;

    if (OPTION(session, JSON)) {
        puts(result->json);
    } else {
        print_count(session, "about ", result->estimate);
        printf(" (95%% interval: %" PRIu64 " to %" PRIu64 ")", result->low, result->high);
        print_promise(session);
    }
    return OUTCOME_OK;
}

enum outcome run_compare(struct session *session)
{
    return run_pair(session, "compare", "compare", compare);
}

enum outcome run_estimate(struct session *session)
{
    return run_pair(session, "sketch", "estimate", estimate);
}
