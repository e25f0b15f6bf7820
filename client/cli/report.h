/* What pph prints. A function of this program that fails has already said why. */
#ifndef PPH_CLI_REPORT_H
#define PPH_CLI_REPORT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* As many as libpph prints, so that a number passes through unchanged. */
enum {
    REAL_DIGITS = 15
};

enum {
    LINE_WIDTH = 80
};

/* Exit statuses, as cmp has them. Of several, the highest counts. */
enum outcome {
    OUTCOME_OK = 0,
    OUTCOME_DIFFERENT = 1,
    OUTCOME_TROUBLE = 2,
};

static inline enum outcome outcome_of(bool ok)
{
    return ok ? OUTCOME_OK : OUTCOME_TROUBLE;
}

/* One line on standard error, whatever the arguments hold. */
void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define fail(...) (complain(__VA_ARGS__), false)
#define trouble(...) (complain(__VA_ARGS__), OUTCOME_TROUBLE)
#define fail_memory() fail("out of memory")

/* False once any write to standard output has failed. That is said only the first time. */
bool stdout_is_sound(void);
bool stdout_flush(void);

void print_hex(const uint8_t *data, size_t size);

/* Prints words on lines that fit a terminal. The first goes on from `column`, the rest under it. */
void print_wrapped(const char *text, size_t column);

/* Takes over `object`, which is NULL if memory ran out, and prints it on one line. */
bool print_json(json_t *object);

/* Prints an object of `path` and one more key, whose value it takes over. */
bool print_path_json(const char *path, const char *key, json_t *value);

/* NULL without memory. */
json_t *hex_json(const void *data, size_t size);

/* Reads JSON that libpph made, or returns NULL. */
json_t *parse_json(const char *text);

/* The string under `key`, or "" if there is none. */
const char *text_at(const json_t *object, const char *key);

/* "s" unless there is exactly one. */
const char *plural(uint64_t count);

#endif
