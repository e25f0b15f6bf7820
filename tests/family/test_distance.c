#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "tests/family/agreement.h"
#include "tests/family/inputs.h"

static size_t model_cell(const Pph__V1__DistanceParams *params, uint64_t draw)
{
    uint64_t low = draw * params->buckets;
    uint64_t carried = (draw & UINT32_MAX) * params->buckets >> 32;
    uint64_t bucket = ((draw >> 32) * params->buckets + carried) >> 32;
    size_t level = 0;

    while (level + 1 < params->levels && level < 64 && !(low >> (63 - level) & 1))
        level++;
    return level * params->buckets + (size_t)bucket;
}

static void model_distance(const struct model *model, const uint8_t *data, size_t size,
                           struct pph_buf *out)
{
    const Pph__V1__DistanceParams *params = model->params->distance;
    uint64_t unit_bits = model_unit_bits(params->unit);
    size_t positions = model_positions(unit_bits, size);
    size_t count = (size_t)params->levels * params->buckets;
    struct word check = {0, 0}, *leaves = model_leaves(model, unit_bits, data, size);
    uint8_t *draws = model_stream(model, "placement", 0, 8 * positions);
    uint32_t *cells = new_array(count, sizeof *cells);

    for (size_t i = 0; i < positions; i++) {
        check = word_xor(check, leaves[i]);
        cells[model_cell(params, load_le64(draws + 8 * i))] ^= (uint32_t)(leaves[i].low & 0xfff);
    }
    model_header(model, out);
    append_be64(out, size);
    append_word(out, check);
    require(count % 2 == 0, "the format has no place for an odd cell");
    for (size_t i = 0; i < count; i += 2) {
        uint8_t pair[4];
        store_be32(pair, cells[i] << 12 | cells[i + 1]);
        append(out, pair + 1, 3);
    }
    free(cells);
    free(draws);
    free(leaves);
}

#define COARSE(unit) "{'unit': " unit ", 'max_size': '1G', 'accuracy': 0.3}"

static const struct agreement units[] = {
    {COARSE("'bit'"), 256, 1024},      {COARSE("'byte'"), 1024, 8192},
    {COARSE("2"), 512, 2048},          {COARSE("32"), 1024, 8192},
    {COARSE("33"), 33 * 32, 33 * 256}, {COARSE("1000"), 1000, 18000},
    {COARSE("4096"), 4096, 18 * 4096}, {COARSE("9000"), 9000, 36000},
    {"{'unit': 128}", 128, 1024},
};

START_TEST(agrees_with_the_model)
{
    check_agreement("distance", model_distance, &units[_i]);
}
END_TEST

struct survey {
    const char *params;
    size_t positions;
    unsigned seeds;
    bool by_length; /* the second input is the first cut short, with a few changes besides */
};

/* Each `max_size` but the default is the whole input, where a lack of levels would show. */
static const struct survey surveys[] = {
    {"{'unit': 'bit', 'max_size': 512}", 4096, 400, false},
    {"{'unit': 'byte'}", 4096, 400, false},
    {"{'unit': 'byte', 'max_size': '128K'}", 131072, 100, false},
    {"{'unit': 40, 'max_size': '40K'}", 1024, 400, false},
    {"{'unit': 4096, 'max_size': '1G'}", 64, 200, false},
    {"{'unit': 'bit', 'max_size': '1G'}", 4096, 400, true},
    {"{'unit': 'byte', 'max_size': '4K'}", 4096, 400, true},
    {"{'unit': 40, 'max_size': '1G'}", 1024, 400, true},
    {"{'max_size': '4K', 'accuracy': 0.3}", 4096, 400, false},
    {"{'max_size': '4K', 'accuracy': 0.2}", 4096, 400, false},
    {"{'max_size': '16K', 'accuracy': 0.05}", 16384, 200, false},
    {"{'max_size': '128K', 'accuracy': 0.01}", 131072, 50, false},
};

