/* `sparse` against someone who knows the seed, and so can compute the digest of any piece. */
#include "tests/family/model.h"

enum {
    SIZE = 512, /* bytes in each input; with sparsify=8, blocks */
    VALUES = 256
};

static size_t body_bytes(const struct function *function)
{
    return (size_t)function->design.plan.body_bytes;
}

static void add_into(uint8_t *restrict sum, const uint8_t *restrict term, size_t size)
{
    size_t at = 0;

    for (; at + 8 <= size; at += 8)
        store_le64(sum + at, load_le64(sum + at) ^ load_le64(term + at));
    for (; at < size; at++)
        sum[at] ^= term[at];
}

static size_t bits_differing(const uint8_t *a, const uint8_t *b, size_t size)
{
    size_t count = 0;

    for (size_t i = 0; i < size; i++)
        count += (size_t)__builtin_popcount(a[i] ^ b[i]);
    return count;
}

static size_t bits_shared(const uint8_t *a, const uint8_t *b, size_t size)
{
    size_t at = 0;

    while (at < size && a[at] == b[at])
        at++;
    return 8 * at + (at < size ? (size_t)__builtin_clz((unsigned)(a[at] ^ b[at]) << 24) : 0);
}

/* What `value` at `offset` adds to the rows. To be freed. */
static uint8_t *new_column(const struct function *function, size_t offset, unsigned value)
{
    uint8_t byte = (uint8_t)value;
    uint8_t *digest = hash_piece(function, (struct piece){&byte, 1, offset}, SIZE);

    return memmove(digest, digest + HEADER_BYTES, body_bytes(function));
}

struct outcome {
    bool close;
    size_t rows_differing, rows_cleared;
};

static struct outcome compare_inputs(const struct function *function, const uint8_t *a,
                                     const uint8_t *b)
{
    uint8_t *first = hash_whole(function, a, SIZE), *second = hash_whole(function, b, SIZE);
    struct outcome outcome = {
        compare_digests(function, first, second).verdict == PPH__V1__VERDICT__VERDICT_CLOSE,
        bits_differing(first + HEADER_BYTES, second + HEADER_BYTES, body_bytes(function)),
        bits_shared(first + HEADER_BYTES, second + HEADER_BYTES, body_bytes(function))};

    free(first);
    free(second);
    return outcome;
}

/* ---- Gaussian elimination */

/* A vector is its rows, and then a bit for each unknown that it is the sum of. */
struct system {
    size_t row_bytes, width;
    uint8_t **pivots; /* by first row that is set; the last is for a vector with none */
};

static struct system new_system(const struct function *function, size_t unknowns)
{
    size_t row_bytes = body_bytes(function);

    return (struct system){row_bytes, row_bytes + unknowns / 8,
                           new_array(8 * row_bytes + 1, sizeof(uint8_t *))};
}

/* The unknown swaps one column for another. */
static void add_unknown(struct system *system, size_t index, const uint8_t *a, const uint8_t *b)
{
    uint8_t *vector = new_array(system->width, 1);
    size_t row = 0;

    add_into(vector, a, system->row_bytes);
    add_into(vector, b, system->row_bytes);
    vector[system->row_bytes + index / 8] = (uint8_t)(0x80 >> index % 8);
    for (; row < 8 * system->row_bytes; row++) {
        if (model_bit(vector, row) && !system->pivots[row])
            break;
        if (model_bit(vector, row))
            add_into(vector, system->pivots[row], system->width);
    }
    free(system->pivots[row]);
    system->pivots[row] = vector;
}

/* The unknowns whose sum starts with the most clear rows. */
static const uint8_t *best_solution(const struct system *system)
{
    size_t row = 8 * system->row_bytes;

    while (!system->pivots[row])
        row--;
    return system->pivots[row] + system->row_bytes;
}

static void free_system(struct system *system)
{
    for (size_t row = 0; row <= 8 * system->row_bytes; row++)
        free(system->pivots[row]);
    free(system->pivots);
}

START_TEST(elimination_breaks_the_plain_family)
{
    struct function *function = new_function("sparse", "{'unit': 'bit', 'close': 16}", 1);
    struct system system = new_system(function, 8 * SIZE);
    uint8_t zeros[SIZE] = {0};

    for (size_t bit = 0; bit < 8 * SIZE; bit++) {
        uint8_t *clear = new_column(function, bit / 8, 0);
        uint8_t *set = new_column(function, bit / 8, 0x80U >> bit % 8);
        add_unknown(&system, bit, clear, set);
        free(clear);
        free(set);
    }
    const uint8_t *forged = best_solution(&system);
    struct outcome outcome = compare_inputs(function, zeros, forged);

    ck_assert_uint_ge(bits_differing(zeros, forged, SIZE), function->design.params->sparse->far);
    ck_assert(outcome.close);
    ck_assert_uint_eq(outcome.rows_differing, 0);
    free_system(&system);
    function_free(function);
}
END_TEST

/* ---- Attacks on sparsify=8 */

struct candidate {
    uint8_t *column;
    size_t size;
    uint8_t value;
};

static void list_candidates(const struct function *function, size_t block, struct candidate *all)
{
    for (unsigned value = 0; value < VALUES; value++)
        all[value] = (struct candidate){new_column(function, block, value), body_bytes(function),
                                        (uint8_t)value};
}

static void free_candidates(struct candidate *all)
{
    for (size_t i = 0; i < VALUES; i++)
        free(all[i].column);
}

static int by_column(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;

    return memcmp(a->column, b->column, a->size);
}

