#include "tests/family/collisions.h"

#include "daemon/kernel/kernel.h"

struct search {
    const struct function *function;
    uint8_t *data;
    size_t size;
    struct pph_buf values;
};

static void record(struct search *search, size_t size)
{
    uint8_t *value = hash_whole(search->function, search->data, size);

    append(&search->values, value, search->function->design.output_bytes);
    free(value);
}

static void record_single_bits(struct search *search)
{
    for (size_t bit = 0; bit < 8 * search->size; bit++) {
        search->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        record(search, search->size);
        search->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

static void flip_in_rows(struct search *search, size_t at, unsigned rows)
{
    for (size_t row = 0; row < NH_STRIPE_ROWS; row++)
        if (rows >> row & 1)
            search->data[at + row * NH_ROW_BYTES] ^= 0x80;
}

/* In an even number of rows, an equal change leaves the stripe's parity as it was. */
static void record_equal_changes(struct search *search)
{
    for (size_t stripe = 0; stripe + NH_STRIPE_BYTES <= search->size; stripe += NH_STRIPE_BYTES) {
        for (unsigned rows = 1; rows < 1 << NH_STRIPE_ROWS; rows++) {
            if (__builtin_popcount(rows) < 2)
                continue;
            flip_in_rows(search, stripe + rows % NH_ROW_BYTES, rows);
            record(search, search->size);
            flip_in_rows(search, stripe + rows % NH_ROW_BYTES, rows);
        }
    }
}

static void swap(uint8_t *a, uint8_t *b, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = a[i];
        a[i] = b[i];
        b[i] = byte;
    }
}

/* Halves of a word, words, rows, stripes and blocks, at each distance where a key might repeat. */
static void record_swaps(struct search *search)
{
    static const size_t spans[] = {8, WORD_BYTES, NH_ROW_BYTES, NH_STRIPE_BYTES, NH_BLOCK_BYTES};

    for (size_t i = 0; i < COUNT_OF(spans); i++) {
        for (size_t gap = spans[i]; gap < search->size; gap *= 2) {
            for (size_t at = 0; at + gap + spans[i] <= search->size; at += spans[i]) {
                swap(search->data + at, search->data + at + gap, spans[i]);
                record(search, search->size);
                swap(search->data + at, search->data + at + gap, spans[i]);
            }
        }
    }
}

/* Padding hides these, so only the length tells them apart. */
static void record_appended_zeros(struct search *search, size_t start)
{
    memset(search->data + start, 0, search->size - start);
    for (size_t size = start; size <= search->size; size++)
        record(search, size);
}

static int compare_values(const void *a, const void *b)
{
    return memcmp(a, b, 8);
}

void check_no_collisions(const char *family, const char *params)
{
    static const size_t sizes[] = {24, NH_SHORT_BYTES, NH_SHORT_BYTES + 1,
                                   2 * NH_BLOCK_BYTES + 600};
    struct function *function = new_function(family, params, 1);
    struct search search = {.function = function};
    struct random random = {1};

    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        search.size = sizes[i];
        search.data = new_random(&random, search.size);
        record(&search, search.size);
        record_single_bits(&search);
        record_equal_changes(&search);
        record_swaps(&search);
        record_appended_zeros(&search, 8);
        if (i + 1 == COUNT_OF(sizes))
            record_appended_zeros(&search, 0);
        free(search.data);
    }

    uint8_t *values = pph_buf_data(&search.values);
    size_t count = pph_buf_size(&search.values) / 8;
    require(values, "nothing was hashed");
    qsort(values, count, 8, compare_values);
    for (size_t i = 1; i < count; i++)
        require(compare_values(values + 8 * (i - 1), values + 8 * i) != 0, "%s %s collides", family,
                params);
    pph_buf_free(&search.values);
    function_free(function);
}
