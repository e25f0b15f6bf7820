/* Comparing and repairing with `exact` and `syndrome`. */
#include "tests/family/locating.h"

static const struct code {
    uint64_t unit_bits;
    size_t close;
} codes[] = {
    {1, 0},      {1, 1},      {1, 8},     {1, 19},       {8, 0},
    {8, 1},      {8, 3},      {8, 11},    {8 * 2, 0},    {8 * 2, 5},
    {8 * 33, 1}, {8 * 33, 6}, {8 * 8, 2}, {8 * 1001, 3}, {8 * 4096, 2},
};

static void check_all_pairs(const char *family, const struct code *code, pair_check *check)
{
    size_t longest = size_of_units(code->unit_bits, 3 * code->close + 4) + 40;

    for_each_kernel() {
        struct function *function = new_locator(family, code->unit_bits, code->close, TIB);
        check_changed_pairs(function, check);
        check_cut_pairs(function, check);
        check_random_pairs(function, check, longest, 60);
        function_free(function);
    }
}

START_TEST(exact_finds_the_differences)
{
    check_all_pairs("exact", &codes[_i], check_comparison);
}
END_TEST

START_TEST(syndrome_finds_the_differences)
{
    check_all_pairs("syndrome", &codes[_i], check_comparison);
}
END_TEST

START_TEST(a_mending_gives_the_original)
{
    check_all_pairs("syndrome", &codes[_i], check_repair);
}
END_TEST

/* The code sees one changed symbol, however many of its bytes differ. */
START_TEST(each_changed_byte_of_a_word_counts)
{
    struct random random = {1};
    uint8_t data[21], other[sizeof data];
    struct bytes a = {data, sizeof data}, b = {other, sizeof other};

    random_fill(&random, data, sizeof data);
    for_each_kernel() {
        struct function *exact = new_locator("exact", 8, 4, TIB);
        struct function *syndrome = new_locator("syndrome", 8, 4, TIB);

        for (unsigned set = 0; set < 256; set++) {
            memcpy(other, data, sizeof data);
            for (size_t i = 0; i < 8; i++)
                if (set >> i & 1)
                    change_unit(other, 8, 8 + i, &random);
            check_comparison(exact, a, b);
            check_repair(syndrome, a, b);
        }
        function_free(syndrome);
        function_free(exact);
    }
}
END_TEST

/* A max_size inside a unit leaves that unit both in the copy's sketch and in its excess. */
START_TEST(a_copy_past_max_size_is_mended)
{
    uint64_t unit_bits = codes[_i].unit_bits;
    size_t unit = size_of_units(unit_bits, 1),
           reach = size_of_units(unit_bits, codes[_i].close + 1);
    const size_t excesses[] = {0, 1, unit - 1, unit, reach - unit, reach - unit + 1, reach};
    struct random random = {1};

    for (size_t max_size = reach + unit; max_size <= reach + unit + 1; max_size++) {
        struct function *function = new_locator("syndrome", unit_bits, codes[_i].close, max_size);
        uint8_t *data = new_random(&random, max_size + reach);
        uint8_t *damaged = new_copy(data, max_size + reach);

        change_unit(damaged, unit_bits, 0, &random);
        for (size_t size = max_size - 2; size <= max_size; size++) {
            for (size_t i = 0; i < COUNT_OF(excesses); i++) {
                struct bytes original = {data, size};
                check_repair(function, original, (struct bytes){data, max_size + excesses[i]});
                check_repair(function, original, (struct bytes){damaged, max_size + excesses[i]});
            }
        }
        free(damaged);
        free(data);
        function_free(function);
    }
}
END_TEST

static const uint64_t units[] = {1, 8, 8 * 2, 8 * 33};