/* Just below 10 no error at all is within 10%, and just below 20 only an error of one. */
static const size_t scales[] = {1, 2, 3, 5, 9, 10, 19, 20, 29, 50, 99, 300, 1000, 3000, 30000};

struct point {
    size_t distance, size;
    uint8_t *data;
    unsigned accurate, covered;
};

static struct point new_point(const uint8_t *data, size_t size, uint64_t unit_bits, size_t distance,
                              bool by_length, struct random *random)
{
    size_t positions = model_positions(unit_bits, size);
    size_t wanted = distance == positions ? distance : distance - distance / 2;
    size_t cut = by_length ? (size_t)(wanted * unit_bits / 8) : 0;
    size_t changes = distance - model_positions(unit_bits, cut);
    enum pattern pattern = (enum pattern)random_below(random, PATTERNS);

    return (struct point){
        .distance = distance,
        .size = size - cut,
        .data = changes ? new_changed(data, size - cut, unit_bits, pattern, changes, random)
                        : new_copy(data, size - cut),
    };
}

static void measure(const struct function *function, const uint8_t *sketch, struct point *point)
{
    uint8_t *other = hash_whole(function, point->data, point->size);
    Pph__V1__Estimate result = estimate_sketches(function, sketch, other);
    double error = fabs((double)result.estimate - (double)point->distance);

    require(result.low >= 1, "unequal inputs may be equal, says the interval");
    point->accurate +=
        error <= function->design.params->distance->accuracy * (double)point->distance;
    point->covered += result.low <= point->distance && point->distance <= result.high;
    free(other);
}

/* The most failures that are still likely at this rate: three standard deviations more. */
static double allowance(unsigned trials, double rate)
{
    return trials * rate + 3 * sqrt(trials * rate * (1 - rate));
}

static void judge(const struct survey *survey, const struct design *design,
                  const struct point *points, size_t count)
{
    unsigned seeds = survey->seeds, accurate = seeds, covered = seeds, all_covered = 0;

    for (const struct point *point = points; point < points + count; point++) {
        unsigned missed = seeds - point->accurate;
        require(missed <= allowance(seeds, exp2(design->plan.error_log2)),
                "%s: %u of %u seeds miss %zu", survey->params, missed, seeds, point->distance);
        /* With fewer seeds, a sound design could fall below 90% by chance. */
        require(seeds < 400 || 10 * missed <= seeds, "%s: under 90%% at %zu", survey->params,
                point->distance);
        require(seeds - point->covered <= allowance(seeds, 0.05), "%s: %u of %u intervals hold %zu",
                survey->params, point->covered, seeds, point->distance);
        accurate = point->accurate < accurate ? point->accurate : accurate;
        covered = point->covered < covered ? point->covered : covered;
        all_covered += point->covered;
    }
    ck_assert_double_ge(all_covered, 0.95 * seeds * (double)count);
    printf("# %s%s: at worst %u accurate and %u covered, of %u\n", survey->params,
           survey->by_length ? " by length" : "", accurate, covered, seeds);
}

START_TEST(estimates_hold_at_every_scale)
{
    const struct survey *survey = &surveys[_i];
    struct random random = {(uint64_t)_i};
    struct planned planned = {0};
    struct point points[COUNT_OF(scales) + 1];
    size_t count = 0;

    must_plan(&planned, "distance", "%s", survey->params);
    uint64_t unit_bits = model_unit_bits(planned.design.params->distance->unit);
    size_t size = (size_t)(survey->positions * unit_bits / 8);
    uint8_t *data = new_input((enum filling)(_i % FILLINGS), size, &random);

    /* A long input is slow, and shows nothing new at short distances. */
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        if (scales[i] < survey->positions && scales[i] >= survey->positions / 4096)
            points[count++] =
                new_point(data, size, unit_bits, scales[i], survey->by_length, &random);
    points[count++] =
        new_point(data, size, unit_bits, survey->positions, survey->by_length, &random);

    for (uint64_t seed = 0; seed < survey->seeds; seed++) {
        struct function *function = new_function_of(&planned.design, seed);
        uint8_t *sketch = hash_whole(function, data, size);
        for (size_t i = 0; i < count; i++)
            measure(function, sketch, &points[i]);
        free(sketch);
        function_free(function);
    }
    judge(survey, &planned.design, points, count);
    for (size_t i = 0; i < count; i++)
        free(points[i].data);
    free(data);
    planned_free(&planned);
}
END_TEST

