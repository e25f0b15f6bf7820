/* The command that rebuilds an input from its sketch and a damaged copy. */
#include "client/cli/answer.h"
#include "client/cli/commands.h"
#include "client/cli/input.h"
#include "client/cli/output.h"
#include "client/cli/progress.h"

struct sources {
    struct input saved, damaged;
    struct pph_buf sketch;
};

static bool rebuild(struct session *session, const struct sources *from, struct output *output,
                    const pph_mending **mending)
{
    struct progress progress;
    int draft = output_draft(output);

    if (draft < 0)
        return false;
    progress_start(&progress, session->client);
    pph_status status = pph_repair(session->client, session->name, pph_buf_data(&from->sketch),
                                   pph_buf_size(&from->sketch), from->damaged.fd, draft, mending);
    progress_stop(&progress, session->client);
    if (status == PPH_E_BEYOND_REPAIR || status == PPH_E_FILE)
        return session_check(session, status, from->damaged.label);
    return input_check(session, status, &from->saved, &from->damaged);
}

enum outcome run_repair(struct session *session)
{
    const char *const *operands = session->arguments.operands + 1;
    struct sources from = {.saved.fd = -1, .damaged.fd = -1};
    const pph_mending *mending = NULL;
    struct output output;

    if (!OPTION(session, OUTPUT))
        return trouble("repair needs -o OUT, the file to write the original to");
    if (!operand_want_saved(operands[0]) || !operand_want_input(operands[1]) ||
        !operands_are_apart(operands, "SKETCH and FILE") ||
        !output_open(&output, OPTION(session, OUTPUT), OUTPUT_PLAIN, operands))
        return OUTCOME_TROUBLE;

    bool print = !output.is_stdout;
    bool ok = session_use(session) && session_can(session, PPH_CAN_REPAIR, "repair") &&
              input_open(&from.saved, operand_path(operands[0])) &&
              input_read_saved(session, &from.saved, &from.sketch) &&
              input_open(&from.damaged, operands[1]) && rebuild(session, &from, &output, &mending);
    input_close(&from.saved);
    input_close(&from.damaged);
    pph_buf_free(&from.sketch);
    ok = output_close(&output, ok);
    if (ok && print)
        answer_mending(session, mending);
    return outcome_of(ok);
}
