#include <math.h>

#include "tests/family/agreement.h"
#include "tests/family/collisions.h"

static uint64_t mix(uint64_t x)
{
    x ^= x >> 32;
    x *= 0x9e3779b97f4a7c15;
    x ^= x >> 29;
    x *= 0xb7e151628aed2a6b;
    return x ^ x >> 32;
}

static void model_universal(const struct model *model, const uint8_t *data, size_t size,
                            struct pph_buf *out)
{
    unsigned bits = model->params->universal->bits;
    struct word value = model_sum(model, bits, data, size);
    uint8_t bytes[16];

    if (bits == 64) {
        value.low = mix(value.low);
    } else {
        value.low ^= mix(value.high);
        value.high ^= mix(value.low);
        value.low ^= mix(value.high);
    }
    word_store(bytes, value);
    append(out, bytes, bits / 8);
}

static const struct agreement widths[] = {
    {"{'bits': 64}", NH_ROW_BYTES, 2 * NH_BLOCK_BYTES + NH_STRIPE_BYTES},
    {"{'bits': 128}", NH_ROW_BYTES, 2 * NH_BLOCK_BYTES + NH_STRIPE_BYTES},
};

/* Kernels fold several blocks at once, so each remainder of blocks is a case. */
static const struct agreement many_blocks[] = {
    {"{'bits': 64, 'max_size': '1G'}", NH_BLOCK_BYTES, 18 * NH_BLOCK_BYTES},
    {"{'bits': 128, 'max_size': '1G'}", NH_BLOCK_BYTES, 18 * NH_BLOCK_BYTES},
};

START_TEST(agrees_with_the_model_at_each_row)
{
    check_agreement("universal", model_universal, &widths[_i]);
}
END_TEST

START_TEST(agrees_with_the_model_at_each_block)
{
    check_agreement("universal", model_universal, &many_blocks[_i]);
}
END_TEST

START_TEST(structured_differences_do_not_collide)
{
    check_no_collisions("universal", widths[_i].params);
}
END_TEST

START_TEST(the_bound_is_that_of_the_longest_input)
{
    struct planned planned = {0};

    for (unsigned bits = 64; bits <= 128; bits += 64) {
        for (int size_log2 = 8; size_log2 <= 40; size_log2 += 4) {
            must_plan(&planned, "universal", "{'bits': %u, 'max_size': %.0f}", bits,
                      exp2(size_log2));
            double bound = model_collision_log2(bits, (uint64_t)1 << size_log2);
            ck_assert_double_ge(planned.design.plan.error_log2, bound);
            ck_assert_double_le(planned.design.plan.error_log2, bound + 1);
            ck_assert_uint_eq(planned.design.output_bytes, bits / 8);
        }
    }
    planned_free(&planned);
}
END_TEST

START_TEST(the_plan_warns_that_values_reveal_the_key)
{
    struct planned planned = {0};

    must_plan(&planned, "universal", "{}");
    assert_json(new_resolved_json(&planned.design), "{'bits': 128, 'max_size': 1099511627776}");
    ck_assert_int_eq(planned.design.plan.guarantee, PPH__V1__GUARANTEE__GUARANTEE_OBLIVIOUS);
    ck_assert_ptr_nonnull(planned.design.plan.warning);
    assert_contains(planned.design.plan.warning, "prf");
    planned_free(&planned);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, agrees_with_the_model_at_each_row, widths);
    add_table_test(tests, agrees_with_the_model_at_each_block, many_blocks);
    add_table_test(tests, structured_differences_do_not_collide, widths);
    tcase_add_test(tests, the_bound_is_that_of_the_longest_input);
    tcase_add_test(tests, the_plan_warns_that_values_reveal_the_key);
}
