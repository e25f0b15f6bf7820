/* The digests of `sparse`, and their verdicts on inputs that were chosen without the seed. */
#include <inttypes.h>
#include <math.h>

#include "daemon/family/digest.h"
#include "tests/family/agreement.h"
#include "tests/family/inputs.h"

/* ---- The model */

__extension__ typedef unsigned __int128 wide;

enum {
    COUNTS = 512,
    COLUMN_STRIDE = 4096
};

static void model_chances(wide chances[COUNTS])
{
    wide total = 0;

    chances[256] = 0x066189268a30ec5d;
    for (unsigned c = 256; c > 0; c--)
        chances[c - 1] = chances[c] * c / 256;
    for (unsigned c = 257; c < COUNTS; c++)
        chances[c] = chances[c - 1] * 256 / c;
    for (unsigned c = 0; c < COUNTS; c++)
        total += chances[c];
    chances[256] += ((wide)1 << 64) - total;
}

struct digester {
    const struct model *model;
    const Pph__V1__SparseParams *params;
    wide chances[COUNTS];
    uint8_t *body;
};

static size_t model_count(const struct digester *digester, const uint8_t *segment)
{
    wide total = digester->chances[0];
    size_t count = 0;

    while (total <= load_le64(segment))
        total += digester->chances[++count];
    return count;
}

static uint64_t model_cell(const struct digester *digester, uint64_t index, const uint8_t *sample)
{
    uint64_t span = digester->params->span;

    return index * span + (uint64_t)((wide)load_le64(sample) * span >> 64);
}

static void flip(struct digester *digester, uint64_t row)
{
    digester->body[row / 8] ^= (uint8_t)(0x80 >> row % 8);
}

/* Little-endian, as the masks are. */
static void model_symbols(const struct model *model, const uint8_t *data, size_t size,
                          struct pph_buf *out)
{
    uint64_t bits = model_unit_bits(model->params->sparse->unit);
    struct word *leaves = bits > 8 ? model_leaves(model, bits, data, size) : NULL;

    for (size_t i = 0; i < model_positions(bits, size); i++) {
        if (leaves)
            append_word(out, leaves[i]);
        else if (bits == 8)
            append(out, (uint8_t[]){data[i], 1}, 2);
        else
            append(out, (uint8_t[]){(uint8_t)(2 + model_bit(data, i)), 0}, 2);
    }
    free(leaves);
}

static void model_plain(struct digester *digester, const uint8_t *data, size_t size)
{
    uint64_t bits = model_unit_bits(digester->params->unit), rows = digester->params->rows;
    uint64_t cells = model_positions(bits, size) * rows;
    size_t width = bits > 8 ? 16 : 2;
    struct pph_buf symbols = {0};

    model_symbols(digester->model, data, size, &symbols);
    for (uint64_t index = 0; index * digester->params->span < cells; index++) {
        uint8_t *segment = model_stream(digester->model, "samples", index, COUNTS * (8 + width));
        for (size_t i = 0, count = model_count(digester, segment); i < count; i++) {
            const uint8_t *sample = segment + 16 + i * (8 + width);
            uint64_t cell = model_cell(digester, index, sample);
            for (size_t at = 0; cell < cells && at < width; at++)
                if (__builtin_parity(sample[8 + at] &
                                     pph_buf_data(&symbols)[cell / rows * width + at]))
                    flip(digester, cell % rows);
        }
        free(segment);
    }
    pph_buf_free(&symbols);
}

static void model_column(struct digester *digester, uint64_t block, uint64_t symbol)
{
    size_t segments = (size_t)divide_up(digester->params->rows, digester->params->span);
    uint8_t *stream =
        model_stream(digester->model, "samples", (block << 33) + symbol, segments * COLUMN_STRIDE);

    for (size_t index = 0; index < segments; index++) {
        const uint8_t *segment = stream + index * COLUMN_STRIDE;
        for (size_t i = 0, count = model_count(digester, segment); i < count; i++) {
            uint64_t row = model_cell(digester, index, segment + 16 + 8 * i);
            if (row < digester->params->rows)
                flip(digester, row);
        }
    }
    free(stream);
}

