#include "daemon/family/sketch/difference.h"

#include <stdlib.h>

#include "daemon/family/algebra/field.h"
#include "daemon/family/positions.h"

/* The work on one difference. Every position from `tail` up to `end` differs by length alone. */
struct search {
    const struct tally *tally;
    struct difference *out;
    uint64_t tail, end;
    struct decoder decoder;
    uint64_t *syndromes;
    struct word check; /* of what has been decoded */
};

static int by_index(const void *a, const void *b)
{
    uint64_t first = ((const struct symbol *)a)->index, second = ((const struct symbol *)b)->index;
    return (first > second) - (first < second);
}

static int by_value(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Over GF(2), an even syndrome is the square of the one at half its place. */
static const uint64_t *all_syndromes(struct search *search, size_t channel)
{
    const struct tally *tally = search->tally;
    const uint64_t *stored = search->out->sums->elements + channel * tally->syndromes;
    uint64_t *all = search->syndromes;

    if (tally->unit_bits != 1)
        return stored;
    for (size_t i = 0; i < tally->close; i++) {
        all[2 * i] = stored[i];
        all[2 * i + 1] = kernel->multiply(all[i], all[i]);
    }
    return all;
}

static void add_to_check(struct search *search, uint64_t word_index, bool high, uint64_t value)
{
    struct word word = high ? (struct word){0, value} : (struct word){value, 0};
    struct word power = dot_power(search->tally->check_point, word_index + 1);

    search->check = word_xor(search->check, kernel->dot(word, power));
}

static bool add_position(struct search *search, uint64_t position)
{
    if (position < search->tail)
        search->out->positions[search->out->distance++] = position;
    return position < search->end;
}

/* False if no two inputs of these lengths can differ so. */
static bool add_symbol(struct search *search, size_t channel, struct symbol symbol)
{
    uint64_t index = symbol.index;

    if (index >= search->end)
        return false;
    if (search->tally->unit_bits == 1) {
        add_to_check(search, index / 128, index % 128 >= 64, (uint64_t)1 << index % 64);
        return symbol.value == 1 && add_position(search, index ^ 7);
    }
    if (search->tally->unit_bits > 8) {
        add_to_check(search, index, channel, symbol.value);
        return add_position(search, index);
    }
    add_to_check(search, index / 2, index % 2, symbol.value);
    for (unsigned byte = 0; byte < 8; byte++)
        if ((uint8_t)(symbol.value >> 8 * byte) && !add_position(search, 8 * index + byte))
            return false;
    return true;
}

/* False if they are far. */
static bool decode_all(struct search *search)
{
    const struct tally *tally = search->tally;
    struct difference *out = search->out;

    for (size_t channel = 0; channel < tally->channels; channel++) {
        if (!decode(&search->decoder, all_syndromes(search, channel), out->symbols,
                    &out->symbol_count))
            return false;
        for (size_t i = 0; i < out->symbol_count; i++)
            if (!add_symbol(search, channel, out->symbols[i]))
                return false;
    }
    if ((search->check.low ^ out->sums->check.low) | (search->check.high ^ out->sums->check.high))
        return false;

    /* The two halves of a leaf name its position twice. */
    size_t listed = out->distance;
    qsort(out->symbols, out->symbol_count, sizeof *out->symbols, by_index);
    qsort(out->positions, listed, sizeof *out->positions, by_value);
    out->distance = 0;
    for (size_t i = 0; i < listed; i++)
        if (!i || out->positions[i] != out->positions[i - 1])
            out->positions[out->distance++] = out->positions[i];

    if (out->distance + (search->end - search->tail) > tally->close)
        return false;
    for (uint64_t position = search->tail; position < search->end; position++)
        out->positions[out->distance++] = position;
    return true;
}

static bool open_body(const struct family *family, const struct tally *tally, const uint8_t *body,
                      struct sums **sums, uint64_t *length, struct pph_arena *arena,
                      struct pph_fault *fault)
{
    *sums = pph_arena_alloc(arena, sizeof **sums + 8 * tally_elements(tally));
    return *sums ? family->resume(tally, body, *sums, length, fault) : pph_fail_memory(fault);
}

bool difference_find(struct difference *difference, const struct family *family,
                     const struct tally *tally, const uint8_t *a, const uint8_t *b, uint64_t excess,
                     struct pph_arena *arena, struct pph_fault *fault)
{
    struct search search = {.tally = tally, .out = difference};
    struct sums *other;
    uint64_t other_length;

    *difference = (struct difference){0};
    if (!open_body(family, tally, a, &difference->sums, &difference->length, arena, fault))
        return pph_fail_in(fault, "operand a");
    if (!open_body(family, tally, b, &other, &other_length, arena, fault))
        return pph_fail_in(fault, "operand b");
    if (excess && (other_length != tally->max_size || excess > 1024 * TIB))
        return pph_fail(
            fault, FAULT(BAD_ARGUMENT),
            "excess is for a copy whose sketch covers all of max_size, and is at most 1P");
    tally_fold(tally, difference->sums, other);

    uint64_t shorter = min_u64(difference->length, other_length + excess);
    uint64_t longer = max_u64(difference->length, other_length + excess);
    search.end = positions_in(tally->unit_bits, longer);
    search.tail = shorter == longer ? search.end : 8 * shorter / tally->unit_bits;
    difference->at_least = max_u64(search.end - search.tail, tally->close + 1);
    if (search.end - search.tail > tally->close)
        return true;

    /* A symbol of 8 bytes may differ in all of them. */
    difference->positions = pph_arena_array(arena, 8 * tally->close, sizeof(uint64_t));
    difference->symbols = pph_arena_array(arena, tally->close, sizeof(struct symbol));
    search.syndromes = pph_arena_array(arena, 2 * tally->close, sizeof(uint64_t));
    if (!difference->positions || !difference->symbols || !search.syndromes ||
        !decoder_init(&search.decoder, tally->close, arena))
        return pph_fail_memory(fault);
    difference->close = decode_all(&search);
    if (difference->close)
        difference->at_least = difference->distance;
    return true;
}

bool difference_compare(const struct family *family, const struct tally *tally, const uint8_t *a,
                        const uint8_t *b, Pph__V1__Comparison *comparison, struct pph_arena *arena,
                        struct pph_fault *fault)
{
    struct difference difference;

    if (!difference_find(&difference, family, tally, a, b, 0, arena, fault))
        return false;
    comparison->has_verdict = comparison->has_at_least = true;
    comparison->at_least = difference.at_least;
    comparison->verdict =
        difference.close ? PPH__V1__VERDICT__VERDICT_CLOSE : PPH__V1__VERDICT__VERDICT_FAR;
    if (difference.close) {
        comparison->has_distance = true;
        comparison->distance = comparison->n_positions = difference.distance;
        comparison->positions = difference.positions;
    }
    return true;
}
