/*
 * prf: AES of the 128-bit sum of hash/sum.h. It is a pseudorandom function for as long as no two
 * sums collide: Levin's trick, in section 5.1 of Chen, Li and Yang.
 */
#include <math.h>
#include <string.h>

#include "daemon/family/hash/sum.h"
#include "daemon/family/plan.h"

/* Enough blocks at a time to keep the cipher's pipeline full. */
enum {
    GROUP = 128
};

static bool plan_prf(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                     struct pph_fault *fault)
{
    Pph__V1__HashParams *params = request->prf;

    (void)arena;
    if (!sum_plan(params, plan, fault))
        return false;
    /* The sums collide, or the cipher is told from a random function, or its outputs collide. */
    double error = exp2(sum_collision_log2(true, params->max_size)) + 0x1p-128;
    plan->error_log2 = plan_round_bound(log2(error + (params->bits == 64 ? 0x1p-64 : 0)) + 1e-9);
    plan_promise(plan,
                 "Values look random to whoever lacks the seed, even if they ask for values at "
                 "will. Among q different inputs of up to %s bytes, each of the q(q-1)/2 pairs "
                 "adds at most 2^%g to the chance of a collision.",
                 pph_size_format(params->max_size).text, plan->error_log2);
    return true;
}

static void *load(const Pph__V1__Params *params, const struct keys *keys, struct shape *shape)
{
    return sum_load(params->prf, keys, true, shape);
}

static bool seal(const struct sum *sum, uint8_t *sums, size_t count, uint8_t *out)
{
    if (!cipher_blocks(sum->cipher, sums, count))
        return false;
    if (sum->value_bytes == WORD_BYTES)
        memcpy(out, sums, count * WORD_BYTES);
    else
        for (size_t i = 0; i < count; i++)
            memcpy(out + i * 8, sums + i * WORD_BYTES, 8);
    return true;
}

static bool finish(const void *self, void *state, uint64_t length, uint8_t *body)
{
    uint8_t block[WORD_BYTES];

    word_store(block, sum_finish(self, state, length));
    return seal(self, block, 1, body);
}

static bool batch(const void *self, const ProtobufCBinaryData *inputs, size_t count, uint8_t *out)
{
    const struct sum *sum = self;
    uint8_t sums[GROUP * WORD_BYTES];

    for (size_t first = 0; first < count; first += GROUP) {
        size_t group = min_zu(GROUP, count - first);
        for (size_t i = 0; i < group; i++)
            word_store(sums + i * WORD_BYTES,
                       sum128(sum, inputs[first + i].data, inputs[first + i].len));
        if (!seal(sum, sums, group, out + first * sum->value_bytes))
            return false;
    }
    return true;
}

const struct family family_prf = {
    .id = PPH__V1__PARAMS__FAMILY_PRF,
    .kind = PPH__V1__KIND__KIND_HASH,
    .guarantee = PPH__V1__GUARANTEE__GUARANTEE_DOUBLE_ORACLE,
    .summary = "a keyed hash whose values are safe to publish",
    .plan = plan_prf,
    .load = load,
    .unload = sum_free,
    .part_bytes = sum_part_bytes,
    .map = sum_map,
    .fold = sum_fold,
    .finish = finish,
    .batch = batch,
};
