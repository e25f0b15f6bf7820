#include "tests/family/locating.h"

#include <inttypes.h>
#include <stdio.h>

const char *const locating_families[2] = {"exact", "syndrome"};

const Pph__V1__SyndromeParams *locating_params(const Pph__V1__Params *params)
{
    return params->family_case == PPH__V1__PARAMS__FAMILY_EXACT ? params->exact : params->syndrome;
}

static uint64_t unit_bits_of(const struct function *function)
{
    return model_unit_bits(locating_params(function->design.params)->unit);
}

static size_t close_of(const struct function *function)
{
    return (size_t)locating_params(function->design.params)->close;
}

bool try_plan_locator(struct planned *planned, const char *family, uint64_t unit_bits,
                      uint64_t close, uint64_t max_size)
{
    char unit[24] = "bit";

    if (unit_bits > 1)
        snprintf(unit, sizeof unit, "%" PRIu64, unit_bits / 8);
    return try_plan(planned, family,
                    "{'unit': '%s', 'close': '%" PRIu64 "', 'max_size': '%" PRIu64 "'}", unit,
                    close, max_size);
}

struct function *new_locator(const char *family, uint64_t unit_bits, uint64_t close,
                             uint64_t max_size)
{
    struct planned planned = {0};

    must_plan_locator(&planned, family, unit_bits, close, max_size);
    struct function *function = new_function_of(&planned.design, LOCATOR_SEED);
    planned_free(&planned);
    return function;
}

size_t size_of_units(uint64_t unit_bits, size_t count)
{
    return (size_t)divide_up(count * unit_bits, 8);
}

static bool unit_differs(uint64_t unit_bits, struct bytes a, struct bytes b, size_t position)
{
    size_t unit = size_of_units(unit_bits, 1), at = (size_t)(position * unit_bits / 8);

    if (at >= a.size || at >= b.size)
        return true;
    if (unit_bits == 1)
        return model_bit(a.data, position) != model_bit(b.data, position);

    size_t size = min_zu(unit, a.size - at);
    return size != min_zu(unit, b.size - at) || memcmp(a.data + at, b.data + at, size) != 0;
}

static uint64_t *new_differences(uint64_t unit_bits, struct bytes a, struct bytes b,
                                 size_t *distance)
{
    size_t count = model_positions(unit_bits, max_zu(a.size, b.size));
    uint64_t *positions = new_array(count, sizeof *positions);

    *distance = 0;
    for (size_t i = 0; i < count; i++)
        if (unit_differs(unit_bits, a, b, i))
            positions[(*distance)++] = i;
    return positions;
}

#define require_at(condition, function, distance, what)                                            \
    require(condition, "%s, with units of %" PRIu64 " bits, close=%zu, distance %zu, on %s", what, \
            unit_bits_of(function), close_of(function), distance, kernel->name)

void check_positions(const struct function *function, const uint8_t *a, const uint8_t *b,
                     const uint64_t *positions, size_t distance)
{
    Pph__V1__Operand first = digest_operand(a, function->design.output_bytes);
    Pph__V1__Operand second = digest_operand(b, function->design.output_bytes);
    Pph__V1__Comparison result = PPH__V1__COMPARISON__INIT;
    struct pph_arena arena = {0};
    struct pph_fault fault;
    bool close = distance <= close_of(function);

    require_at(digest_compare(function, &first, &second, &result, &arena, &fault), function,
               distance, fault.text);
    require_at(result.has_verdict && result.verdict == (close ? PPH__V1__VERDICT__VERDICT_CLOSE
                                                              : PPH__V1__VERDICT__VERDICT_FAR),
               function, distance, "wrong verdict");
    require_at(result.at_least <= distance, function, distance, "at_least is too high");
    if (close) {
        require_at(result.has_distance && result.distance == distance &&
                       result.n_positions == distance,
                   function, distance, "wrong distance");
        for (size_t i = 0; i < distance; i++)
            require_at(result.positions[i] == positions[i], function, distance, "wrong position");
    } else {
        require_at(!result.has_distance && !result.n_positions, function, distance,
                   "FAR comes with a distance");
    }
    pph_arena_free(&arena);
}

