#include <stdalign.h>

#include "tests/support/fixture.h"

static struct pph_arena arena;
static struct pph_fault fault;

static void free_arena(void)
{
    pph_arena_free(&arena);
}

START_TEST(allocations_are_aligned_and_disjoint)
{
    struct random random = {1};
    ProtobufCBinaryData held[200];

    for (int round = 0; round < 5; round++) {
        for (size_t i = 0; i < COUNT_OF(held); i++) {
            held[i].len = random_below(&random, (uint64_t)1 << random_below(&random, 17));
            held[i].data = pph_arena_alloc(&arena, held[i].len);
            require(held[i].data && (uintptr_t)held[i].data % alignof(max_align_t) == 0,
                    "%zu bytes at %p", held[i].len, (void *)held[i].data);
            memset(held[i].data, (int)i, held[i].len);
        }
        for (size_t i = 0; i < COUNT_OF(held); i++)
            for (size_t j = 0; j < held[i].len; j++)
                require(held[i].data[j] == i, "allocation %zu was overwritten", i);
        pph_arena_reset(&arena);
    }
}
END_TEST

START_TEST(sizes_never_wrap)
{
    ck_assert_ptr_null(pph_arena_alloc(&arena, SIZE_MAX));
    ck_assert_ptr_null(pph_arena_array(&arena, SIZE_MAX / 8 + 2, 8));
}
END_TEST

START_TEST(a_reset_wipes_the_block_that_it_keeps)
{
    static const char secret[] = "a seed or an input", zeros[sizeof secret];
    char *before = pph_arena_string(&arena, secret);

    pph_arena_reset(&arena);
    char *after = pph_arena_alloc(&arena, sizeof secret);
    ck_assert_ptr_eq(after, before);
    ck_assert_mem_eq(after, zeros, sizeof secret);
}
END_TEST

START_TEST(a_clone_outlives_its_original)
{
    static const char text[] = "{'name': 'n', 'family': 'distance', 'params': {'unit': 64}}";
    struct pph_arena first = {0};
    json_t *json = new_json(text);
    const void *original = pph_json_to_message(json, &pph__v1__create__descriptor, &first, &fault);
    const void *clone = pph_arena_clone(&arena, original);

    pph_arena_free(&first);
    assert_json(pph_json_from_message(clone), text);
    json_decref(json);
}
END_TEST

/* Decodes `count` copies of `field` as a Request. */
static Pph__V1__Request *unpack_repeated(const uint8_t *field, size_t size, size_t count)
{
    struct pph_buf frame = {0};

    for (size_t i = 0; i < count; i++)
        append(&frame, field, size);
    Pph__V1__Request *request = pph_arena_unpack(
        &arena, &pph__v1__request__descriptor, pph_buf_data(&frame), pph_buf_size(&frame), &fault);
    pph_buf_free(&frame);
    return request;
}

START_TEST(unknown_fields_are_bounded)
{
    static const char field_15[] = "\x78\x01";
    Pph__V1__Request *request = unpack_repeated(BYTES(field_15), 20);

    ck_assert_ptr_nonnull(request);
    ck_assert_uint_eq(request->base.n_unknown_fields, 20);
    ck_assert_ptr_null(unpack_repeated(BYTES(field_15), MIB / 2));
    ck_assert_int_eq(fault.code, FAULT(LIMIT));
}
END_TEST

/* Only the last repeat is kept, but memory that protobuf-c frees still counts. */
START_TEST(repeated_submessages_are_bounded)
{
    static const char hash_of_one_input[] = "\x12\x02\x12\x00";

    ck_assert_ptr_nonnull(unpack_repeated(BYTES(hash_of_one_input), 2));
    ck_assert_ptr_null(unpack_repeated(BYTES(hash_of_one_input), MIB / 4));
    ck_assert_int_eq(fault.code, FAULT(LIMIT));
}
END_TEST

/* Short inputs cost the most for their size, and one long one the most in all. */
START_TEST(honest_messages_fit_the_budget)
{
    static const size_t shapes[][2] = {{1, 32 << 20}, {65536, 0}, {65536, 1}, {65536, 100}};
    uint8_t *data = new_array(shapes[0][1], 1);

    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        Pph__V1__Hash hash = PPH__V1__HASH__INIT;
        hash.n_inputs = shapes[i][0];
        hash.inputs = new_array(hash.n_inputs, sizeof *hash.inputs);
        for (size_t j = 0; j < hash.n_inputs; j++)
            hash.inputs[j] = (ProtobufCBinaryData){shapes[i][1], data};

        Pph__V1__Hash *clone = pph_arena_clone(&arena, &hash.base);
        ck_assert_msg(clone, "%zu inputs of %zu bytes", shapes[i][0], shapes[i][1]);
        ck_assert_uint_eq(clone->n_inputs, hash.n_inputs);
        free(hash.inputs);
    }
    free(data);
}
END_TEST

START_TEST(a_cut_message_is_malformed)
{
    ck_assert_ptr_null(unpack_repeated(BYTES("\x12\x05\x0a"), 1));
    ck_assert_int_eq(fault.code, FAULT(MALFORMED));
    assert_contains(fault.text, "pph.v1.Request");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, free_arena);
    tcase_add_test(tests, allocations_are_aligned_and_disjoint);
    tcase_add_test(tests, sizes_never_wrap);
    tcase_add_test(tests, a_reset_wipes_the_block_that_it_keeps);
    tcase_add_test(tests, a_clone_outlives_its_original);
    tcase_add_test(tests, unknown_fields_are_bounded);
    tcase_add_test(tests, repeated_submessages_are_bounded);
    tcase_add_test(tests, honest_messages_fit_the_budget);
    tcase_add_test(tests, a_cut_message_is_malformed);
}
