/*
 * distance: estimates how many positions differ, at any scale. Each position XORs a tag of its
 * content into one cell of a level that it reaches with probability 2^-level, so the cells in
 * which two sketches differ count the differences as Flajolet and Martin count distinct items.
 * It is additive, so it holds only for inputs chosen without sight of the seed or of a sketch.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "daemon/family/leaves.h"
#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "daemon/family/sketch/levels.h"

enum {
    TAG_MASK = (1 << TAG_BITS) - 1,
    CHECK_AT = 8,
    CELLS_AT = CHECK_AT + WORD_BYTES,
    MIN_LEVELS = 5, /* with fewer, a handful of differences share a cell too often */
    MAX_BUCKETS = 1 << 15,
    GROUP = 1024, /* positions whose leaves and draws are made at a time */
    PIECE_POSITIONS = 65536,
};

static const double max_failure = 0.1;

/* Wider than the 1.96 of a normal 95%, since the deviation is itself estimated. */
static const double interval_deviations = 2.3;

struct distance {
    uint64_t unit_bits, max_size;
    struct levels levels;
    struct sum *leaves;
    struct cipher *placement;
};

struct state {
    struct word check;
    uint16_t cells[];
};

struct part {
    struct word check;
    size_t count;
    struct mark {
        uint16_t bucket, level, tag;
    } marks[];
};

static struct levels usual_levels(double accuracy, uint32_t buckets, uint64_t positions)
{
    /* The relative deviation is 0.65 / sqrt(buckets): this puts `accuracy` at 2.58 of them. */
    struct levels levels = {MIN_LEVELS, buckets};

    if (!buckets)
        levels.buckets = 2 * (uint32_t)ceil(1.4 / (accuracy * accuracy) - 1e-9);
    while (levels.count < MAX_LEVELS && positions >> (levels.count - 1) > levels.buckets)
        levels.count++;
    return levels;
}

static bool plan_distance(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                          struct pph_fault *fault)
{
    Pph__V1__DistanceParams *params = request->distance;

    PLAN_DEFAULT(params, accuracy, 0.1);
    if (!unit_resolve(&params->unit, arena, fault) ||
        !plan_max_size(&params->has_max_size, &params->max_size, plan, fault) ||
        !plan_real("accuracy", &params->accuracy, 0.01, 0.3, fault) ||
        (params->has_levels && !plan_range("levels", params->levels, 1, MAX_LEVELS, fault)) ||
        (params->has_buckets && !plan_range("buckets", params->buckets, 2, MAX_BUCKETS, fault)))
        return false;
    if (params->buckets % 2)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "buckets must be even, not %" PRIu32,
                        params->buckets);

    uint64_t positions = positions_in(unit_bits(params->unit), params->max_size);
    struct levels levels = usual_levels(params->accuracy, params->buckets, positions);
    PLAN_DEFAULT(params, levels, levels.count);
    PLAN_DEFAULT(params, buckets, levels.buckets);
    levels.count = params->levels;

    double failure = levels_failure(levels, params->accuracy, (double)positions);
    if (failure > max_failure) {
        struct levels usual = usual_levels(params->accuracy, 0, positions);
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "levels=%" PRIu32 " buckets=%" PRIu32 " miss accuracy=%g for %.0f%% of "
                        "seeds, more than 10%%; try levels=%" PRIu32 " buckets=%" PRIu32,
                        levels.count, levels.buckets, params->accuracy, ceil(100 * failure),
                        usual.count, usual.buckets);
    }
    plan->body_bytes = CELLS_AT + (uint64_t)levels.count * levels.buckets * TAG_BITS / 8;
    plan->error_log2 = plan_round_bound(log2(failure));
    plan_promise(plan,
                 "For at least 90%% of seeds, the estimate is within %g%% of the number of %s that "
                 "differ, and for 95%% the interval holds it, if whoever chose the inputs saw "
                 "neither the seed nor any sketch. These are statistical approximations, not "
                 "proven bounds.",
                 100 * params->accuracy, unit_noun(unit_bits(params->unit)).text);
    return true;
}

static size_t cell_count(const struct distance *self)
{
    return (size_t)self->levels.count * self->levels.buckets;
}

static void unload(void *opaque)
{
    struct distance *self = opaque;

    sum_free(self->leaves);
    cipher_free(self->placement);
    free(self);
}

static void *load(const Pph__V1__Params *request, const struct keys *keys, struct shape *shape)
{
    const Pph__V1__DistanceParams *params = request->distance;
    struct distance *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (struct distance){.unit_bits = unit_bits(params->unit),
                              .max_size = params->max_size,
                              .levels = {params->levels, params->buckets},
                              .leaves = leaves_new(keys),
                              .placement = keys_cipher(keys, "placement", CIPHER_STREAM)};
    if (!self->leaves || !self->placement) {
        unload(self);
        return NULL;
    }
    *shape = (struct shape){
        .granule = unit_granule(self->unit_bits),
        .piece_bytes = unit_piece_bytes(self->unit_bits, PIECE_POSITIONS),
        .unit_bytes = unit_granule(self->unit_bits),
        .state_bytes = sizeof(struct state) + cell_count(self) * sizeof(uint16_t),
        .cost_fixed = (double)cell_count(self),
        .cost_per_byte = 0.1 + 100 / (double)self->unit_bits,
    };
    return self;
}

static size_t part_bytes(const void *opaque, size_t piece_size)
{
    const struct distance *self = opaque;
    return sizeof(struct part) +
           (size_t)positions_in(self->unit_bits, piece_size) * sizeof(struct mark);
}

static struct mark mark_of(struct levels levels, uint64_t draw, uint64_t leaf)
{
    uint64_t bucket =
        ((draw >> 32) * levels.buckets + ((draw & UINT32_MAX) * levels.buckets >> 32)) >> 32;
    uint64_t floor = (uint64_t)1 << (64 - levels.count);

