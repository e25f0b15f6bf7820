#include "proto/frame.h"

#include "common/bytes.h"
#include "proto/hot.h"

/* More than the id, tags and lengths around a fragment's data. */
enum {
    FRAGMENT_OVERHEAD = 64
};

enum pph_frame_state pph_frame_peek(const struct pph_buf *in, size_t limit, struct pph_frame *frame)
{
    size_t held = pph_buf_size(in);

    *frame = (struct pph_frame){0};
    if (held < PPH_FRAME_HEADER_BYTES) {
        frame->missing = PPH_FRAME_HEADER_BYTES - held;
        return PPH_FRAME_PARTIAL;
    }
    held -= PPH_FRAME_HEADER_BYTES;
    frame->size = load_be32(pph_buf_data(in));
    if (frame->size > limit)
        return PPH_FRAME_TOO_LONG;
    if (frame->size > held) {
        frame->missing = frame->size - held;
        return PPH_FRAME_PARTIAL;
    }
    frame->body = pph_buf_data(in) + PPH_FRAME_HEADER_BYTES;
    return PPH_FRAME_WHOLE;
}

/* Appends a frame and returns its body, for the caller to fill. */
static uint8_t *put_frame(struct pph_buf *out, size_t size)
{
    uint8_t *room = pph_buf_reserve(out, PPH_FRAME_HEADER_BYTES + size);
    if (!room)
        return NULL;
    store_be32(room, (uint32_t)size);
    pph_buf_commit(out, PPH_FRAME_HEADER_BYTES + size);
    return room + PPH_FRAME_HEADER_BYTES;
}

static bool put_packed(struct pph_buf *out, const ProtobufCMessage *message, size_t size)
{
    uint8_t *body = put_frame(out, size);
    if (body)
        protobuf_c_message_pack(message, body);
    return body != NULL;
}

/* Request and Response number `id` and `fragment` alike, so this serves both. */
static bool put_fragments(struct pph_buf *out, uint64_t id, ProtobufCBinaryData whole, size_t limit)
{
    Pph__V1__Fragment fragment = PPH__V1__FRAGMENT__INIT;
    Pph__V1__Request carrier = PPH__V1__REQUEST__INIT;
    size_t step = limit - FRAGMENT_OVERHEAD;

    /* All or nothing: half a message would derail the connection. */
    if (!pph_buf_reserve(out, whole.len + (whole.len / step + 1) * FRAGMENT_OVERHEAD))
        return false;
    carrier.has_id = fragment.has_data = true;
    carrier.id = id;
    carrier.call_case = PPH__V1__REQUEST__CALL_FRAGMENT;
    carrier.fragment = &fragment;
    for (size_t done = 0; done < whole.len; done += step) {
        fragment.data = (ProtobufCBinaryData){min_zu(step, whole.len - done), whole.data + done};
        fragment.has_last = fragment.last = whole.len - done <= step;
        put_packed(out, &carrier.base, protobuf_c_message_get_packed_size(&carrier.base));
    }
    return true;
}

static bool put_message(struct pph_buf *out, const ProtobufCMessage *message, uint64_t id,
                        size_t limit)
{
    size_t size = protobuf_c_message_get_packed_size(message);
    if (size <= limit)
        return put_packed(out, message, size);

    struct pph_arena scratch = {0};
    ProtobufCBinaryData whole = pph_arena_pack(&scratch, message);
    bool ok = whole.data && put_fragments(out, id, whole, limit);
    pph_arena_free(&scratch);
    return ok;
}

static bool put_hot(struct pph_buf *out, const struct pph_hot *hot)
{
    uint8_t *body = put_frame(out, hot->size);
    if (body)
        pph_hot_pack(hot, body);
    return body != NULL;
}

bool pph_frame_put_request(struct pph_buf *out, const Pph__V1__Request *request, size_t limit)
{
    struct pph_hot hot;

    if (pph_hot_from_request(request, &hot) && hot.size <= limit)
        return put_hot(out, &hot);
    return put_message(out, &request->base, request->id, limit);
}

bool pph_frame_put_response(struct pph_buf *out, const Pph__V1__Response *response)
{
    struct pph_hot hot;

    if (pph_hot_from_response(response, &hot) && hot.size <= PPH_FRAME_RESPONSE_LIMIT)
        return put_hot(out, &hot);
    return put_message(out, &response->base, response->id, PPH_FRAME_RESPONSE_LIMIT);
}

Pph__V1__Request *pph_frame_request(struct pph_arena *arena, const uint8_t *data, size_t size,
                                    struct pph_fault *fault)
{
    Pph__V1__Request *request = pph_hot_request(arena, data, size);
    return request ? request
                   : pph_arena_unpack(arena, &pph__v1__request__descriptor, data, size, fault);
}

Pph__V1__Response *pph_frame_response(struct pph_arena *arena, const uint8_t *data, size_t size,
                                      struct pph_fault *fault)
{
    Pph__V1__Response *response = pph_hot_response(arena, data, size);
    return response ? response
                    : pph_arena_unpack(arena, &pph__v1__response__descriptor, data, size, fault);
}
