/* The sizes and bounds of `sparse`, against the formulas of docs/guarantees.md. */
#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "daemon/family/pph/sparse_sampler.h"
#include "tests/family/model.h"

static double log2_choose(double n, double k)
{
    return (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(2);
}

/* The chance of `from` to `to` successes, from every term. */
static double log2_binomial(double trials, double chance, uint64_t from, uint64_t to)
{
    double largest = -INFINITY, sum = 0;

    for (uint64_t i = from; i <= to; i++) {
        double k = (double)i;
        double term = log2_choose(trials, k) + k * log2(chance) + (trials - k) * log2(1 - chance);
        sum = term > largest ? 1 + sum * exp2(largest - term) : sum + exp2(term - largest);
        largest = fmax(largest, term);
    }
    return largest + log2(sum);
}

static double differs(const Pph__V1__SparseParams *params, double cells)
{
    return (1 - exp(-cells * 256 / (double)params->span)) / 2;
}

static double log2_far_verdict(const Pph__V1__SparseParams *params, double cells)
{
    if (cells == 0)
        return -INFINITY;
    return log2_binomial(params->rows, differs(params, cells), params->threshold + 1, params->rows);
}

static double log2_close_verdict(const Pph__V1__SparseParams *params, double cells)
{
    return log2_binomial(params->rows, differs(params, cells), 0, params->threshold);
}

static double plain_bound(const Pph__V1__SparseParams *params)
{
    uint64_t bits = model_unit_bits(params->unit);
    double far = (double)params->far;
    double leaves = bits > 8 ? far * (exp2(model_collision_log2(128, bits / 8)) + exp2(-128)) : 0;

    return fmax(log2_far_verdict(params, (double)params->close),
                log2(exp2(log2_close_verdict(params, far)) + leaves));
}

static double modelled_attack(const Pph__V1__SparseParams *params, double blocks)
{
    double k = params->sparsify, weight = params->rows * differs(params, 4), low = 0, high = 0.5;
    double left = floor(params->rows - 3 * blocks - 2 * k * log(2) / differs(params, 2) -
                        params->error_log2 / log2(7.0 / 8));

    for (int step = 0; step < 60; step++) {
        double x = (low + high) / 2, divergence = (log(0.5 / x) + log(0.5 / (1 - x))) / 2;
        *(weight * divergence > log(blocks * pow(4, k)) ? &low : &high) = x;
    }
    return left > params->threshold ? log2_binomial(left, low, 0, params->threshold) : 0;
}

static double sparsified_bound(const Pph__V1__SparseParams *params)
{
    double bits = (double)model_unit_bits(params->unit), k = params->sparsify;
    double close = (double)params->close, fewest = ceil((double)params->far * bits / k);
    double blocks = ceil(8 * (double)params->max_size / k);
    double changes = 8 * (double)params->max_size / bits * exp2(k + 1 + bits);
    double close_pairs = params->close ? close * log2(exp(1) * changes / close) : 0;
    double far_pairs = log2_choose(blocks, fewest) + fewest * (2 * k + 1);

    return 1 + fmax(close_pairs + log2_far_verdict(params, 4 * close),
                    log2(exp2(far_pairs + log2_close_verdict(params, 4 * fewest)) +
                         exp2(modelled_attack(params, blocks))));
}

static double bound_of(const Pph__V1__SparseParams *params)
{
    return params->has_sparsify ? sparsified_bound(params) : plain_bound(params);
}

static void check_bound(const struct design *design)
{
    double exact = bound_of(design->params->sparse), claimed = design->plan.error_log2;

    require(claimed >= exact - 1e-6 && claimed <= fmax(exact, ERROR_LOG2_FLOOR) + 0.1,
            "the plan claims 2^%g, but the bound is 2^%g", claimed, exact);
    require(claimed <= design->params->sparse->error_log2, "2^%g misses the request", claimed);
}

/* The rows that a separate search found for close=10000. */
static const struct {
    unsigned far, rows;
} references[] = {{40000, 1151}, {30000, 1779}, {15000, 12547}};

START_TEST(plans_are_sound_and_small_in_any_unit)
{
    static const char *const units[] = {"'bit'", "'byte'", "4096"};
    struct planned planned = {0};

    for (size_t i = 0; i < COUNT_OF(units); i++) {
        must_plan(&planned, "sparse", "{'unit': %s, 'close': 10000, 'far': %u}", units[i],
                  references[_i].far);
        check_bound(&planned.design);
        ck_assert_double_eq_tol(8 * (double)planned.design.plan.body_bytes / references[_i].rows, 1,
                                0.01);
    }
    planned_free(&planned);
}
END_TEST

static void check_replanned(const struct design *design)
{
    struct planned again = {0};
    json_t *resolved = new_resolved_json(design);

    require(try_plan_json(&again, "sparse", resolved), "%s", again.fault.text);
    ck_assert_double_eq(again.design.plan.error_log2, design->plan.error_log2);
    json_decref(resolved);
    planned_free(&again);
}

START_TEST(no_plain_plan_claims_more_than_is_true)
{
    struct random random = {1};
    struct planned planned = {0};

    for (int trial = 0; trial < 60; trial++) {
        uint64_t close = random_below(&random, (uint64_t)2 << trial % 24);
        uint64_t far = close + close / 2 + 1 + random_below(&random, 8 * close + 1);
        must_plan(&planned, "sparse",
                  "{'unit': %d, 'close': %" PRIu64 ", 'far': %" PRIu64 ", 'error_log2': -%d}",
                  trial < 24 ? 512 : 1, close, far, 3 + 4 * trial);
        check_bound(&planned.design);
        check_replanned(&planned.design);
    }
    planned_free(&planned);
}
END_TEST

START_TEST(colliding_leaves_are_part_of_the_bound)
{
    struct planned planned = {0};

    must_plan(&planned, "sparse",
              "{'unit': 4096, 'close': 0, 'far': 1024, 'rows': 400, 'span': '16K'}");
    check_bound(&planned.design);
    ck_assert_double_gt(planned.design.plan.error_log2, 10 - 128);
    planned_free(&planned);
}
END_TEST

START_TEST(no_sparsified_plan_claims_more_than_its_model)
{
    struct random random = {1};
    struct planned planned = {0};

    for (unsigned k = 2; k <= 32; k++) {
        uint64_t size = 512 + random_below(&random, 32768);
        must_plan(&planned, "sparse",
                  "{'sparsify': %u, 'unit': '%s', 'max_size': %" PRIu64 ", 'close': %" PRIu64
                  ", 'error_log2': -%u}",
                  k, k % 8 ? "bit" : "byte", size, random_below(&random, 20), 5 * k);
        check_bound(&planned.design);
        check_replanned(&planned.design);
        ck_assert_uint_ge(4 * planned.design.plan.body_bytes, size);
    }
    planned_free(&planned);
}
END_TEST

START_TEST(the_smallest_sparsified_digest_has_the_lightest_columns)
{
    struct planned planned = {0};

    must_plan(&planned, "sparse", "{'sparsify': 16, 'max_size': '256K', 'close': 16}");
    Pph__V1__SparseParams lighter = *planned.design.params->sparse;
    ck_assert_uint_eq(planned.design.plan.body_bytes, 64 * KIB);
    lighter.span += lighter.span / 20;
    for (lighter.threshold = 4000; lighter.threshold <= 5000; lighter.threshold += 250)
        ck_assert_double_gt(bound_of(&lighter), lighter.error_log2);
    planned_free(&planned);
}
END_TEST

START_TEST(a_given_size_is_taken_only_if_it_meets_the_bound)
{
    struct planned planned = {0}, given = {0};
    unsigned taken = 0, refused = 0;

    must_plan(&planned, "sparse", "{'close': 100, 'rows': 1501}");
    Pph__V1__SparseParams *params = planned.design.params->sparse;
    for (params->span = 40000; params->span <= 200000; params->span += 20000) {
        for (params->threshold = 200; params->threshold <= 550; params->threshold += 25) {
            json_t *request = new_resolved_json(&planned.design);
            if (try_plan_json(&given, "sparse", request)) {
                ck_assert_uint_eq(given.design.params->sparse->span, params->span);
                ck_assert_uint_eq(given.design.params->sparse->threshold, params->threshold);
                check_bound(&given.design);
                taken++;
            } else {
                ck_assert_int_eq(given.fault.code, FAULT(INFEASIBLE));
                ck_assert_double_gt(bound_of(params), params->error_log2 - 0.1);
                refused++;
            }
            json_decref(request);
        }
    }
    ck_assert(taken && refused);
    planned_free(&given);
    planned_free(&planned);
}
END_TEST

START_TEST(has_its_defaults)
{
    struct planned plain = {0}, sparsified = {0};

    must_plan(&plain, "sparse", "{'close': 5}");
    const Pph__V1__SparseParams *params = plain.design.params->sparse;
    ck_assert(model_unit_bits(params->unit) == 8 && params->max_size == TIB && params->far == 20);
    ck_assert(params->error_log2 == -64 && !params->has_sparsify);
    ck_assert_int_eq(plain.design.plan.guarantee, PPH__V1__GUARANTEE__GUARANTEE_OBLIVIOUS);

    must_plan(&sparsified, "sparse", "{'close': 5, 'sparsify': 16, 'max_size': '64K'}");
    params = sparsified.design.params->sparse;
    ck_assert(model_unit_bits(params->unit) == 1 && params->far == 20 * 16);
    ck_assert_int_eq(sparsified.design.plan.guarantee, PPH__V1__GUARANTEE__GUARANTEE_CONJECTURED);
    ck_assert_ptr_null(sparsified.design.plan.warning);

    must_plan(&sparsified, "sparse", "{'close': 5, 'sparsify': 2, 'max_size': '64K'}");
    ck_assert_ptr_nonnull(sparsified.design.plan.warning);
    planned_free(&sparsified);
    planned_free(&plain);
}
END_TEST

START_TEST(no_count_is_likelier_than_the_bound_allows)
{
    struct planned planned = {0};
    struct seed seed = seed_from(1);
    struct sampler sampler;
    long double poisson = ldexpl(expl(-SEGMENT_MEAN), 64);
    long double allowed = 1 + ldexpl(1, -SEGMENT_EXCESS) + SEGMENT_MOST * LDBL_EPSILON;
    uint64_t total = 0;

    must_plan(&planned, "sparse", "{'close': 1}");
    struct keys keys = {.params = planned.design.params, .seed = seed.bytes};
    ck_assert(sampler_init(&sampler, &keys, 1, 0));
    for (unsigned count = 0; count <= SEGMENT_MOST; count++) {
        require(sampler.chances[count] <= poisson * allowed, "count %u is too likely", count);
        total += sampler.chances[count];
        poisson = poisson * SEGMENT_MEAN / (count + 1);
    }
    ck_assert_uint_eq(total, 0); /* 2^64 */
    sampler_free(&sampler);
    planned_free(&planned);
}
END_TEST

void add_tests(TCase *tests)
{
    add_table_test(tests, plans_are_sound_and_small_in_any_unit, references);
    tcase_add_test(tests, no_plain_plan_claims_more_than_is_true);
    tcase_add_test(tests, colliding_leaves_are_part_of_the_bound);
    tcase_add_test(tests, no_sparsified_plan_claims_more_than_its_model);
    tcase_add_test(tests, the_smallest_sparsified_digest_has_the_lightest_columns);
    tcase_add_test(tests, a_given_size_is_taken_only_if_it_meets_the_bound);
    tcase_add_test(tests, has_its_defaults);
    tcase_add_test(tests, no_count_is_likelier_than_the_bound_allows);
}