size_t check_comparison(const struct function *function, struct bytes a, struct bytes b)
{
    size_t distance;
    uint64_t *positions = new_differences(unit_bits_of(function), a, b, &distance);
    uint8_t *first = hash_whole(function, a.data, a.size);
    uint8_t *second = hash_whole(function, b.data, b.size);

    check_positions(function, first, second, positions, distance);
    free(second);
    free(first);
    free(positions);
    return distance;
}

bool try_repair(const struct function *function, const uint8_t *original, const uint8_t *copy,
                uint64_t excess, Pph__V1__Mending *mending, struct pph_arena *arena,
                struct pph_fault *fault)
{
    Pph__V1__Repair repair = PPH__V1__REPAIR__INIT;

    repair.original = (ProtobufCBinaryData){function->design.output_bytes, (uint8_t *)original};
    repair.copy = (ProtobufCBinaryData){function->design.output_bytes, (uint8_t *)copy};
    repair.excess = excess;
    repair.has_original = repair.has_copy = repair.has_excess = true;
    pph__v1__mending__init(mending);
    return digest_repair(function, &repair, mending, arena, fault);
}

static bool mends(const Pph__V1__Mending *mending, struct bytes original, struct bytes copy)
{
    uint8_t *mended = new_array(original.size, 1);
    uint64_t end = 0;

    require(mending->has_length && mending->length == original.size, "wrong length");
    for (size_t i = 0; i < min_zu(original.size, copy.size); i++)
        mended[i] = copy.data[i];
    for (size_t i = 0; i < mending->n_patches; i++) {
        const Pph__V1__Patch *patch = mending->patches[i];
        require(patch->has_offset && patch->has_delta, "a patch lacks a field");
        require(patch->offset >= end, "patches overlap or descend");
        end = patch->offset + patch->delta.len;
        require(patch->offset <= end && end <= original.size, "a patch is past the end");
        for (size_t j = 0; j < patch->delta.len; j++)
            mended[patch->offset + j] ^= patch->delta.data[j];
    }

    bool equal = !original.size || !memcmp(mended, original.data, original.size);
    free(mended);
    return equal;
}

size_t check_repair(const struct function *function, struct bytes original, struct bytes copy)
{
    size_t distance, kept = (size_t)min_u64(copy.size, function->design.plan.max_input_bytes);
    uint8_t *wanted = hash_whole(function, original.data, original.size);
    uint8_t *damaged = hash_whole(function, copy.data, kept);
    Pph__V1__Mending mending;
    struct pph_arena arena = {0};
    struct pph_fault fault;
    bool ok = try_repair(function, wanted, damaged, copy.size - kept, &mending, &arena, &fault);

    free(new_differences(unit_bits_of(function), original, copy, &distance));
    if (distance <= close_of(function)) {
        require_at(ok, function, distance, fault.text);
        require_at(mending.has_distance && mending.distance == distance, function, distance,
                   "wrong distance");
        require_at(mends(&mending, original, copy), function, distance, "wrong bytes");
    } else {
        require_at(!ok && fault.code == FAULT(BEYOND_REPAIR), function, distance,
                   "not beyond repair");
    }
    pph_arena_free(&arena);
    free(damaged);
    free(wanted);
    return distance;
}

void check_changed_pairs(const struct function *function, pair_check *check)
{
    uint64_t unit_bits = unit_bits_of(function);
    size_t close = close_of(function);
    /* Small units get room for each change to have a word of its own. */
    size_t size = size_of_units(unit_bits, (close + 2) * (unit_bits <= 8 ? 128 / unit_bits : 4));
    const size_t distances[] = {max_zu(close, 2) - 1, max_zu(close, 1), close + 1, 2 * close + 2};
    struct random random = {close};

    for (enum filling filling = FILLING_RANDOM; filling <= FILLING_ZEROS; filling++) {
        uint8_t *data = new_input(filling, size, &random);
        struct bytes whole = {data, size};

        check(function, whole, whole);
        for (enum pattern pattern = 0; pattern < PATTERNS; pattern++) {
            for (size_t i = 0; i < COUNT_OF(distances); i++) {
                uint8_t *other = new_changed(data, size, unit_bits, pattern, distances[i], &random);
                require(check(function, whole, (struct bytes){other, size}) == distances[i],
                        "the pair is not at distance %zu", distances[i]);
                free(other);
            }
        }
        free(data);
    }
}

