/* The rights that a token gives. Sessions hold it by reference, and so see it revoked. */
#ifndef PPHD_SERVICE_GRANT_H
#define PPHD_SERVICE_GRANT_H

#include <stdatomic.h>

#include "proto/arena.h"

#define ROLE(name) PPH__V1__ROLE__ROLE_##name

enum {
    TOKEN_HASH_BYTES = 32
};

struct grant {
    atomic_size_t references;
    atomic_bool revoked;
    const Pph__V1__Token *token; /* with no secret */
    ProtobufCBinaryData record;  /* the same, serialized */
    uint8_t hash[TOKEN_HASH_BYTES];
    struct pph_arena arena;
};

/* `token` is untrusted. Returns one reference, or NULL with `fault` set. */
struct grant *grant_new(const Pph__V1__Token *token, const uint8_t hash[TOKEN_HASH_BYTES],
                        struct pph_fault *fault);
struct grant *grant_hold(struct grant *grant);
void grant_release(struct grant *grant); /* NULL is allowed */

bool grant_has_role(const struct grant *grant, Pph__V1__Role role, struct pph_fault *fault);

/* Whether it may name that instance; for NULL, whether it may name all. */
bool grant_covers(const struct grant *grant, const char *instance, struct pph_fault *fault);

#endif
