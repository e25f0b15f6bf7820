#ifndef PPH_COMMON_HEX_H
#define PPH_COMMON_HEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Writes 2 * size lower-case digits, and no NUL. */
void pph_hex_encode(char *out, const uint8_t *data, size_t size);

/* Writes digits / 2 bytes, in place if need be. False on an odd count or any other character. */
bool pph_hex_decode(uint8_t *out, const char *text, size_t digits);

#endif
