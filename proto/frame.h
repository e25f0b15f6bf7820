/* Frames: a 4-byte big-endian length and one message. It knows no socket. */
#ifndef PPH_PROTO_FRAME_H
#define PPH_PROTO_FRAME_H

#include "common/buffer.h"
#include "proto/arena.h"

enum {
    PPH_FRAME_HEADER_BYTES = 4,
    PPH_FRAME_HELLO_LIMIT = 1024,       /* of a request until hello is answered */
    PPH_FRAME_MIN_LIMIT = 65536,        /* no daemon's max_frame is lower */
    PPH_FRAME_RESPONSE_LIMIT = 1 << 20, /* a longer response comes in fragments */
};

enum pph_frame_state {
    PPH_FRAME_WHOLE,
    PPH_FRAME_PARTIAL,
    PPH_FRAME_TOO_LONG, /* known from the length alone */
};

struct pph_frame {
    const uint8_t *body; /* if whole */
    size_t size;         /* of the body; 0 until the length has arrived */
    size_t missing;      /* bytes still to come, as far as is known */
};

/* Looks at the first frame of `in`. Consume PPH_FRAME_HEADER_BYTES + size when done with it. */
enum pph_frame_state pph_frame_peek(const struct pph_buf *in, size_t limit,
                                    struct pph_frame *frame);

/* Append a message as one frame, or as fragments if it is over the limit. False without memory. */
bool pph_frame_put_request(struct pph_buf *out, const Pph__V1__Request *request, size_t limit);
bool pph_frame_put_response(struct pph_buf *out, const Pph__V1__Response *response);

/*
 * Decode a frame's body, or joined fragments. NULL with `fault` set. Bytes fields may point into
 * `data`, which must outlive the message.
 */
Pph__V1__Request *pph_frame_request(struct pph_arena *arena, const uint8_t *data, size_t size,
                                    struct pph_fault *fault);
Pph__V1__Response *pph_frame_response(struct pph_arena *arena, const uint8_t *data, size_t size,
                                      struct pph_fault *fault);

#endif