/* The three values whose differences avoid the most leading rows. Sorting makes them neighbours. */
static const struct candidate *best_triple(struct candidate *all)
{
    size_t best = 0, longest = 0;

    qsort(all, VALUES, sizeof *all, by_column);
    for (size_t i = 0; i + 2 < VALUES; i++) {
        size_t avoided = bits_shared(all[i].column, all[i + 2].column, all[i].size);
        if (avoided > longest) {
            longest = avoided;
            best = i;
        }
    }
    return &all[best];
}

/* In each block, one unknown moves the first input off a common value, and one the second. */
static struct outcome eliminate(const struct design *design, uint64_t seed)
{
    struct function *function = new_function_of(design, seed);
    struct system system = new_system(function, 2 * SIZE);
    uint8_t triples[SIZE][3], inputs[2][SIZE];
    struct candidate all[VALUES];

    for (size_t block = 0; block < SIZE; block++) {
        list_candidates(function, block, all);
        const struct candidate *triple = best_triple(all);
        for (size_t i = 0; i < 3; i++)
            triples[block][i] = triple[i].value;
        for (size_t side = 0; side < 2; side++)
            add_unknown(&system, 2 * block + side, triple[2].column, triple[side].column);
        free_candidates(all);
    }

    const uint8_t *solution = best_solution(&system);
    for (size_t block = 0; block < SIZE; block++)
        for (size_t side = 0; side < 2; side++)
            inputs[side][block] = triples[block][model_bit(solution, 2 * block + side) ? side : 2];
    struct outcome outcome = compare_inputs(function, inputs[0], inputs[1]);

    ck_assert_uint_ge(bits_differing(inputs[0], inputs[1], SIZE), design->params->sparse->far);
    /* Elimination alone clears about one row for each unknown; the rest is from avoiding rows. */
    ck_assert_uint_gt(outcome.rows_cleared, 2 * SIZE + 20);
    free_system(&system);
    function_free(function);
    return outcome;
}

#define TARGET "'sparsify': 8, 'max_size': 512, 'close': 2"

static const char *const accepted[] = {"{" TARGET "}", "{" TARGET ", 'error_log2': -1}"};

START_TEST(elimination_fails_on_what_the_planner_accepts)
{
    struct planned planned = {0};

    must_plan(&planned, "sparse", "%s", accepted[_i]);
    ck_assert(!eliminate(&planned.design, (uint64_t)_i).close);
    planned_free(&planned);
}
END_TEST

START_TEST(elimination_breaks_a_design_that_the_planner_refuses)
{
    const uint32_t rows = 4 * SIZE, threshold = rows * 35 / 100;
    struct planned planned = {0};

    ck_assert(!try_plan(&planned, "sparse", "{" TARGET ", 'rows': %u, 'threshold': %u}", rows,
                        threshold));
    ck_assert_int_eq(planned.fault.code, FAULT(INFEASIBLE));

    must_plan(&planned, "sparse", "{" TARGET "}");
    Pph__V1__SparseParams *params = planned.design.params->sparse;
    params->rows = rows;
    params->threshold = threshold;
    params->span = 2 * rows;
    planned.design.plan.body_bytes = rows / 8;
    planned.design.output_bytes = HEADER_BYTES + rows / 8;
    ck_assert(eliminate(&planned.design, 1).close);

    /* The design is sound against inputs chosen blindly, so it is the attack that beats it. */
    struct function *function = new_function_of(&planned.design, 1);
    uint8_t *blind = new_random(&(struct random){1}, 2 * SIZE);
    ck_assert(!compare_inputs(function, blind, blind + SIZE).close);
    free(blind);
    function_free(function);
    planned_free(&planned);
}
END_TEST

struct flip {
    size_t block, weight;
    uint8_t from, to;
};

static int heaviest_first(const void *left, const void *right)
{
    const struct flip *a = left, *b = right;

    return (a->weight < b->weight) - (a->weight > b->weight);
}

static struct flip heaviest_flip(const struct function *function, size_t block)
{
    struct candidate all[VALUES];
    struct flip best = {0};

    list_candidates(function, block, all);
    for (unsigned from = 0; from < VALUES; from++) {
        for (unsigned rest = from; rest; rest &= rest - 1) {
            unsigned to = from ^ (rest & -rest);
            size_t weight = bits_differing(all[from].column, all[to].column, all[to].size);
            if (weight > best.weight)
                best = (struct flip){block, weight, (uint8_t)from, (uint8_t)to};
        }
    }
    free_candidates(all);
    return best;
}

START_TEST(the_heaviest_columns_stay_close)
{
    struct function *function = new_function("sparse", accepted[1], 1);
    const Pph__V1__SparseParams *params = function->design.params->sparse;
    uint8_t a[SIZE] = {0}, b[SIZE] = {0};
    struct flip flips[SIZE];

    for (size_t block = 0; block < SIZE; block++)
        flips[block] = heaviest_flip(function, block);
    qsort(flips, SIZE, sizeof *flips, heaviest_first);
    for (size_t i = 0; i < params->close; i++) {
        a[flips[i].block] = flips[i].from;
        b[flips[i].block] = flips[i].to;
    }
    struct outcome outcome = compare_inputs(function, a, b);

    ck_assert_uint_eq(bits_differing(a, b, SIZE), params->close);
    ck_assert(outcome.close);
    /* Far above a typical pair, so a threshold made for one would have failed. */
    ck_assert_uint_gt(outcome.rows_differing, params->threshold * 85 / 100);
    function_free(function);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    tcase_add_test(tests, elimination_breaks_the_plain_family);
    add_table_test(tests, elimination_fails_on_what_the_planner_accepts, accepted);
    tcase_add_test(tests, elimination_breaks_a_design_that_the_planner_refuses);
    tcase_add_test(tests, the_heaviest_columns_stay_close);
}