static void model_sparsified(struct digester *digester, const uint8_t *data, size_t size)
{
    size_t k = digester->params->sparsify;

    for (size_t block = 0; block * k < 8 * size; block++) {
        uint64_t symbol = 1;
        for (size_t i = block * k; i < (block + 1) * k && i < 8 * size; i++)
            symbol = 2 * symbol + model_bit(data, i);
        model_column(digester, block, symbol);
        model_column(digester, block, 0);
    }
}

static void model_sparse(const struct model *model, const uint8_t *data, size_t size,
                         struct pph_buf *out)
{
    size_t body_bytes = (model->params->sparse->rows + 7) / 8;
    struct digester digester = {model, model->params->sparse, {0}, new_array(body_bytes, 1)};

    model_chances(digester.chances);
    if (digester.params->has_sparsify)
        model_sparsified(&digester, data, size);
    else
        model_plain(&digester, data, size);
    model_header(model, out);
    append(out, digester.body, body_bytes);
    free(digester.body);
}

/* Segments that hold many positions, or part of one; rows that fill their last byte, or do not. */
static const struct agreement units[] = {
    {"{'unit': 'bit', 'close': 1000, 'rows': 1501}", 256, 1024},
    {"{'unit': 'byte', 'close': 100}", 1024, 4096},
    {"{'unit': 'byte', 'close': '16M'}", 1024, 1024},
    {"{'unit': 2, 'close': 100}", 1024, 2048},
    {"{'unit': 1000, 'close': 1, 'far': 3}", 1000, 9000},
    {"{'unit': 4096, 'close': 1000}", 4096, 8 * 4096},
    {"{'sparsify': 32, 'max_size': '8K', 'close': 1}", 512, 512},
};

START_TEST(agrees_with_the_model)
{
    check_agreement("sparse", model_sparse, &units[_i]);
}
END_TEST

/* These take too long at every length. The last has columns of several segments. */
static const char *const sparsified[] = {
    "{'sparsify': 2, 'max_size': 64, 'close': 1}",
    "{'sparsify': 5, 'max_size': 64, 'close': 1, 'rows': 3001}",
    "{'sparsify': 12, 'max_size': 64, 'close': 1}",
    "{'sparsify': 31, 'max_size': 64, 'close': 1}",
    "{'sparsify': 16, 'unit': 'byte', 'max_size': 64, 'close': 1}",
    "{'sparsify': 8, 'max_size': 64, 'close': 0, 'rows': 2000, 'span': 700}",
};

START_TEST(blocks_of_any_width_agree_with_the_model)
{
    struct function *function = new_function("sparse", sparsified[_i], 1);
    struct model model = {function->design.params, seed_from(1)};
    struct random random = {1};

    for (size_t size = 0; size <= 35; size++) {
        uint8_t *data = new_random(&random, size);
        size_t cut = function->shape.granule;
        uint8_t *digest = hash_in_pieces(function, data, size, &cut, cut < size, &random);
        struct pph_buf expected = {0};

        model_sparse(&model, data, size, &expected);
        require(buf_equals(&expected, digest, function->design.output_bytes), "%zu bytes", size);
        pph_buf_free(&expected);
        free(digest);
        free(data);
    }
    function_free(function);
}
END_TEST

/* ---- Verdicts */

enum change {
    CHANGE_SCATTERED,
    CHANGE_CONTIGUOUS,
    CHANGE_ZERO_FILLED,
    CHANGE_CUT,
    CHANGE_ZEROS_CUT,
    CHANGES
};

struct pair {
    uint8_t *a, *b;
    size_t a_size, b_size;
};

/* Exactly `count` units differ. They must make whole bytes. */
static struct pair new_pair(enum change change, size_t size, uint64_t unit_bits, size_t count,
                            struct random *random)
{
    size_t bytes = (size_t)(count * unit_bits / 8);
    enum filling filling = change == CHANGE_ZEROS_CUT ? FILLING_ZEROS : FILLING_RANDOM;
    struct pair pair = {new_input(filling, size, random), NULL, size, size};

