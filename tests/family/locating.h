/* Holds `exact` and `syndrome` to what a direct look at both inputs shows. */
#ifndef PPH_TESTS_FAMILY_LOCATING_H
#define PPH_TESTS_FAMILY_LOCATING_H

#include "tests/family/inputs.h"
#include "tests/family/model.h"

enum {
    LOCATOR_SEED = 1
};

struct bytes {
    const uint8_t *data;
    size_t size;
};

/* "exact", then "syndrome". */
extern const char *const locating_families[2];

const Pph__V1__SyndromeParams *locating_params(const Pph__V1__Params *params);

bool try_plan_locator(struct planned *planned, const char *family, uint64_t unit_bits,
                      uint64_t close, uint64_t max_size);
#define must_plan_locator(planned, ...)                                                            \
    require(try_plan_locator(planned, __VA_ARGS__), "refused: %s", (planned)->fault.text)

struct function *new_locator(const char *family, uint64_t unit_bits, uint64_t close,
                             uint64_t max_size);

/* The fewest bytes that hold this many units. */
size_t size_of_units(uint64_t unit_bits, size_t count);

/* Compares the digests of inputs that differ at just these ascending positions. */
void check_positions(const struct function *function, const uint8_t *a, const uint8_t *b,
                     const uint64_t *positions, size_t distance);

/* Each returns the true distance. The copy may be longer than max_size. */
size_t check_comparison(const struct function *function, struct bytes a, struct bytes b);
size_t check_repair(const struct function *function, struct bytes original, struct bytes copy);

bool try_repair(const struct function *function, const uint8_t *original, const uint8_t *copy,
                uint64_t excess, Pph__V1__Mending *mending, struct pph_arena *arena,
                struct pph_fault *fault);

typedef size_t pair_check(const struct function *function, struct bytes a, struct bytes b);

/* Changes in each pattern and filling, up to a few more than `close`. */
void check_changed_pairs(const struct function *function, pair_check *check);

/* Inputs cut between units and inside them, with changes to make up `close` and one more. */
void check_cut_pairs(const struct function *function, pair_check *check);

/* Random lengths and damage. Neither input is longer than `longest`. */
void check_random_pairs(const struct function *function, pair_check *check, size_t longest,
                        int trials);

#endif
