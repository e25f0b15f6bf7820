/*
 * Rebuilding an input from its sketch and a damaged copy. The copy is read once, into the daemon
 * and the draft together, so the draft is what was sketched even if the copy is still changing.
 */
#include <inttypes.h>
#include <string.h>

#include "client/lib/call.h"
#include "client/lib/draft.h"
#include "client/lib/result.h"
#include "client/lib/source.h"
#include "client/lib/stream.h"
#include "common/bytes.h"

enum {
    READ_BYTES = 256 << 10
};

struct repair {
    pph_client *client;
    const char *name;
    pph_span sketch;
    int damaged_fd;
    struct pph_draft draft;
    uint64_t max_input_bytes, unit_bytes, close;
    uint64_t copied; /* bytes read from the copy so far */
    uint64_t distance;
};

static bool is_sound(const Pph__V1__Mending *mending, uint64_t max_length)
{
    uint64_t end = 0;

    if (!mending->has_length || !mending->has_distance || mending->length > max_length)
        return false;
    for (size_t i = 0; i < mending->n_patches; i++) {
        const Pph__V1__Patch *patch = mending->patches[i];

        if (patch->offset < end || patch->offset > mending->length ||
            patch->delta.len > mending->length - patch->offset)
            return false;
        end = patch->offset + patch->delta.len;
    }
    return true;
}

/* NULL with the fault set. */
static const Pph__V1__Mending *ask(const struct repair *job, pph_span copy)
{
    Pph__V1__Repair repair = PPH__V1__REPAIR__INIT;
    Pph__V1__Request request = PPH_REQUEST(REPAIR, repair, &repair);

    repair.name = (char *)job->name;
    repair.has_original = repair.has_copy = repair.has_excess = true;
    repair.original = (ProtobufCBinaryData){job->sketch.size, (uint8_t *)job->sketch.data};
    repair.copy = (ProtobufCBinaryData){copy.size, (uint8_t *)copy.data};
    repair.excess = job->copied - min_u64(job->copied, job->max_input_bytes);

    const Pph__V1__Response *response = pph_call(job->client, &request, PPH_RESULT(MENDING));
    if (!response)
        return NULL;
    if (is_sound(response->mending, job->max_input_bytes))
        return response->mending;
    (void)pph_fail_answer(&job->client->fault, "a mending is incomplete or out of bounds");
    return NULL;
}

/* Trying the sketch against itself finds a bad one before the copy is read, and gives the length.
 */
static bool prepare(struct repair *job)
{
    const pph_description *instance;

    if (pph_show(job->client, job->name, &instance) != PPH_OK)
        return false;
    job->max_input_bytes = instance->max_input_bytes;
    job->unit_bytes = max_u64(instance->unit_bytes, 1);
    job->close = instance->close;

    const Pph__V1__Mending *trial = ask(job, job->sketch);
    return trial && pph_draft_begin(&job->draft, trial->length);
}

/* Without this, a wrong disk would be read to its end, and a source with no end for ever. */
static bool may_be_mended(const struct repair *job, uint64_t copy_length)
{
    uint64_t extra = copy_length - min_u64(copy_length, job->draft.length);

    return extra / job->unit_bytes <= job->close ||
           pph_fail(&job->client->fault, FAULT(BEYOND_REPAIR),
                    "the copy is beyond repair: it is longer than the original by more than "
                    "close=%" PRIu64 " units",
                    job->close);
}

static bool pour(struct repair *job, uint8_t *buffer)
{
    pph_client *client = job->client;
    uint64_t total = pph_source_left(job->damaged_fd);
    size_t size;

    if (!may_be_mended(job, total) || pph_stream_begin(client, job->name) != PPH_OK)
        return false;
    do {
        uint64_t room = job->max_input_bytes - min_u64(job->copied, job->max_input_bytes);

        if (!pph_source_read(client, job->damaged_fd, buffer, READ_BYTES, &size) ||
            !may_be_mended(job, job->copied + size) ||
            !pph_draft_write(&job->draft, job->copied, buffer, size) ||
            !pph_source_report(client, job->copied + size, total))
            return pph_stream_give_up(client);
        if (pph_stream_write(client, buffer, (size_t)min_u64(size, room)) != PPH_OK)
            return false;
        job->copied += size;
    } while (size);
    return true;
}

static bool sketch_copy(struct repair *job, pph_bytes *sketch)
{
    struct pph_arena scratch = {0};
    uint8_t *buffer = pph_arena_alloc(&scratch, READ_BYTES);
    bool ok = buffer ? pour(job, buffer) : pph_fail_memory(&job->client->fault);

    pph_arena_free(&scratch);
    return ok && pph_stream_end(job->client, sketch) == PPH_OK;
}

static bool mend(struct repair *job)
{
    pph_bytes copy = {0};
    const Pph__V1__Mending *mending =
        sketch_copy(job, &copy) ? ask(job, (pph_span){copy.data, copy.size}) : NULL;

    pph_bytes_free(&copy);
    if (!mending)
        return false;
    if (mending->length != job->draft.length)
        return pph_fail_answer(&job->client->fault, "two mendings disagree on the length");
    job->distance = mending->distance;
    for (size_t i = 0; i < mending->n_patches; i++) {
        const Pph__V1__Patch *patch = mending->patches[i];

        if (!pph_draft_patch(&job->draft, patch->offset, patch->delta.data, patch->delta.len))
            return false;
    }
    return true;
}

static bool verify(const struct repair *job)
{
    pph_bytes again;

    if (!pph_draft_rewind(&job->draft) ||
        pph_hash_fd(job->client, job->name, job->draft.fd, &again) != PPH_OK)
        return false;
    bool same = again.size == job->sketch.size && !memcmp(again.data, job->sketch.data, again.size);
    pph_bytes_free(&again);
    return same ? pph_draft_rewind(&job->draft)
                : pph_fail(&job->client->fault, FAULT(BEYOND_REPAIR),
                           "the copy is beyond repair: once mended, it does not match the sketch");
}

static bool conclude(const struct repair *job, const pph_mending **result)
{
    Pph__V1__Mending summary = PPH__V1__MENDING__INIT;
    pph_mending *mending = pph_result_array(job->client, 1, sizeof *mending);

    if (!mending)
        return false;
    summary.has_distance = summary.has_length = true;
    mending->distance = summary.distance = job->distance;
    mending->length = summary.length = job->draft.length;
    *result = mending;

    json_t *object = pph_result_object(job->client, &summary.base);
    json_object_del(object, "patches");
    return pph_result_line(job->client, object, &mending->json);
}

pph_status pph_repair(pph_client *client, const char *name, const void *sketch, size_t size,
                      int damaged_fd, int out_fd, const pph_mending **mending)
{
    struct repair job = {
        .client = client,
        .name = name,
        .sketch = {sketch, size},
        .damaged_fd = damaged_fd,
        .draft = {.fd = out_fd, .fault = &client->fault},
    };

    if (!pph_call_idle(client) || !pph_draft_check(&job.draft, damaged_fd))
        return pph_client_status(client, false);

    struct pph_held held = pph_client_hold(client);
    bool ok = prepare(&job) && mend(&job) && verify(&job) && conclude(&job, mending);
    pph_held_free(&held);
    if (!ok)
        pph_draft_discard(&job.draft);
    return pph_client_status(client, ok);
}
