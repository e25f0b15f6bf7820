#include <math.h>

#include "tests/family/agreement.h"
#include "tests/family/collisions.h"

static void model_prf(const struct model *model, const uint8_t *data, size_t size,
                      struct pph_buf *out)
{
    struct word value = model_sum(model, 128, data, size);
    uint8_t bytes[16];

    model_encrypt(model, &value, 1);
    word_store(bytes, value);
    append(out, bytes, model->params->prf->bits / 8);
}

static const struct agreement widths[] = {
    {"{'bits': 64}", NH_STRIPE_BYTES, 5 * NH_BLOCK_BYTES},
    {"{'bits': 128}", NH_STRIPE_BYTES, 5 * NH_BLOCK_BYTES},
};

START_TEST(agrees_with_the_model)
{
    check_agreement("prf", model_prf, &widths[_i]);
}
END_TEST

START_TEST(structured_differences_do_not_collide)
{
    check_no_collisions("prf", widths[_i].params);
}
END_TEST

/* Two values are equal if the sums are, or if the cipher's outputs agree in the bits kept. */
START_TEST(the_bound_covers_the_sum_and_the_truncation)
{
    struct planned planned = {0};

    for (int size_log2 = 8; size_log2 <= 40; size_log2 += 4) {
        double sums = model_collision_log2(128, (uint64_t)1 << size_log2);

        must_plan(&planned, "prf", "{'bits': 128, 'max_size': %.0f}", exp2(size_log2));
        ck_assert_double_ge(planned.design.plan.error_log2, sums);
        ck_assert_double_le(planned.design.plan.error_log2, sums + 1);
        must_plan(&planned, "prf", "{'bits': 64, 'max_size': %.0f}", exp2(size_log2));
        ck_assert_double_ge(planned.design.plan.error_log2, log2(exp2(sums) + 0x1p-64));
        ck_assert_double_le(planned.design.plan.error_log2, -63);
    }
    planned_free(&planned);
}
END_TEST

START_TEST(has_its_defaults)
{
    struct planned planned = {0};

    must_plan(&planned, "prf", "{}");
    ck_assert_int_eq(planned.design.plan.guarantee, PPH__V1__GUARANTEE__GUARANTEE_DOUBLE_ORACLE);
    assert_json(new_resolved_json(&planned.design), "{'bits': 128, 'max_size': 1099511627776}");
    planned_free(&planned);
}
END_TEST

void add_tests(TCase *tests)
{
    kernel_select(NULL);
    add_table_test(tests, agrees_with_the_model, widths);
    add_table_test(tests, structured_differences_do_not_collide, widths);
    tcase_add_test(tests, the_bound_covers_the_sum_and_the_truncation);
    tcase_add_test(tests, has_its_defaults);
}