START_TEST(equal_inputs_are_at_zero)
{
    struct function *function = new_function("distance", units[_i].params, 1);
    uint8_t *data = new_random(&(struct random){1}, 5000);

    for (size_t size = 0; size <= 5000; size += 2500) {
        uint8_t *sketch = hash_whole(function, data, size);
        ck_assert_uint_eq(estimate_sketches(function, sketch, sketch).high, 0);
        free(sketch);
    }
    free(data);
    function_free(function);
}
END_TEST

/* One change in 4096 leaves its 12-bit cell as it was, and only the check sees it. */
START_TEST(a_change_that_no_cell_shows_is_still_counted)
{
    const size_t cells_at = HEADER_BYTES + 8 + WORD_BYTES;
    struct function *function = new_function("distance", "{'unit': 4, 'max_size': 4}", 1);
    uint8_t data[4] = {0}, *sketch = hash_whole(function, data, sizeof data);
    bool found = false;

    for (uint32_t value = 1; !found; value++) {
        store_le32(data, value);
        uint8_t *other = hash_whole(function, data, sizeof data);
        found =
            !memcmp(sketch + cells_at, other + cells_at, function->design.output_bytes - cells_at);
        require(estimate_sketches(function, sketch, other).estimate == 1, "missed %" PRIu32, value);
        free(other);
    }
    free(sketch);
    function_free(function);
}
END_TEST

START_TEST(a_gibibyte_fits_16_kibibytes)
{
    static const char *const kinds[] = {"bit", "byte", "4096"};
    struct planned planned = {0};

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        must_plan(&planned, "distance", "{'unit': '%s', 'max_size': '1G'}", kinds[i]);
        ck_assert_uint_le(planned.design.output_bytes, 16 * KIB);
    }
    planned_free(&planned);
}
END_TEST

START_TEST(every_accuracy_has_a_plan_at_every_size)
{
    struct planned planned = {0};

    for (int thousandths = 10; thousandths <= 300; thousandths += 1 + thousandths / 50) {
        for (uint64_t size = 1; size <= 1024 * TIB; size *= 4) {
            must_plan(&planned, "distance", "{'accuracy': 0.%03d, 'max_size': %" PRIu64 "}",
                      thousandths, size);
            require(planned.design.plan.error_log2 <= log2(0.1) + 0.01, "fails too often");
        }
    }
    planned_free(&planned);
}
END_TEST

START_TEST(has_its_defaults)
{
    struct planned planned = {0};

    must_plan(&planned, "distance", "{}");
    const Pph__V1__DistanceParams *params = planned.design.params->distance;
    ck_assert_double_eq(params->accuracy, 0.1);
    ck_assert_uint_eq(params->max_size, TIB);
    ck_assert_uint_eq(model_unit_bits(params->unit), 8);
    ck_assert_int_eq(planned.design.plan.guarantee, PPH__V1__GUARANTEE__GUARANTEE_OBLIVIOUS);
    planned_free(&planned);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, agrees_with_the_model, units);
    add_table_test(tests, estimates_hold_at_every_scale, surveys);
    add_table_test(tests, equal_inputs_are_at_zero, units);
    tcase_add_test(tests, a_change_that_no_cell_shows_is_still_counted);
    tcase_add_test(tests, a_gibibyte_fits_16_kibibytes);
    tcase_add_test(tests, every_accuracy_has_a_plan_at_every_size);
    tcase_add_test(tests, has_its_defaults);
}