    if (change <= CHANGE_CONTIGUOUS) {
        enum pattern pattern = change == CHANGE_SCATTERED ? PATTERN_SCATTERED : PATTERN_CONTIGUOUS;
        pair.b = new_changed(pair.a, size, unit_bits, pattern, count, random);
    } else if (change == CHANGE_ZERO_FILLED) {
        pair.b = new_copy(pair.a, size);
        memset(pair.a, 0xff, bytes);
        memset(pair.b, 0, bytes);
    } else {
        pair.b_size -= bytes;
        pair.b = new_copy(pair.a, pair.b_size);
    }
    return pair;
}

static Pph__V1__Comparison compare_pair(const struct function *function, struct pair pair)
{
    uint8_t *a = hash_whole(function, pair.a, pair.a_size);
    uint8_t *b = hash_whole(function, pair.b, pair.b_size);
    Pph__V1__Comparison comparison = compare_digests(function, a, b);

    free(a);
    free(b);
    return comparison;
}

static bool is_close(Pph__V1__Comparison comparison)
{
    return comparison.verdict == PPH__V1__VERDICT__VERDICT_CLOSE;
}

static void free_pair(struct pair pair)
{
    free(pair.a);
    free(pair.b);
}

static const struct {
    const char *params;
    size_t size;
} promises[] = {
    {"{'unit': 'bit', 'close': 10000, 'far': 15000}", 8192},
    {"{'unit': 'byte', 'close': 10000}", 65536},
    {"{'unit': 4096, 'close': 16}", 4096 * 100},
    {"{'sparsify': 12, 'max_size': '2K', 'close': 8}", 2048},
    {"{'sparsify': 16, 'unit': 'byte', 'max_size': '2K', 'close': 5}", 2048},
};

START_TEST(changes_get_the_promised_verdict)
{
    struct function *function = new_function("sparse", promises[_i].params, 1);
    const Pph__V1__SparseParams *params = function->design.params->sparse;
    uint64_t unit_bits = model_unit_bits(params->unit);
    const size_t distances[] = {(size_t)params->close, (size_t)params->far};
    struct random random = {1};

    for (enum change change = 0; change < CHANGES; change++) {
        for (size_t i = 0; i < COUNT_OF(distances); i++) {
            struct pair pair =
                new_pair(change, promises[_i].size, unit_bits, distances[i], &random);
            Pph__V1__Comparison comparison = compare_pair(function, pair);

            require(is_close(comparison) == (i == 0), "change %d at %zu", change, distances[i]);
            ck_assert_uint_eq(comparison.at_least, 1);
            free_pair(pair);
        }
    }
    function_free(function);
}
END_TEST

START_TEST(equality_sees_a_zero_appended_to_a_short_block)
{
    static const char *const requests[] = {"{'unit': 4096, 'close': 0}",
                                           "{'sparsify': 32, 'max_size': 64, 'close': 0}"};
    uint8_t zeros[6] = {0};

    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        struct function *function = new_function("sparse", requests[i], 1);
        Pph__V1__Comparison same = compare_pair(function, (struct pair){zeros, zeros, 5, 5});

        ck_assert(is_close(same) && same.at_least == 0 && same.has_estimate && same.estimate == 0);
        ck_assert(!is_close(compare_pair(function, (struct pair){zeros, zeros, 5, 6})));
        function_free(function);
    }
}
END_TEST

static const char *const weak_units[] = {"'bit'", "'byte'", "16"};

/* The planner leaves little slack, so errors come at nearly the planned rate. */
START_TEST(a_weak_plan_errs_no_more_often_than_it_says)
{
    const unsigned seeds = 4000;
    unsigned errors[2][CHANGES] = {{0}};
    struct pair pairs[2][CHANGES];
    struct planned planned = {0};
    struct random random = {1};

    must_plan(&planned, "sparse", "{'unit': %s, 'close': 16, 'far': 64, 'error_log2': -7}",
              weak_units[_i]);
    uint64_t unit_bits = model_unit_bits(planned.design.params->sparse->unit);
    for (int far = 0; far < 2; far++)
        for (enum change change = 0; change < CHANGES; change++)
            pairs[far][change] =
                new_pair(change, (size_t)(12 * unit_bits), unit_bits, far ? 64 : 16, &random);

    for (unsigned seed = 0; seed < seeds; seed++) {
        struct function *function = new_function_of(&planned.design, seed);
        for (int far = 0; far < 2; far++)
            for (enum change change = 0; change < CHANGES; change++)
                errors[far][change] += is_close(compare_pair(function, pairs[far][change])) == far;
        function_free(function);
    }

    double allowed = seeds * exp2(planned.design.plan.error_log2);
    for (int far = 0; far < 2; far++) {
        for (enum change change = 0; change < CHANGES; change++) {
            unsigned seen = errors[far][change];
            require(seen > allowed / 4 && seen <= allowed + 3 * sqrt(allowed),
                    "change %d, %s: %u errors where %g are planned", change, far ? "far" : "close",
                    seen, allowed);
            free_pair(pairs[far][change]);
        }
    }
    planned_free(&planned);
}
END_TEST

