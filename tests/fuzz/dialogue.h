/* A daemon's sessions with no socket and no threads, and valid things to say to them. */
#ifndef PPH_TESTS_FUZZ_DIALOGUE_H
#define PPH_TESTS_FUZZ_DIALOGUE_H

#include "tests/fuzz/fuzz.h"

/* Plays frames to a new session of a daemon that holds the samples, and appends its answers. */
void converse(const uint8_t *frames, size_t size, struct pph_buf *answers);

/* Appends a frame with `message` as the member `call`. */
void say(struct pph_buf *frames, uint64_t id, Pph__V1__Request__CallCase call, const void *message);

/* Appends a valid request of that kind about the sample, and any frames that complete it. */
void say_typical(struct pph_buf *frames, uint64_t id, const ProtobufCFieldDescriptor *call,
                 const struct sample *sample);

#endif
