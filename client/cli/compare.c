/* Commands that take two operands and say how far apart they are. */
#include "client/cli/answer.h"
#include "client/cli/commands.h"
#include "client/cli/input.h"
#include "common/bytes.h"

struct side {
    struct input input;
    struct pph_buf content;
    pph_bytes made;
    pph_operand operand; /* one of those two; its form is 0 until it is known */
};

union result {
    const pph_comparison *comparison;
    const pph_estimation *estimation;
};

typedef pph_status ask_fn(struct session *session, pph_operand a, pph_operand b,
                          union result *result);

static bool open_side(const struct session *session, struct side *side, const char *operand,
                      bool sends_inputs)
{
    bool is_saved = operand_is_saved(operand);

    if (!input_open(&side->input, operand_path(operand)))
        return false;
    if (!is_saved && !sends_inputs)
        return true;
    if (!input_read_saved(session, &side->input, &side->content))
        return false;
    side->operand = (pph_operand){is_saved ? PPH_DIGEST : PPH_INPUT, pph_buf_data(&side->content),
                                  pph_buf_size(&side->content)};
    return true;
}

static bool ask_about(struct session *session, ask_fn *ask, const struct side *a,
                      const struct side *b, union result *result)
{
    return input_check(session, ask(session, a->operand, b->operand, result), &a->input, &b->input);
}

/* A lone saved digest is tried against itself, which only a bad one fails. */
static bool try_saved(struct session *session, ask_fn *ask, const struct side sides[2])
{
    const struct side *saved = &sides[!sides[0].operand.form];
    union result ignored;

    return !sides[0].operand.form == !sides[1].operand.form ||
           ask_about(session, ask, saved, saved, &ignored);
}

static bool hash_side(struct session *session, struct side *side)
{
    if (side->operand.form)
        return true;
    if (!input_hash(session, &side->input, &side->made))
        return false;
    side->operand = (pph_operand){PPH_DIGEST, side->made.data, side->made.size};
    return true;
}

/* All that can fail quickly comes before the first input is hashed, which may take hours. */
static bool ask_pair(struct session *session, ask_fn *ask, bool sends_inputs, union result *result)
{
    const char *const *operands = session->arguments.operands + 1;
    struct side sides[2] = {{.input.fd = -1}, {.input.fd = -1}};

    bool ok = open_side(session, &sides[0], operands[0], sends_inputs) &&
              open_side(session, &sides[1], operands[1], sends_inputs) &&
              try_saved(session, ask, sides) && hash_side(session, &sides[0]) &&
              hash_side(session, &sides[1]) &&
              ask_about(session, ask, &sides[0], &sides[1], result);
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        input_close(&sides[i].input);
        pph_buf_free(&sides[i].content);
        pph_bytes_free(&sides[i].made);
    }
    return ok;
}

static bool begin(struct session *session, unsigned call, const char *command)
{
    return operands_are_apart(session->arguments.operands + 1, "A and B") && session_use(session) &&
           session_can(session, call, command);
}

static pph_status compare(struct session *session, pph_operand a, pph_operand b,
                          union result *result)
{
    return pph_compare_operands(session->client, session->name, a, b, &result->comparison);
}

enum outcome run_compare(struct session *session)
{
    union result result;

    /* Inputs of a fixed size are small, and with plain=true one side has to stay an input. */
    if (!begin(session, PPH_CAN_COMPARE, "compare") ||
        !ask_pair(session, compare, session_param(session, "input_bits") != NULL, &result))
        return OUTCOME_TROUBLE;
    answer_comparison(session, result.comparison);

    pph_verdict verdict = result.comparison->verdict;
    return verdict == PPH_CLOSE || verdict == PPH_LESS ? OUTCOME_OK : OUTCOME_DIFFERENT;
}

static pph_status estimate(struct session *session, pph_operand a, pph_operand b,
                           union result *result)
{
    return pph_estimate(session->client, session->name, a.data, a.size, b.data, b.size,
                        &result->estimation);
}

enum outcome run_estimate(struct session *session)
{
    union result result;

    if (!begin(session, PPH_CAN_ESTIMATE, "estimate") ||
        !ask_pair(session, estimate, false, &result))
        return OUTCOME_TROUBLE;
    answer_estimation(session, result.estimation);
    return OUTCOME_OK;
}
