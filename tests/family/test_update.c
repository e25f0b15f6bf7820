#include <inttypes.h>

#include "tests/family/locating.h"

#define CODE(unit) "{'unit': " unit ", 'close': 2}"
#define COARSE(unit) "{'unit': " unit ", 'max_size': '1G', 'accuracy': 0.3}"

static const struct subject {
    const char *family, *params;
    size_t unit; /* in bytes, rounded up */
} subjects[] = {
    {"exact", CODE("'bit'"), 1},        {"exact", CODE("'byte'"), 1},
    {"exact", CODE("33"), 33},          {"exact", CODE("4096"), 4096},
    {"syndrome", CODE("'bit'"), 1},     {"syndrome", CODE("'byte'"), 1},
    {"syndrome", CODE("2"), 2},         {"syndrome", CODE("33"), 33},
    {"syndrome", CODE("1000"), 1000},   {"distance", COARSE("'bit'"), 1},
    {"distance", COARSE("'byte'"), 1},  {"distance", COARSE("33"), 33},
    {"distance", COARSE("4096"), 4096},
};

/* An input that is overwritten again and again, and its digest, which only updates keep up. */
struct file {
    struct function *function;
    uint8_t *data, *digest;
    size_t size;
    struct random random;
};

static void fill_file(struct file *file, size_t size)
{
    file->size = size;
    file->data = new_random(&file->random, size);
    file->digest = hash_whole(file->function, file->data, size);
}

static struct file new_file(const struct subject *subject, size_t size)
{
    struct file file = {.function = new_function(subject->family, subject->params, 1),
                        .random = {size}};

    fill_file(&file, size);
    return file;
}

static void file_free(struct file *file)
{
    free(file->digest);
    free(file->data);
    function_free(file->function);
}

static void check_digest(const struct file *file, size_t offset, size_t size)
{
    uint8_t *expected = hash_whole(file->function, file->data, file->size);

    require(!memcmp(file->digest, expected, file->function->design.output_bytes),
            "on %s, an update of %zu bytes at %zu of %zu differs from a fresh digest", kernel->name,
            size, offset, file->size);
    free(expected);
}

static void update(struct file *file, struct piece old, const uint8_t *fresh)
{
    uint8_t *digest = new_updated(file->function, file->digest, old, fresh);

    free(file->digest);
    file->digest = digest;
}

static void overwrite(struct file *file, size_t offset, size_t size)
{
    uint8_t *fresh = new_random(&file->random, size);

    update(file, (struct piece){file->data + offset, size, offset}, fresh);
    memcpy(file->data + offset, fresh, size);
    check_digest(file, offset, size);
    free(fresh);
}

/* The last unit is short wherever it can be, and the ranges include empty ones. */
START_TEST(an_update_gives_a_fresh_digest)
{
    size_t unit = subjects[_i].unit, units = unit < 100 ? 35 : 5, size = units * unit + unit / 2;

    for_each_kernel() {
        struct file file = new_file(&subjects[_i], size);

        for (size_t first = 0; first <= units; first++) {
            for (size_t count = 0; first + count <= units; count = 4 * count + 1)
                overwrite(&file, first * unit, count * unit);
            overwrite(&file, first * unit, size - first * unit);
        }
        file_free(&file);
    }
}
END_TEST

START_TEST(an_update_crosses_granules_and_pieces)
{
    struct file file = new_file(&subjects[_i], 0);
    size_t unit = subjects[_i].unit, granule = file.function->shape.granule;
    size_t piece = file.function->shape.piece_bytes;

    overwrite(&file, 0, 0);
    free(file.digest);
    free(file.data);
    fill_file(&file, piece + 2 * granule + 2 * unit + 1);
    overwrite(&file, granule - unit, 2 * unit);
    overwrite(&file, piece - unit, 2 * unit);
    overwrite(&file, granule + unit, file.size - granule - unit);
    file_free(&file);
}
END_TEST

static void check_refused(const struct file *file, uint64_t offset, size_t old_size,
                          size_t fresh_size, const char *says)
{
    uint8_t *data = new_array(max_zu(old_size, fresh_size), 1);
    struct piece old = {data, old_size, offset};
    struct pph_fault fault;

    require(!try_update(file->function, file->digest, old, data, fresh_size, &fault),
            "took %zu bytes for %zu at %" PRIu64, fresh_size, old_size, offset);
    ck_assert_int_eq(fault.code, FAULT(BAD_ARGUMENT));
    assert_contains(fault.text, says);
    free(data);
}

START_TEST(a_bad_range_is_refused)
{
    size_t unit = subjects[_i].unit, size = 4 * unit + unit / 2;
    struct file file = new_file(&subjects[_i], size);

    check_refused(&file, 0, unit, 2 * unit, "change the length");
    check_refused(&file, 0, unit, 0, "change the length");
    check_refused(&file, size, 0, unit, "change the length");
    check_refused(&file, 0, size + 1, size + 1, "past");
    check_refused(&file, 4 * unit, unit, unit, "past");
    check_refused(&file, 5 * unit, 0, 0, "past");
    /* The end of this range wraps round into the input. */
    check_refused(&file, UINT64_MAX / unit * unit, 2 * unit, 2 * unit, "past");
    if (unit > 1) {
        check_refused(&file, 1, unit, unit, "whole units");
        check_refused(&file, unit, unit - 1, unit - 1, "whole units");
        check_refused(&file, unit, unit + 1, unit + 1, "whole units");
        check_refused(&file, 1, size - 1, size - 1, "whole units");
    }
    file_free(&file);
}
END_TEST

/* Only where the symbols are the input itself: a sum of three leaves is the leaf of no block. */
static const struct subject linear[] = {
    {"exact", CODE("'bit'"), 1},
    {"exact", CODE("'byte'"), 1},
    {"syndrome", CODE("'bit'"), 1},
    {"syndrome", CODE("'byte'"), 1},
};

START_TEST(an_error_in_the_old_units_passes_into_the_input)
{
    const size_t offset = 13;
    uint8_t claimed[30], fresh[sizeof claimed];
    struct file file = new_file(&linear[_i], 100);

    random_fill(&file.random, claimed, sizeof claimed);
    random_fill(&file.random, fresh, sizeof fresh);
    update(&file, (struct piece){claimed, sizeof claimed, offset}, fresh);
    for (size_t i = 0; i < sizeof claimed; i++)
        file.data[offset + i] ^= claimed[i] ^ fresh[i];
    check_digest(&file, offset, sizeof claimed);
    file_free(&file);
}
END_TEST

START_TEST(a_wrong_old_block_spoils_only_its_position)
{
    const struct subject subject = {locating_families[_i], CODE("33"), 33};
    const uint64_t position = 2;
    const uint8_t claimed[33] = {0};
    struct file file = new_file(&subject, 200);
    struct piece old = {claimed, sizeof claimed, position * sizeof claimed};
    uint8_t *digest = new_updated(file.function, file.digest, old, file.data + old.offset);

    check_positions(file.function, file.digest, digest, &position, 1);
    free(digest);
    file_free(&file);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, an_update_gives_a_fresh_digest, subjects);
    add_table_test(tests, an_update_crosses_granules_and_pieces, subjects);
    add_table_test(tests, a_bad_range_is_refused, subjects);
    add_table_test(tests, an_error_in_the_old_units_passes_into_the_input, linear);
    add_table_test(tests, a_wrong_old_block_spoils_only_its_position, locating_families);
}
