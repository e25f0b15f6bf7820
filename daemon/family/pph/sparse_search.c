#include "daemon/family/pph/sparse_search.h"

#include "daemon/family/plan.h"
#include "daemon/family/positions.h"

enum {
    SPAN_PRECISION = 1024, /* a span is found to one part in this */
    SPAN_STEP = 32         /* and each that is tried is at least one part in this below the last */
};

uint64_t sparse_least_rows(const struct sparse_goal *goal)
{
    return goal->block_bits ? 8 * goal->max_size / SPARSE_MAX_COMPRESSION : 1;
}

/* Cells are numbered below 2^63, so that a segment's end never overflows. */
uint64_t sparse_most_rows(const struct sparse_goal *goal)
{
    uint64_t positions = positions_in(goal->unit_bits, goal->max_size);

    return min_u64(((uint64_t)1 << 63) / positions, SPARSE_MAX_ROWS);
}

static bool meets(const struct sparse_goal *goal, double error_log2)
{
    return plan_meets(error_log2, goal->error_log2);
}

static uint64_t least_span(uint64_t rows)
{
    return divide_up(rows, SPARSE_MAX_SEGMENTS);
}

/* The least that keeps close inputs CLOSE, which leaves the most room on the far side. */
static uint64_t least_threshold(const struct sparse_goal *goal, struct sparse_size size)
{
    uint64_t low = 0, high = size.rows;

    while (low < high) {
        size.threshold = low + (high - low) / 2;
        if (meets(goal, sparse_close_error(goal, size)))
            high = size.threshold;
        else
            low = size.threshold + 1;
    }
    return low;
}

/* Lowers the span just until far inputs are FAR. */
static bool lower_span(const struct sparse_goal *goal, struct sparse_size *size)
{
    uint64_t least = least_span(size->rows), too_large = size->span;

    while (!meets(goal, sparse_far_error(goal, *size))) {
        if (size->span <= least)
            return false;
        too_large = size->span;
        size->span = max_u64(size->span / 2, least);
    }
    while (too_large - size->span > 1 + size->span / SPAN_PRECISION) {
        struct sparse_size middle = *size;
        middle.span += (too_large - size->span) / 2;
        if (meets(goal, sparse_far_error(goal, middle)))
            *size = middle;
        else
            too_large = middle.span;
    }
    return true;
}

/*
 * A threshold limits the span from above, and a smaller span needs a higher threshold. Taking
 * turns from the largest span therefore ends at the largest that works, or passes the least.
 */
static bool find_span_and_threshold(const struct sparse_goal *goal, struct sparse_size *size)
{
    size->span = SPARSE_MAX_SPAN;
    size->threshold = 0;
    while (size->span >= least_span(size->rows) && lower_span(goal, size)) {
        size->threshold = least_threshold(goal, *size);
        if (meets(goal, sparse_far_error(goal, *size)))
            return true;
        size->span -= divide_up(size->span, SPAN_STEP);
    }
    return false;
}

static bool fit_rows(const struct sparse_goal *goal, struct sparse_size *size)
{
    if (size->rows < sparse_least_rows(goal) || size->rows > sparse_most_rows(goal))
        return false;
    if (size->span == SPARSE_ANY && size->threshold == SPARSE_ANY)
        return find_span_and_threshold(goal, size);
    if (size->span == SPARSE_ANY) {
        size->span = SPARSE_MAX_SPAN;
        if (!lower_span(goal, size))
            return false;
    }
    if (size->threshold == SPARSE_ANY)
        size->threshold = least_threshold(goal, *size);
    return size->span >= least_span(size->rows) && meets(goal, sparse_error(goal, *size));
}

static bool fit_bytes(const struct sparse_goal *goal, uint64_t bytes, uint64_t span,
                      struct sparse_size *size)
{
    struct sparse_size trial = {8 * bytes, SPARSE_ANY, span};

    if (!fit_rows(goal, &trial))
        return false;
    *size = trial;
    return true;
}

bool sparse_feasible(const struct sparse_goal *goal)
{
    struct sparse_size size;

    return fit_bytes(goal, sparse_most_rows(goal) / 8, SPARSE_ANY, &size);
}

bool sparse_search(const struct sparse_goal *goal, struct sparse_size *size)
{
    struct sparse_size given = *size;

    if (given.rows != SPARSE_ANY) {
        if (!fit_rows(goal, &given))
            return false;
        *size = given;
        return true;
    }

    uint64_t too_few = 0,
             enough = min_u64(sparse_most_rows(goal) / 8,
                              min_u64(given.span, SPARSE_MAX_ROWS) * SPARSE_MAX_SEGMENTS / 8);
    if (!fit_bytes(goal, enough, given.span, size))
        return false;
    while (enough - too_few > 1) {
        uint64_t middle = too_few + (enough - too_few) / 2;
        *(fit_bytes(goal, middle, given.span, size) ? &enough : &too_few) = middle;
    }
    return true;
}
