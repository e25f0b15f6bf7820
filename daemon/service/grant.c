#include "daemon/service/grant.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/service/name.h"
#include "proto/reflect.h"

enum {
    MAX_TOKEN_INSTANCES = 256
};

static bool check_token(const Pph__V1__Token *token, struct pph_fault *fault)
{
    if (!name_check(token->name, fault))
        return false;
    if (!token->has_role || token->role < ROLE(USE) || token->role > ROLE(ADMIN))
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "a token's role is use, write or admin");
    if (token->secret)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "the daemon chooses a token's secret");
    if (token->n_instances > MAX_TOKEN_INSTANCES)
        return pph_fail(fault, FAULT(LIMIT), "a token can list at most %d instances",
                        MAX_TOKEN_INSTANCES);
    for (size_t i = 0; i < token->n_instances; i++)
        if (!name_check(token->instances[i], fault))
            return false;
    return true;
}

struct grant *grant_new(const Pph__V1__Token *token, const uint8_t hash[TOKEN_HASH_BYTES],
                        struct pph_fault *fault)
{
    if (!check_token(token, fault))
        return NULL;

    struct grant *grant = calloc(1, sizeof *grant);
    if (grant) {
        atomic_init(&grant->references, 1);
        memcpy(grant->hash, hash, TOKEN_HASH_BYTES);
        grant->token = pph_arena_clone(&grant->arena, &token->base);
        grant->record = pph_arena_pack(&grant->arena, &token->base);
    }
    if ((grant && grant->token && grant->record.data) || pph_fail_memory(fault))
        return grant;
    grant_release(grant);
    return NULL;
}

struct grant *grant_hold(struct grant *grant)
{
    atomic_fetch_add_explicit(&grant->references, 1, memory_order_relaxed);
    return grant;
}

void grant_release(struct grant *grant)
{
    if (!grant || atomic_fetch_sub(&grant->references, 1) > 1)
        return;
    pph_arena_free(&grant->arena);
    free(grant);
}

bool grant_has_role(const struct grant *grant, Pph__V1__Role role, struct pph_fault *fault)
{
    return grant->token->role >= role ||
           pph_fail(fault, FAULT(FORBIDDEN), "this needs the role %s, and the token '%s' has %s",
                    pph_enum_word(&pph__v1__role__descriptor, (int)role).text, grant->token->name,
                    pph_enum_word(&pph__v1__role__descriptor, (int)grant->token->role).text);
}

bool grant_covers(const struct grant *grant, const char *instance, struct pph_fault *fault)
{
    const Pph__V1__Token *token = grant->token;

    if (!token->n_instances)
        return true;
    if (!instance)
        return pph_fail(fault, FAULT(FORBIDDEN),
                        "this concerns all instances, and the token '%s' is for some only",
                        token->name);
    for (size_t i = 0; i < token->n_instances; i++)
        if (!strcmp(token->instances[i], instance))
            return true;
    return pph_fail(fault, FAULT(FORBIDDEN), "the token '%s' is not for the instance '%.80s'",
                    token->name, instance);
}
