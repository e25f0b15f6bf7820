/*
 * exact: the syndromes of the input, sealed. Two digests give the positions at which their inputs
 * differ, up to `close` of them. That is a total predicate, so with a secret check and encrypted
 * digests it is robust against both oracles: Boyle, LaVigne and Vaikuntanathan, Lemmas 6 and 8.
 */
#include <inttypes.h>
#include <math.h>

#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "daemon/family/sketch/difference.h"

extern const struct family family_exact;

static bool plan_exact(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                       struct pph_fault *fault)
{
    Pph__V1__SyndromeParams *params = request->exact;

    if (!tally_plan(params, false, arena, plan, fault))
        return false;

    uint64_t bits = unit_bits(params->unit), positions = positions_in(bits, params->max_size);
    double sets = log_choose((double)positions, (double)min_u64(params->close, positions));
    plan->floor_bits = (uint64_t)fmax(sets / log(2), 0);
    plan_promise(plan,
                 "Up to %" PRIu64 " %s that differ are counted and located, and more are far, even "
                 "if whoever chose the inputs can ask for digests and comparisons, so long as they "
                 "lack the seed. Each comparison, and each pair of digests, adds at most 2^%g to "
                 "the chance of an error.",
                 params->close, unit_noun(bits).text, plan->error_log2);
    return true;
}

static void *load(const Pph__V1__Params *params, const struct keys *keys, struct shape *shape)
{
    return tally_load(params->exact, false, keys, shape);
}

static bool finish(const void *self, void *state, uint64_t length, uint8_t *body)
{
    const struct tally *tally = self;
    const struct sums *sums = state;
    size_t stored = tally_stored_bytes(tally);
    struct pph_arena scratch = {0};
    uint8_t *secret = pph_arena_alloc(&scratch, stored + WORD_BYTES);

    if (secret) {
        tally_store(tally, sums, length, secret);
        word_store(secret + stored, sums->check);
    }
    bool ok = secret && seal_close(&tally->seal, body - HEADER_BYTES, HEADER_BYTES, secret,
                                   stored + WORD_BYTES);
    pph_arena_free(&scratch);
    return ok;
}

static bool resume(const void *self, const uint8_t *body, void *state, uint64_t *length,
                   struct pph_fault *fault)
{
    const struct tally *tally = self;
    struct sums *sums = state;
    size_t stored = tally_stored_bytes(tally);
    struct pph_arena scratch = {0};
    uint8_t *secret = pph_arena_alloc(&scratch, stored + WORD_BYTES);

    bool ok = (secret || pph_fail_memory(fault)) &&
              seal_open(&tally->seal, body - HEADER_BYTES, HEADER_BYTES, secret,
                        stored + WORD_BYTES, fault) &&
              length_recorded(secret, tally->max_size, length, fault);
    if (ok) {
        tally_restore(tally, secret, sums);
        sums->check = word_load(secret + stored);
    }
    pph_arena_free(&scratch);
    return ok;
}

static bool compare(const void *self, const uint8_t *a, const uint8_t *b,
                    Pph__V1__Comparison *comparison, struct pph_arena *arena,
                    struct pph_fault *fault)
{
    return difference_compare(&family_exact, self, a, b, comparison, arena, fault);
}

const struct family family_exact = {
    .id = PPH__V1__PARAMS__FAMILY_EXACT,
    .kind = PPH__V1__KIND__KIND_COMPARE,
    .guarantee = PPH__V1__GUARANTEE__GUARANTEE_DOUBLE_ORACLE,
    .summary = "exactly how many units differ, and where, up to a limit",
    .plan = plan_exact,
    .load = load,
    .unload = tally_unload,
    .part_bytes = tally_part_bytes,
    .map = tally_map,
    .fold = tally_fold,
    .finish = finish,
    .compare = compare,
    .resume = resume,
};
