/* JSON from the library, laid out for people. */
#ifndef PPH_CLI_TABLE_H
#define PPH_CLI_TABLE_H

#include <jansson.h>

/* An object as "key=value key=value", an array as "a, b", and anything else as it is. */
void table_print_value(const json_t *value);

/* A line for each of `keys`, which ends with NULL, that `object` has. */
void table_print_fields(const json_t *object, const char *const *keys);

#endif