static void check_cut(const struct function *function, pair_check *check, struct bytes whole,
                      size_t size, struct random *random)
{
    uint64_t unit_bits = unit_bits_of(function);
    size_t close = close_of(function), intact = (size_t)(8 * (uint64_t)size / unit_bits);
    struct bytes cut = {whole.data, size};
    size_t lost = check(function, whole, cut);

    check(function, cut, whole);
    for (size_t distance = max_zu(close, lost + 1); distance <= close + 1; distance++) {
        uint8_t *other = new_copy(whole.data, size);
        /* They adjoin the cut, so that they share a word with it. */
        for (size_t i = 1; i <= distance - lost; i++)
            change_unit(other, unit_bits, intact - i, random);
        cut.data = other;
        require(check(function, whole, cut) == distance && check(function, cut, whole) == distance,
                "the pair is not at distance %zu", distance);
        free(other);
    }
}

void check_cut_pairs(const struct function *function, pair_check *check)
{
    uint64_t unit_bits = unit_bits_of(function);
    size_t close = close_of(function), unit = size_of_units(unit_bits, 1);
    size_t reach = size_of_units(unit_bits, close + 1);
    const size_t cuts[] = {1, unit, unit + 1, reach - unit, reach - unit + 1, reach, reach + 1};
    struct random random = {close};

    for (enum filling filling = FILLING_RANDOM; filling <= FILLING_ZEROS; filling++) {
        for (size_t size = 2 * reach + unit; size <= 2 * reach + unit + 1; size++) {
            uint8_t *data = new_input(filling, size, &random);
            for (size_t i = 0; i < COUNT_OF(cuts); i++)
                check_cut(function, check, (struct bytes){data, size}, size - cuts[i], &random);
            free(data);
        }
        uint8_t *data = new_input(filling, reach + 1, &random);
        for (size_t i = 0; i < COUNT_OF(cuts); i++) {
            check(function, (struct bytes){data, cuts[i]}, (struct bytes){NULL, 0});
            check(function, (struct bytes){NULL, 0}, (struct bytes){data, cuts[i]});
        }
        free(data);
    }
    check(function, (struct bytes){NULL, 0}, (struct bytes){NULL, 0});
}

void check_random_pairs(const struct function *function, pair_check *check, size_t longest,
                        int trials)
{
    uint64_t unit_bits = unit_bits_of(function);
    size_t close = close_of(function), reach = size_of_units(unit_bits, close + 1);
    struct random random = {unit_bits + close};
    int close_pairs = 0;

    for (int trial = 0; trial < trials; trial++) {
        size_t size = random_below(&random, longest + 1), sizes[] = {size, size};
        uint8_t *data = new_input((enum filling)(trial % FILLINGS), size, &random);
        uint8_t *other = new_copy(data, size);

        for (size_t left = random_below(&random, close + 3); size && left; left--) {
            uint64_t value = random_next(&random);
            other[random_below(&random, size)] ^=
                (uint8_t)(unit_bits == 1 ? 1U << value % 8 : value);
        }
        if (trial % 4 < 2)
            sizes[trial % 4] -= random_below(&random, min_zu(size, reach) + 1);
        close_pairs += check(function, (struct bytes){data, sizes[0]},
                             (struct bytes){other, sizes[1]}) <= close;
        free(other);
        free(data);
    }
    require(close_pairs > 0 && close_pairs < trials, "all pairs are on one side of close");
}
