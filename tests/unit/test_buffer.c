#include "tests/support/fixture.h"

/* The model is a window that slides over one long array. */
START_TEST(behaves_as_a_queue)
{
    const size_t total = 1 << 20, longest = (size_t)4 << (2 * _i);
    struct random random = {(uint64_t)_i};
    uint8_t *all = new_random(&random, total);
    struct pph_buf buf = {0};

    for (size_t front = 0, back = 0, step = 0; back + longest < total && step < 20000; step++) {
        size_t size = random_below(&random, longest);
        uint64_t action = random_below(&random, 100);

        if (action < 30) {
            append(&buf, all + back, size);
            back += size;
        } else if (action < 55) {
            size_t used = random_below(&random, size + 1);
            uint8_t *room = pph_buf_reserve(&buf, size);
            require(room, "no room for %zu bytes", size);
            memcpy(room, all + back, size);
            pph_buf_commit(&buf, used);
            back += used;
        } else if (action < 99) {
            size = min_zu(size, back - front);
            pph_buf_consume(&buf, size);
            front += size;
        } else {
            pph_buf_free(&buf);
            front = back;
        }
        require(buf_equals(&buf, all + front, back - front), "differs at step %zu", step);
        require(buf.end <= buf.dirty && buf.dirty <= buf.capacity, "would miss a wipe");
    }
    pph_buf_free(&buf);
    free(all);
}
END_TEST

START_TEST(consumed_bytes_stay_readable)
{
    struct pph_buf buf = {0};

    append(&buf, BYTES("frame"));
    const uint8_t *data = pph_buf_data(&buf);
    pph_buf_consume(&buf, 5);
    ck_assert_mem_eq(data, "frame", 5);
    pph_buf_free(&buf);
}
END_TEST

START_TEST(steady_traffic_takes_bounded_memory)
{
    static const uint8_t message[100];
    struct pph_buf buf = {0};

    append(&buf, message, 1);
    for (int i = 0; i < 10000; i++) {
        append(&buf, message, sizeof message);
        pph_buf_consume(&buf, sizeof message);
    }
    ck_assert_uint_le(buf.capacity, 10 * sizeof message);
    pph_buf_free(&buf);
}
END_TEST

START_TEST(an_impossible_size_is_refused_without_loss)
{
    struct pph_buf buf = {0};

    append(&buf, BYTES("kept"));
    ck_assert_ptr_null(pph_buf_reserve(&buf, SIZE_MAX));
    ck_assert_ptr_null(pph_buf_reserve(&buf, SIZE_MAX - 3));
    ck_assert_ptr_null(pph_buf_reserve(&buf, SIZE_MAX / 2));
    ck_assert(buf_equals(&buf, BYTES("kept")));
    pph_buf_free(&buf);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, behaves_as_a_queue, 0, 6);
    tcase_add_test(tests, consumed_bytes_stay_readable);
    tcase_add_test(tests, steady_traffic_takes_bounded_memory);
    tcase_add_test(tests, an_impossible_size_is_refused_without_loss);
}
