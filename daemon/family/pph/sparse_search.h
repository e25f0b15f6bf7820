/* Finds the size of a `sparse` digest. */
#ifndef PPHD_FAMILY_PPH_SPARSE_SEARCH_H
#define PPHD_FAMILY_PPH_SPARSE_SEARCH_H

#include "daemon/family/family.h"
#include "daemon/family/pph/sparse_bound.h"

#define SPARSE_MAX_SPAN ((uint64_t)1 << 53) /* fits a double, and so JSON, exactly */
#define SPARSE_ANY UINT64_MAX

enum {
    SPARSE_MAX_ROWS = 8 * (MAX_OUTPUT_BYTES - HEADER_BYTES),
    SPARSE_MAX_COMPRESSION = 4, /* with sparsify */
    SPARSE_MAX_SEGMENTS = 256   /* for a position or a column; it limits the time for one piece */
};

uint64_t sparse_least_rows(const struct sparse_goal *goal);
uint64_t sparse_most_rows(const struct sparse_goal *goal);

/* Whether any size meets the goal. It is quicker than a search. */
bool sparse_feasible(const struct sparse_goal *goal);

/*
 * Fills in the fields that are SPARSE_ANY, for the fewest whole bytes and then the fewest samples.
 * A threshold may be given only with rows. False, with `size` unchanged, if the goal is missed.
 */
bool sparse_search(const struct sparse_goal *goal, struct sparse_size *size);

#endif
