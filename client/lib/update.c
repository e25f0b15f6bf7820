/* Carrying a digest over a change to its input. */
#include "client/lib/batch.h"
#include "client/lib/call.h"
#include "common/bytes.h"

enum {
    REQUEST_OVERHEAD = 256 /* more than an id, a name, an offset, and all tags and lengths */
};

/* Replaces `updated`, which `update` may point into, with the answer. */
static bool ask(pph_client *client, Pph__V1__Update *update, pph_bytes *updated)
{
    Pph__V1__Request request = PPH_REQUEST(UPDATE, update, update);

    if (!pph_call_queue(client, &request))
        return false;
    pph_bytes_free(updated);
    return pph_batch_receive_one(client, updated);
}

/* How much of the range goes in one request. A unit that does not fit is the daemon's to refuse. */
static bool find_step(pph_client *client, const Pph__V1__Update *whole, uint64_t *step)
{
    size_t limit = client->limits.max_message;
    size_t room = (limit - min_zu(limit, REQUEST_OVERHEAD + whole->digest.len)) / 2;
    const pph_description *instance;

    *step = whole->old_data.len;
    if (*step <= room)
        return true;
    if (pph_show(client, whole->name, &instance) != PPH_OK)
        return false;
    uint64_t unit = max_u64(instance->unit_bytes, 1);
    *step = max_u64(room / unit, 1) * unit;
    return true;
}

/* An offset cannot wrap: the first part is refused unless it lies inside the input. */
static bool update_in_parts(pph_client *client, const Pph__V1__Update *whole, pph_bytes *updated)
{
    Pph__V1__Update part = *whole;
    uint64_t step;

    if (!find_step(client, whole, &step))
        return false;
    for (size_t left = whole->old_data.len;;) {
        size_t size = (size_t)min_u64(left, step);

        part.old_data.len = part.new_data.len = size;
        if (!ask(client, &part, updated))
            return false;
        left -= size;
        if (!left)
            return true;
        part.digest = (ProtobufCBinaryData){updated->size, updated->data};
        part.offset += size;
        part.old_data.data += size;
        part.new_data.data += size;
    }
}

pph_status pph_update(pph_client *client, const char *name, const void *digest, size_t digest_size,
                      uint64_t offset, const void *old_data, const void *new_data, size_t size,
                      pph_bytes *updated)
{
    Pph__V1__Update update = PPH__V1__UPDATE__INIT;

    update.name = (char *)name;
    update.has_digest = update.has_offset = update.has_old_data = update.has_new_data = true;
    update.digest = (ProtobufCBinaryData){digest_size, (uint8_t *)digest};
    update.offset = offset;
    update.old_data = (ProtobufCBinaryData){size, (uint8_t *)old_data};
    update.new_data = (ProtobufCBinaryData){size, (uint8_t *)new_data};
    *updated = (pph_bytes){0};
    if (!pph_call_idle(client))
        return pph_client_status(client, false);

    struct pph_held held = pph_client_hold(client);
    bool ok = update_in_parts(client, &update, updated);
    pph_held_free(&held);
    if (!ok)
        pph_bytes_free(updated);
    return pph_client_status(client, ok);
}