static const struct {
    size_t size; /* of the copy, as far as it was sketched */
    uint64_t excess;
    Pph__V1__ErrorCode code;
} bad_excesses[] = {
    {66, 1024 * TIB, FAULT(BEYOND_REPAIR)},
    /* Only a copy that fills max_size can have more. */
    {65, 1, FAULT(BAD_ARGUMENT)},
    /* Each of these would wrap round to almost nothing, as bytes or as bits. */
    {66, UINT64_MAX, FAULT(BAD_ARGUMENT)},
    {66, (uint64_t)1 << 61, FAULT(BAD_ARGUMENT)},
};

START_TEST(an_unlikely_excess_is_refused)
{
    const uint8_t data[66] = {0};
    struct function *function = new_locator("syndrome", units[_i], 16, sizeof data);
    Pph__V1__Mending mending;
    struct pph_arena arena = {0};
    struct pph_fault fault;

    for (size_t i = 0; i < COUNT_OF(bad_excesses); i++) {
        uint8_t *sketch = hash_whole(function, data, bad_excesses[i].size);
        ck_assert(!try_repair(function, sketch, sketch, bad_excesses[i].excess, &mending, &arena,
                              &fault));
        ck_assert_int_eq(fault.code, bad_excesses[i].code);
        free(sketch);
    }
    pph_arena_free(&arena);
    function_free(function);
}
END_TEST

/* Both digests stand for inputs whose other units are equal, whatever those are. */
static void check_distant_positions(const char *family, uint64_t unit_bits)
{
    const uint64_t count = (uint64_t)1 << 44, length = count * unit_bits / 8;
    const uint64_t positions[] = {
        0,         UINT32_MAX, (uint64_t)1 << 32, (uint64_t)1 << 41, ((uint64_t)1 << 41) + 77,
        count - 9, count - 1,
    };
    struct function *function = new_locator(family, unit_bits, COUNT_OF(positions) - 1, length);
    size_t unit = size_of_units(unit_bits, 1);
    uint8_t *zeros = new_array(unit, 1), *changed = new_array(unit, 1);
    uint8_t *original = hash_piece(function, (struct piece){0}, length);
    uint8_t *digest = new_copy(original, function->design.output_bytes);

    for (size_t i = 0; i < COUNT_OF(positions); i++) {
        struct piece old = {zeros, unit, positions[i] * unit_bits / 8};

        changed[0] = (uint8_t)(0x80 >> positions[i] % 8);
        uint8_t *next = new_updated(function, digest, old, changed);
        free(digest);
        digest = next;
        check_positions(function, original, digest, positions, i + 1);
    }
    free(digest);
    free(original);
    free(changed);
    free(zeros);
    function_free(function);
}

START_TEST(positions_need_more_than_32_bits)
{
    for_each_kernel()
        for (size_t family = 0; family < 2; family++)
            check_distant_positions(locating_families[family], units[_i]);
}
END_TEST

START_TEST(a_patch_lands_far_into_an_input)
{
    /* A patch for bits or bytes is a whole word. */
    size_t size = units[_i] > 8 ? size_of_units(units[_i], 1) : 8;
    uint64_t offset = size * (((uint64_t)1 << 42) + 5);
    uint8_t *zeros = new_array(size, 1), *changed = new_array(size, 1);
    Pph__V1__Mending mending;
    struct pph_arena arena = {0};
    struct pph_fault fault;

    changed[size - 1] = 0x21;
    for_each_kernel() {
        struct function *function = new_locator("syndrome", units[_i], 2, 2 * offset);
        uint8_t *copy = hash_piece(function, (struct piece){0}, 2 * offset);
        uint8_t *original =
            new_updated(function, copy, (struct piece){zeros, size, offset}, changed);

        require(try_repair(function, original, copy, 0, &mending, &arena, &fault), "%s",
                fault.text);
        ck_assert_uint_eq(mending.length, 2 * offset);
        ck_assert_uint_eq(mending.n_patches, 1);
        ck_assert_uint_eq(mending.patches[0]->offset, offset);
        ck_assert_uint_eq(mending.patches[0]->delta.len, size);
        ck_assert_mem_eq(mending.patches[0]->delta.data, changed, size);
        free(original);
        free(copy);
        function_free(function);
    }
    pph_arena_free(&arena);
    free(changed);
    free(zeros);
}
END_TEST

