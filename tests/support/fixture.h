/* Small conveniences for tests. Each fails the running test in place of returning an error. */
#ifndef PPH_TESTS_FIXTURE_H
#define PPH_TESTS_FIXTURE_H

#include <stdlib.h>
#include <string.h>

#include "common/buffer.h"
#include "common/bytes.h"
#include "proto/json.h"
#include "tests/support/random.h"
#include "tests/support/testing.h"

/* Runs `test` once for each row of `table`, with the row's index in _i. */
#define add_table_test(tests, test, table) tcase_add_loop_test(tests, test, 0, COUNT_OF(table))

/* A string literal as a pointer and a size, so that it may hold NULs. */
#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

#define assert_contains(text, part)                                                                \
    ck_assert_msg(strstr(text, part) != NULL, "\"%s\" lacks \"%s\"", text, part)

/* These have no spare byte, so that a sanitizer sees any overrun. Free them with free(). */
void *new_array(size_t count, size_t size); /* zeroed */
uint8_t *new_copy(const void *data, size_t size);
uint8_t *new_random(struct random *random, size_t size);
char *new_hex(const uint8_t *data, size_t size);

void append(struct pph_buf *buf, const void *data, size_t size);
bool buf_equals(const struct pph_buf *buf, const void *data, size_t size);

/* Single quotes stand for double ones, which C would have escaped. */
json_t *new_json(const char *text);

/* Takes over `actual`. `expected` is as for new_json. */
void assert_json(json_t *actual, const char *expected);

/* The JSON file `name` in the folder that the environment variable names. */
json_t *load_json(const char *variable, const char *name);

#endif
