/* The command that carries a saved digest over a change to its input. */
#include "client/cli/commands.h"
#include "client/cli/input.h"
#include "client/cli/output.h"
#include "client/cli/sums.h"
#include "common/bytes.h"
#include "common/size.h"

enum {
    ROUND_BYTES = 4 << 20 /* of OLD and of NEW in memory at once, unless a unit is larger */
};

enum {
    DIGEST,
    OLD,
    NEW,
    FILE_COUNT
};

struct change {
    uint64_t offset;
    struct input inputs[FILE_COUNT];
    struct pph_buf held[FILE_COUNT];
    pph_bytes updated; /* over all the rounds so far */
};

static bool apply_round(struct session *session, struct change *change)
{
    struct pph_buf *held = change->held;
    size_t size = pph_buf_size(&held[OLD]);
    pph_bytes before = change->updated;
    pph_span digest = before.data
                          ? (pph_span){before.data, before.size}
                          : (pph_span){pph_buf_data(&held[DIGEST]), pph_buf_size(&held[DIGEST])};

    if (size != pph_buf_size(&held[NEW]))
        return fail("%s and %s differ in length: an update overwrites, and cannot insert or remove",
                    change->inputs[OLD].label, change->inputs[NEW].label);
    pph_status status =
        pph_update(session->client, session->name, digest.data, digest.size, change->offset,
                   pph_buf_data(&held[OLD]), pph_buf_data(&held[NEW]), size, &change->updated);
    pph_bytes_free(&before);
    pph_buf_consume(&held[OLD], size);
    pph_buf_consume(&held[NEW], size);
    change->offset += size;
    return input_check(session, status, &change->inputs[DIGEST], &change->inputs[DIGEST]);
}

/* Even an empty range gets a round, so that the digest and the offset are checked. */
static bool apply(struct session *session, struct change *change)
{
    uint64_t unit = max_u64(session->unit_bytes, 1);
    size_t round = (size_t)(max_u64(ROUND_BYTES / unit, 1) * unit);

    for (bool more = true; more;) {
        if (!input_fill(&change->inputs[OLD], &change->held[OLD], round) ||
            !input_fill(&change->inputs[NEW], &change->held[NEW], round))
            return false;
        if (change->updated.data && !pph_buf_size(&change->held[OLD]) &&
            !pph_buf_size(&change->held[NEW]))
            break;
        more = pph_buf_size(&change->held[OLD]) == round;
        if (!apply_round(session, change))
            return false;
    }
    return true;
}

static bool update(struct session *session, const char *const *files, struct change *change)
{
    bool ok = session_use(session) && session_can(session, PPH_CAN_UPDATE, "update");
    size_t opened = 0;

    for (; ok && opened < FILE_COUNT; opened++)
        ok = input_open(&change->inputs[opened], operand_path(files[opened]));
    ok = ok && input_read_saved(session, &change->inputs[DIGEST], &change->held[DIGEST]) &&
         apply(session, change);
    while (opened--) {
        input_close(&change->inputs[opened]);
        pph_buf_free(&change->held[opened]);
    }
    return ok;
}

enum outcome run_update(struct session *session)
{
    const char *const *operands = session->arguments.operands;
    const char *const files[] = {operands[1], operands[3], operands[4], NULL};
    const char *path = OPTION(session, OUTPUT);
    struct change change = {0};
    struct output output;

    if (!path)
        return trouble("update needs -o OUT, the file to save the new digest in");
    if (!pph_size_parse(operands[2], &change.offset))
        return trouble("OFFSET is a number of bytes, such as 8192 or 64M, not '%s'", operands[2]);
    if (!operand_want_saved(files[DIGEST]) || !operand_want_input(files[OLD]) ||
        !operand_want_input(files[NEW]) || !operands_are_apart(files, "DIGEST, OLD and NEW") ||
        !output_open(&output, path, OUTPUT_PLAIN, files))
        return OUTCOME_TROUBLE;

    bool print = OPTION(session, JSON) && !output.is_stdout;
    bool ok = update(session, files, &change) &&
              output_write(&output, change.updated.data, change.updated.size);
    ok = output_close(&output, ok) && (!print || sums_print(session, path, change.updated));
    pph_bytes_free(&change.updated);
    return outcome_of(ok);
}