    return (struct mark){(uint16_t)bucket, (uint16_t)__builtin_clzll(draw * levels.buckets | floor),
                         (uint16_t)(leaf & TAG_MASK)};
}

static bool map(const void *opaque, const struct piece *piece, void *out)
{
    const struct distance *self = opaque;
    struct part *part = out;
    struct word check = {0, 0};
    uint8_t leaves[GROUP * WORD_BYTES], draws[GROUP * 8];
    size_t step = unit_piece_bytes(self->unit_bits, GROUP), done = 0;

    for (size_t at = 0; at < piece->size; at += step) {
        struct piece group = {piece->data + at, min_zu(step, piece->size - at), piece->offset + at};
        size_t count = (size_t)positions_in(self->unit_bits, group.size);

        if (!leaves_compute(self->leaves, self->unit_bits, &group, leaves) ||
            !cipher_stream(self->placement, 0, 8 * positions_in(self->unit_bits, group.offset),
                           draws, 8 * count))
            return false;
        for (size_t i = 0; i < count; i++) {
            struct word leaf = word_load(leaves + i * WORD_BYTES);
            check = word_xor(check, leaf);
            part->marks[done++] = mark_of(self->levels, load_le64(draws + 8 * i), leaf.low);
        }
    }
    part->check = check;
    part->count = done;
    return true;
}

static void fold(const void *opaque, void *into, const void *from)
{
    size_t buckets = ((const struct distance *)opaque)->levels.buckets;
    const struct part *part = from;
    struct state *state = into;

    state->check = word_xor(state->check, part->check);
    for (size_t i = 0; i < part->count; i++)
        state->cells[part->marks[i].level * buckets + part->marks[i].bucket] ^= part->marks[i].tag;
}

static bool finish(const void *self, void *opaque, uint64_t length, uint8_t *body)
{
    const struct state *state = opaque;
    uint8_t *out = body + CELLS_AT;

    store_be64(body, length);
    word_store(body + CHECK_AT, state->check);
    for (size_t i = 0; i < cell_count(self); i += 2) {
        *out++ = (uint8_t)(state->cells[i] >> 4);
        *out++ = (uint8_t)(state->cells[i] << 4 | state->cells[i + 1] >> 8);
        *out++ = (uint8_t)state->cells[i + 1];
    }
    return true;
}

static bool resume(const void *opaque, const uint8_t *body, void *into, uint64_t *length,
                   struct pph_fault *fault)
{
    const struct distance *self = opaque;
    const uint8_t *in = body + CELLS_AT;
    struct state *state = into;

    state->check = word_load(body + CHECK_AT);
    for (size_t i = 0; i < cell_count(self); i += 2, in += 3) {
        state->cells[i] = (uint16_t)(in[0] << 4 | in[1] >> 4);
        state->cells[i + 1] = (uint16_t)((in[1] << 8 | in[2]) & TAG_MASK);
    }
    return length_recorded(body, self->max_size, length, fault);
}

static uint64_t count_occupied(struct levels levels, const uint8_t *a, const uint8_t *b,
                               uint32_t *occupied)
{
    uint64_t total = 0;

    for (uint32_t level = 0; level < levels.count; level++) {
        occupied[level] = 0;
        for (uint32_t i = 0; i < levels.buckets; i += 2, a += 3, b += 3) {
            int middle = a[1] ^ b[1];
            occupied[level] += a[0] != b[0] || middle >> 4;
            occupied[level] += a[2] != b[2] || (middle & 15);
        }
        total += occupied[level];
    }
    return total;
}

static bool estimate(const void *opaque, const uint8_t *a, const uint8_t *b, Pph__V1__Estimate *out,
                     struct pph_fault *fault)
{
    const struct distance *self = opaque;
    uint32_t occupied[MAX_LEVELS];
    uint64_t fewer, more;

    if (!positions_recorded(self->unit_bits, self->max_size, a, b, &fewer, &more, fault))
        return false;

    struct word check = word_xor(word_load(a + CHECK_AT), word_load(b + CHECK_AT));
    bool unequal = check.low || check.high || load_be64(a) != load_be64(b);
    uint64_t cells = count_occupied(self->levels, a + CELLS_AT, b + CELLS_AT, occupied);
    uint64_t least = max_u64(max_u64(cells, more - fewer), unequal);
    if (least > more)
        return pph_fail(fault, FAULT(BAD_DIGEST),
                        "a sketch is damaged: they differ in more cells than there are positions");

    out->has_estimate = out->has_low = out->has_high = true;
    if (!least)
        return true;
    double best = levels_estimate(self->levels, occupied, (double)least, (double)more);
    /* Solved for the true distance, the interval reaches further up than down. */
    double spread = interval_deviations * levels_deviation(self->levels, best) / best;
    out->estimate = min_u64(max_u64((uint64_t)round(best), least), more);
    out->low = (uint64_t)fmax(floor(best / (1 + spread)), (double)least);
    out->high = spread < 1 ? (uint64_t)fmin(ceil(best / (1 - spread)), (double)more) : more;
    return true;
}

const struct family family_distance = {
    .id = PPH__V1__PARAMS__FAMILY_DISTANCE,
    .kind = PPH__V1__KIND__KIND_SKETCH,
    .guarantee = PPH__V1__GUARANTEE__GUARANTEE_OBLIVIOUS,
    .summary = "about how many units differ, at any scale",
    .plan = plan_distance,
    .load = load,
    .unload = unload,
    .part_bytes = part_bytes,
    .map = map,
    .fold = fold,
    .finish = finish,
    .estimate = estimate,
    .resume = resume,
};