/* Decoding is quadratic in the distance, and the portable kernel is too slow for 4096. */
START_TEST(close_works_at_its_limit)
{
    const size_t limit = 4096, size = 16 * limit;
    struct planned planned = {0};
    struct random random = {1};
    size_t distance = strcmp(kernel->name, "portable") != 0 ? limit : 40;
    struct function *function = new_locator("exact", 8, limit, TIB);
    uint8_t *data = new_random(&random, size);
    uint8_t *other = new_changed(data, size, 8, PATTERN_STRIDED, distance, &random);

    check_comparison(function, (struct bytes){data, size}, (struct bytes){other, size});
    for (size_t family = 0; family < 2; family++) {
        ck_assert(!try_plan_locator(&planned, locating_families[family], 8, limit + 1, TIB));
        assert_contains(planned.fault.text, "4096");
    }
    planned_free(&planned);
    free(other);
    free(data);
    function_free(function);
}
END_TEST

static bool is_refused(const struct function *function, const uint8_t *good, const uint8_t *bad)
{
    size_t size = function->design.output_bytes;
    const uint8_t *pairs[][2] = {{good, bad}, {bad, good}, {bad, bad}};
    struct pph_arena arena = {0};
    struct pph_fault fault;
    uint8_t *updated = try_update(function, bad, (struct piece){0}, NULL, 0, &fault);
    bool refused = !updated && fault.code == FAULT(BAD_DIGEST);

    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        Pph__V1__Operand a = digest_operand(pairs[i][0], size);
        Pph__V1__Operand b = digest_operand(pairs[i][1], size);
        Pph__V1__Comparison comparison = PPH__V1__COMPARISON__INIT;
        Pph__V1__Mending mending;

        refused &= !digest_compare(function, &a, &b, &comparison, &arena, &fault) &&
                   fault.code == FAULT(BAD_DIGEST);
        if (function->design.family->repair)
            refused &=
                !try_repair(function, pairs[i][0], pairs[i][1], 0, &mending, &arena, &fault) &&
                fault.code == FAULT(BAD_DIGEST);
    }
    pph_arena_free(&arena);
    free(updated);
    return refused;
}

/* The header has codes of its own, and a test in test_function.c. */
START_TEST(any_altered_byte_is_refused)
{
    for (size_t family = 0; family < 2; family++) {
        struct function *function = new_locator(locating_families[family], units[_i], 2, TIB);
        uint8_t *good = hash_whole(function, BYTES("an input"));
        uint8_t *bad = new_copy(good, function->design.output_bytes);

        for (size_t bit = 8 * HEADER_BYTES; bit < 8 * function->design.output_bytes; bit++) {
            bad[bit / 8] ^= (uint8_t)(1U << bit % 8);
            require(is_refused(function, good, bad), "%s takes a change in byte %zu",
                    locating_families[family], bit / 8);
            bad[bit / 8] = good[bit / 8];
        }
        free(bad);
        free(good);
        function_free(function);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, exact_finds_the_differences, codes);
    add_table_test(tests, syndrome_finds_the_differences, codes);
    add_table_test(tests, a_mending_gives_the_original, codes);
    tcase_add_test(tests, each_changed_byte_of_a_word_counts);
    add_table_test(tests, a_copy_past_max_size_is_mended, codes);
    add_table_test(tests, an_unlikely_excess_is_refused, units);
    add_table_test(tests, positions_need_more_than_32_bits, units);
    add_table_test(tests, a_patch_lands_far_into_an_input, units);
    tcase_add_test(tests, close_works_at_its_limit);
    add_table_test(tests, any_altered_byte_is_refused, units);
}
