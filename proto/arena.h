/*
 * Memory for messages, released all at once and wiped, since messages carry seeds and inputs.
 *
 * A limit on a frame's size does not limit what protobuf-c allocates for it: unknown fields take
 * tens of times their size, and a repeated submessage is merged in quadratic time and space.
 * Decoding therefore has a budget that counts every allocation, freed or not.
 */
#ifndef PPH_PROTO_ARENA_H
#define PPH_PROTO_ARENA_H

#include "proto/fault.h"

/* All zeros is an empty arena. */
struct pph_arena {
    struct pph_arena_block *blocks;
};

/* Aligned for any standard type, and not cleared. All of these return NULL without memory. */
void *pph_arena_alloc(struct pph_arena *arena, size_t size);
void *pph_arena_array(struct pph_arena *arena, size_t count, size_t size);
void *pph_arena_copy(struct pph_arena *arena, const void *data, size_t size);
char *pph_arena_string(struct pph_arena *arena, const char *text);

/* A message with no field set. */
void *pph_arena_message(struct pph_arena *arena, const ProtobufCMessageDescriptor *type);

/* Decodes untrusted bytes, in memory proportional to their size. NULL with `fault` set. */
void *pph_arena_unpack(struct pph_arena *arena, const ProtobufCMessageDescriptor *type,
                       const uint8_t *data, size_t size, struct pph_fault *fault);

/* Serializes into the arena; `data` is NULL without memory. */
ProtobufCBinaryData pph_arena_pack(struct pph_arena *arena, const ProtobufCMessage *message);

/* A deep copy. */
void *pph_arena_clone(struct pph_arena *arena, const ProtobufCMessage *message);

/* What it has taken from the system. */
size_t pph_arena_bytes(const struct pph_arena *arena);

/* Releases everything but one small block, which the next message will use. */
void pph_arena_reset(struct pph_arena *arena);

/* Leaves the arena empty and usable. */
void pph_arena_free(struct pph_arena *arena);

#endif
