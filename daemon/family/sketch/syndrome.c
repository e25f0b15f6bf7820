/*
 * syndrome: enough about an input to rebuild it from a copy in which up to `close` units differ.
 * It is the secure sketch of Boyle, LaVigne and Vaikuntanathan, section 1. The syndromes are in the
 * clear, so it holds only for inputs chosen without sight of the seed or of a sketch.
 */
#include <inttypes.h>

#include "daemon/family/algebra/parity.h"
#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "daemon/family/sketch/difference.h"

extern const struct family family_syndrome;

static bool plan_syndrome(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                          struct pph_fault *fault)
{
    Pph__V1__SyndromeParams *params = request->syndrome;

    if (!tally_plan(params, true, arena, plan, fault))
        return false;
    plan_promise(plan,
                 "Up to %" PRIu64 " %s that are damaged, missing or extra are located and mended, "
                 "and more are reported, except with probability 2^%g, if whoever chose the "
                 "inputs saw neither the seed nor any sketch.",
                 params->close, unit_noun(unit_bits(params->unit)).text, plan->error_log2);
    plan->warning = "a sketch reveals up to its own size of the input";
    return true;
}

static void *load(const Pph__V1__Params *params, const struct keys *keys, struct shape *shape)
{
    return tally_load(params->syndrome, true, keys, shape);
}

/* In the clear, one check of a known input would give its key away. */
static bool finish(const void *self, void *state, uint64_t length, uint8_t *body)
{
    const struct tally *tally = self;
    const struct sums *sums = state;
    uint8_t check[WORD_BYTES];

    tally_store(tally, sums, length, body);
    word_store(check, sums->check);
    return seal_close(&tally->seal, body - HEADER_BYTES, HEADER_BYTES + tally_stored_bytes(tally),
                      check, sizeof check);
}

static bool resume(const void *self, const uint8_t *body, void *state, uint64_t *length,
                   struct pph_fault *fault)
{
    const struct tally *tally = self;
    struct sums *sums = state;
    uint8_t check[WORD_BYTES];

    if (!seal_open(&tally->seal, body - HEADER_BYTES, HEADER_BYTES + tally_stored_bytes(tally),
                   check, sizeof check, fault))
        return false;
    tally_restore(tally, body, sums);
    sums->check = word_load(check);
    return length_recorded(body, tally->max_size, length, fault);
}

static bool compare(const void *self, const uint8_t *a, const uint8_t *b,
                    Pph__V1__Comparison *comparison, struct pph_arena *arena,
                    struct pph_fault *fault)
{
    return difference_compare(&family_syndrome, self, a, b, comparison, arena, fault);
}

/* Keeps only what lies within the original. False without memory. */
static bool add_patch(Pph__V1__Mending *mending, uint64_t offset, const uint8_t *delta, size_t size,
                      struct pph_arena *arena)
{
    Pph__V1__Patch patch = PPH__V1__PATCH__INIT;

    if (offset >= mending->length)
        return true;
    patch.has_offset = patch.has_delta = true;
    patch.offset = offset;
    patch.delta =
        (ProtobufCBinaryData){(size_t)min_u64(size, mending->length - offset), (uint8_t *)delta};
    mending->patches[mending->n_patches] = pph_arena_copy(arena, &patch, sizeof patch);
    return mending->patches[mending->n_patches++] != NULL;
}

/* A patch for each 8 bytes that hold a differing bit or byte. */
static bool patch_symbols(const struct tally *tally, const struct difference *difference,
                          Pph__V1__Mending *mending, struct pph_arena *arena)
{
    const struct symbol *symbols = difference->symbols;
    size_t count = difference->symbol_count, per_patch = tally->unit_bits == 1 ? 64 : 1;
    uint8_t *deltas = pph_arena_array(arena, count, 8);
    bool ok = deltas != NULL;

    for (size_t i = 0; ok && i < count; deltas += 8) {
        uint64_t place = symbols[i].index / per_patch, delta = 0;
        for (; i < count && symbols[i].index / per_patch == place; i++)
            delta ^= symbols[i].value << symbols[i].index % per_patch;
        store_le64(deltas, delta);
        ok = add_patch(mending, 8 * place, deltas, 8, arena);
    }
    return ok;
}

static const uint8_t *as_le64(uint64_t *elements, size_t count)
{
    for (size_t i = 0; i < count; i++)
        store_le64((uint8_t *)&elements[i], elements[i]);
    return (const uint8_t *)elements;
}

static bool patch_blocks(const struct tally *tally, const struct difference *difference,
                         Pph__V1__Mending *mending, struct pph_arena *arena)
{
    size_t unit = unit_granule(tally->unit_bits), width = parity_width(unit);
    size_t count = difference->distance;
    uint64_t *parity = difference->sums->elements + tally->channels * tally->syndromes;
    uint64_t *blocks = pph_arena_array(arena, count * width, sizeof *blocks);
    uint64_t *scratch = pph_arena_array(arena, parity_scratch(count), sizeof *scratch);
    bool ok = blocks && scratch;

    if (ok)
        parity_solve(blocks, difference->positions, count, unit, as_le64(parity, count * width),
                     scratch);
    for (size_t i = 0; ok && i < count; i++)
        ok = add_patch(mending, difference->positions[i] * unit, as_le64(blocks + i * width, width),
                       unit, arena);
    return ok;
}

static bool repair(const void *self, const uint8_t *original, const uint8_t *copy, uint64_t excess,
                   Pph__V1__Mending *mending, struct pph_arena *arena, struct pph_fault *fault)
{
    const struct tally *tally = self;
    struct difference difference;

    if (!difference_find(&difference, &family_syndrome, tally, original, copy, excess, arena,
                         fault))
        return false;
    if (!difference.close)
        return pph_fail(fault, FAULT(BEYOND_REPAIR),
                        "the copy is beyond repair: more than close=%zu %s differ", tally->close,
                        unit_noun(tally->unit_bits).text);

    mending->has_length = mending->has_distance = true;
    mending->length = difference.length;
    mending->distance = difference.distance;
    mending->patches = pph_arena_array(arena, tally->close, sizeof *mending->patches);
    return (mending->patches &&
            (tally->leaves ? patch_blocks : patch_symbols)(tally, &difference, mending, arena)) ||
           pph_fail_memory(fault);
}

const struct family family_syndrome = {
    .id = PPH__V1__PARAMS__FAMILY_SYNDROME,
    .kind = PPH__V1__KIND__KIND_SKETCH,
    .guarantee = PPH__V1__GUARANTEE__GUARANTEE_OBLIVIOUS,
    .summary = "rebuilds an input from a damaged copy",
    .plan = plan_syndrome,
    .load = load,
    .unload = tally_unload,
    .part_bytes = tally_part_bytes,
    .map = tally_map,
    .fold = tally_fold,
    .finish = finish,
    .compare = compare,
    .repair = repair,
    .resume = resume,
};