static const struct {
    const char *params;
    size_t size, distance, saturating;
} estimates[] = {
    {"{'close': 1000, 'far': 1500}", 32768, 1000, 30000},
    {"{'sparsify': 8, 'unit': 'byte', 'max_size': '4K', 'close': 16}", 4096, 40, 4000},
};

START_TEST(the_estimate_is_near_until_the_rows_saturate)
{
    struct function *function = new_function("sparse", estimates[_i].params, 1);
    size_t size = estimates[_i].size, distance = estimates[_i].distance;
    struct random random = {1};
    struct pair near = new_pair(CHANGE_SCATTERED, size, 8, distance, &random);
    struct pair beyond = new_pair(CHANGE_SCATTERED, size, 8, estimates[_i].saturating, &random);
    Pph__V1__Comparison comparison = compare_pair(function, near);

    ck_assert(comparison.has_estimate);
    ck_assert_double_eq_tol((double)comparison.estimate / (double)distance, 1, 0.1);
    ck_assert(!compare_pair(function, beyond).has_estimate);
    free_pair(near);
    free_pair(beyond);
    function_free(function);
}
END_TEST

START_TEST(the_verdict_turns_just_past_the_threshold)
{
    struct function *function = new_function("sparse", "{'close': 100, 'rows': 1203}", 1);
    const Pph__V1__SparseParams *params = function->design.params->sparse;
    uint8_t *digest = hash_whole(function, BYTES("an input"));
    uint8_t *other = new_copy(digest, function->design.output_bytes);

    for (uint32_t flipped = 1; flipped <= params->rows; flipped++) {
        uint32_t row = params->rows - flipped;
        other[HEADER_BYTES + row / 8] ^= (uint8_t)(0x80 >> row % 8);
        require(is_close(compare_digests(function, digest, other)) ==
                    (flipped <= params->threshold),
                "%" PRIu32 " rows differ", flipped);
    }
    free(other);
    free(digest);
    function_free(function);
}
END_TEST

START_TEST(a_bit_after_the_last_row_is_damage)
{
    struct function *function = new_function("sparse", "{'close': 100, 'rows': 1203}", 1);
    size_t size = function->design.output_bytes;
    uint8_t *digest = hash_whole(function, BYTES("an input"));
    Pph__V1__Operand a = input_operand(BYTES("an input")), b = digest_operand(digest, size);
    Pph__V1__Comparison comparison = PPH__V1__COMPARISON__INIT;
    struct pph_arena arena = {0};
    struct pph_fault fault;

    digest[size - 1] |= 0x80 >> 1203 % 8;
    ck_assert(!digest_compare(function, &a, &b, &comparison, &arena, &fault));
    ck_assert_int_eq(fault.code, FAULT(BAD_DIGEST));
    assert_contains(fault.text, "operand b");
    pph_arena_free(&arena);
    free(digest);
    function_free(function);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, agrees_with_the_model, units);
    add_table_test(tests, blocks_of_any_width_agree_with_the_model, sparsified);
    add_table_test(tests, changes_get_the_promised_verdict, promises);
    tcase_add_test(tests, equality_sees_a_zero_appended_to_a_short_block);
    add_table_test(tests, a_weak_plan_errs_no_more_often_than_it_says, weak_units);
    add_table_test(tests, the_estimate_is_near_until_the_rows_saturate, estimates);
    tcase_add_test(tests, the_verdict_turns_just_past_the_threshold);
    tcase_add_test(tests, a_bit_after_the_last_row_is_damage);
}
