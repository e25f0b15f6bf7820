/* The chances that `sparse` errs. docs/guarantees.md derives them. All are base-2 logarithms. */
#ifndef PPHD_FAMILY_PPH_SPARSE_BOUND_H
#define PPHD_FAMILY_PPH_SPARSE_BOUND_H

#include <stdint.h>

struct sparse_goal {
    uint64_t unit_bits, max_size;
    uint64_t close, far; /* neither is more than the positions in max_size */
    uint32_t block_bits; /* 0 unless sparsified */
    double error_log2;
};

struct sparse_size {
    uint64_t rows, threshold, span;
};

/* The most units that one differing block stands for; 1 unless sparsified. */
static inline uint64_t sparse_block_units(const struct sparse_goal *goal)
{
    return goal->block_bits ? goal->block_bits / goal->unit_bits : 1;
}

/* That close inputs are FAR. It falls as the threshold or the span grows. */
double sparse_close_error(const struct sparse_goal *goal, struct sparse_size size);

/* That far inputs are CLOSE. It rises with them. */
double sparse_far_error(const struct sparse_goal *goal, struct sparse_size size);

/* The bound for a plan, which covers both. */
double sparse_error(const struct sparse_goal *goal, struct sparse_size size);

/* The part of the far error that no size lowers: colliding leaves. -INFINITY without leaves. */
double sparse_leaf_error(const struct sparse_goal *goal);

#endif
