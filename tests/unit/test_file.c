#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "common/file.h"
#include "tests/support/fixture.h"

static char path[] = "pph-test-XXXXXX";
static struct pph_buf out;

static void create_file(void)
{
    int fd = mkstemp(path);

    ck_assert_int_ge(fd, 0);
    close(fd);
}

static void remove_file(void)
{
    unlink(path);
}

/* Returns the path, and empties `out` for the reader. */
static const char *holding(const void *data, size_t size)
{
    FILE *file = fopen(path, "w");

    ck_assert_ptr_nonnull(file);
    ck_assert(pph_file_write_fd(fileno(file), data, size));
    fclose(file);
    pph_buf_free(&out);
    return path;
}

START_TEST(the_limit_is_inclusive)
{
    const size_t size = 50000;
    uint8_t *data = new_random(&(struct random){1}, size);

    ck_assert_pstr_eq(pph_file_read(holding(data, size), size, &out), NULL);
    ck_assert(buf_equals(&out, data, size));
    ck_assert_pstr_eq(pph_file_read(holding(data, size), size - 1, &out), "it is too large");
    free(data);
}
END_TEST

START_TEST(system_errors_are_passed_on)
{
    ck_assert_pstr_eq(pph_file_read("", 100, &out), strerror(ENOENT));
    ck_assert_pstr_eq(pph_file_read(".", 100, &out), strerror(EISDIR));
    ck_assert(!pph_file_write_fd(-1, "x", 1));
}
END_TEST

START_TEST(a_token_is_one_trimmed_line)
{
    char longest[PPH_MAX_TOKEN_BYTES + 1];

    ck_assert_pstr_eq(pph_file_read_token(holding(BYTES("\xff\xfe \0t\0\r\0\n\0")), &out), NULL);
    ck_assert(buf_equals(&out, BYTES("t")));
    ck_assert_pstr_eq(pph_file_read_token(holding(BYTES(" \n")), &out), "it is empty");
    ck_assert_ptr_nonnull(pph_file_read_token(holding(BYTES("one\ntwo\n")), &out));
    memset(longest, 'x', sizeof longest);
    ck_assert_ptr_null(pph_file_read_token(holding(longest, sizeof longest - 1), &out));
    ck_assert_ptr_nonnull(pph_file_read_token(holding(longest, sizeof longest), &out));
}
END_TEST

START_TEST(a_seed_is_exactly_64_digits)
{
    uint8_t bytes[PPH_SEED_BYTES + 1], seed[PPH_SEED_BYTES];

    random_fill(&(struct random){2}, bytes, sizeof bytes);
    char *digits = new_hex(bytes, sizeof bytes);
    for (size_t count = 62; count <= 66; count++)
        ck_assert(!pph_file_read_seed(holding(digits, count), seed) == (count == 64));
    ck_assert_mem_eq(seed, bytes, sizeof seed);
    digits[63] = 'g';
    ck_assert_ptr_nonnull(pph_file_read_seed(holding(digits, 64), seed));
    free(digits);
}
END_TEST

static void check_state_folder(const char *xdg, const char *home, const char *expected)
{
    setenv("XDG_STATE_HOME", xdg, 1);
    setenv("HOME", home, 1);
    char *folder = pph_file_default_state();
    ck_assert_pstr_eq(folder, expected);
    free(folder);
}

START_TEST(the_state_folder_follows_xdg)
{
    check_state_folder("/state", "/home/u", "/state/pphd");
    check_state_folder("relative", "/home/u", "/home/u/.local/state/pphd");
    check_state_folder("", "", NULL);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_unchecked_fixture(tests, create_file, remove_file);
    tcase_add_test(tests, the_limit_is_inclusive);
    tcase_add_test(tests, system_errors_are_passed_on);
    tcase_add_test(tests, a_token_is_one_trimmed_line);
    tcase_add_test(tests, a_seed_is_exactly_64_digits);
    tcase_add_test(tests, the_state_folder_follows_xdg);
}
