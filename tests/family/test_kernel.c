#include "common/hex.h"
#include "tests/family/model.h"

static uint8_t *new_member_bytes(const json_t *vector, const char *key, size_t *size)
{
    const json_t *digits = json_object_get(vector, key);

    *size = json_string_length(digits) / 2;
    uint8_t *bytes = new_array(*size, 1);
    require(json_is_string(digits) && pph_hex_decode(bytes, json_string_value(digits), 2 * *size),
            "no hex under '%s'", key);
    return bytes;
}

static struct word member_word(const json_t *vector, const char *key)
{
    size_t size;
    uint8_t *bytes = new_member_bytes(vector, key, &size);

    require(size == WORD_BYTES, "'%s' is not a word", key);
    struct word word = word_load(bytes);
    free(bytes);
    return word;
}

static bool same_word(struct word a, struct word b)
{
    return a.low == b.low && a.high == b.high;
}

static void check_polyval(struct word (*dot)(struct word, struct word))
{
    static const char *const sources[] = {"rfc8452", "hctr2"};
    json_t *root = load_json("PPH_VECTORS", "polyval.json");

    for (size_t s = 0; s < COUNT_OF(sources); s++) {
        json_t *vectors = json_object_get(root, sources[s]), *vector;
        size_t i, size;

        ck_assert_uint_gt(json_array_size(vectors), 0);
        json_array_foreach(vectors, i, vector) {
            uint8_t *message = new_member_bytes(vector, "message", &size);
            struct word sum = {0, 0}, point = member_word(vector, "key");
            for (size_t at = 0; at + WORD_BYTES <= size; at += WORD_BYTES)
                sum = dot(word_xor(sum, word_load(message + at)), point);
            require(same_word(sum, member_word(vector, "hash")), "%s vector %zu", sources[s], i);
            free(message);
        }
    }
    json_decref(root);
}

START_TEST(the_model_gives_published_polyvals)
{
    check_polyval(model_dot);
}
END_TEST

START_TEST(dot_gives_published_polyvals)
{
    ck_assert(kernel_select(kernel_names[_i]));
    check_polyval(kernel->dot);
}
END_TEST

/* Single bits, all ones, and random words. Dense operands overflow a careless portable multiply. */
static struct word operand(unsigned index)
{
    struct random random = {index};
    uint64_t bit = (uint64_t)1 << index % 64, low = random_next(&random);

    if (index < 128)
        return index < 64 ? (struct word){bit, 0} : (struct word){0, bit};
    if (index == 128)
        return (struct word){UINT64_MAX, UINT64_MAX};
    return (struct word){low, random_next(&random)};
}

START_TEST(dot_agrees_with_the_model)
{
    ck_assert(kernel_select(kernel_names[_i]));
    ck_assert_str_eq(kernel->name, kernel_names[_i]);
    for (unsigned i = 0; i < 200; i++) {
        struct word a = operand(i);
        require(same_word(kernel->dot(a, DOT_ONE), a), "operand %u times one", i);
        for (unsigned j = 0; j < 200; j++)
            require(same_word(kernel->dot(a, operand(j)), model_dot(a, operand(j))),
                    "operands %u and %u", i, j);
    }
}
END_TEST

START_TEST(the_best_kernel_is_the_last_that_runs)
{
    const struct kernel *last = NULL;

    ck_assert(kernel_select("portable"));
    for (const char *const *name = kernel_names; *name; name++)
        if (kernel_select(*name))
            last = kernel;
    ck_assert(kernel_select("portable") && kernel_select(NULL));
    ck_assert_ptr_eq(kernel, last);
    ck_assert(!kernel_select("abacus"));
    ck_assert_ptr_eq(kernel, last);
}
END_TEST

void add_tests(TCase *tests)
{
    const char *vectors = getenv("PPH_VECTORS");
    bool published = vectors && *vectors;

    tcase_add_test(tests, the_best_kernel_is_the_last_that_runs);
    if (published)
        tcase_add_test(tests, the_model_gives_published_polyvals);
    else
        skip_test("published POLYVAL vectors", "PPH_VECTORS is not set");
    for (int i = 0; kernel_names[i]; i++) {
        if (!kernel_select(kernel_names[i])) {
            skip_test(kernel_names[i], "this build or this CPU lacks the kernel");
            continue;
        }
        tcase_add_loop_test(tests, dot_agrees_with_the_model, i, i + 1);
        if (published)
            tcase_add_loop_test(tests, dot_gives_published_polyvals, i, i + 1);
    }
}
