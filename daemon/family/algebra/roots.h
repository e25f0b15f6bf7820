/* The roots of a polynomial over GF(2^64), in time quadratic in its degree. */
#ifndef PPHD_FAMILY_ALGEBRA_ROOTS_H
#define PPHD_FAMILY_ALGEBRA_ROOTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In elements. */
size_t roots_scratch(size_t degree);

/*
 * `terms` are those of a monic polynomial but for the leading 1, lowest first. If it has `degree`
 * distinct roots, they replace the terms and the result is true.
 */
bool roots_find(uint64_t *terms, size_t degree, uint64_t *scratch);

#endif
