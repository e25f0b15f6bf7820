#ifndef PPH_TESTS_FAMILY_COLLISIONS_H
#define PPH_TESTS_FAMILY_COLLISIONS_H

#include "tests/family/subject.h"

/*
 * Hashes inputs whose differences would cancel in a weakened NH, and requires every 8 bytes of
 * every value to be unlike all the others. Sound functions fail with a chance of about 2^-30.
 */
void check_no_collisions(const char *family, const char *params);

#endif
