/* The static functions work in natural logarithms. */
#include "daemon/family/pph/sparse_bound.h"

#include <math.h>

#include "daemon/family/hash/sum.h"
#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "daemon/family/pph/sparse_sampler.h"

enum {
    MAX_TAIL_TERMS = 256,
    ELIMINATED_PER_BLOCK = 3 /* the best attack known reaches 2 */
};

/*
 * The chance of at most `most` successes. Each term's ratio to the one before is less than the
 * last ratio, so a geometric series bounds the terms that are left out.
 */
static double binomial_tail(double trials, double most, double log_success, double log_failure)
{
    double odds = exp(log_failure - log_success), term = 1, sum = 0;

    if (most < 0)
        return -INFINITY;
    if (most >= trials || most * odds >= trials - most + 1)
        return 0;
    for (int i = 0;; i++) {
        double ratio = (most - i) * odds / (trials - most + i + 1), rest = term / (1 - ratio);
        if (i == MAX_TAIL_TERMS || rest * ratio <= 1e-6 * sum) {
            sum += rest;
            break;
        }
        sum += term;
        term *= ratio;
    }
    return log_choose(trials, most) + most * log_success + (trials - most) * log_failure + log(sum);
}

static double at_most(double rows, uint64_t threshold, double chance)
{
    return binomial_tail(rows, (double)threshold, log(chance), log1p(-chance));
}

static double more_than(double rows, uint64_t threshold, double chance)
{
    return binomial_tail(rows, rows - (double)threshold - 1, log1p(-chance), log(chance));
}

/* Samples in a cell. A 64-bit draw does not divide evenly among the cells of a segment. */
static double highest_rate(struct sparse_size size)
{
    return SEGMENT_MEAN * (1 / (double)size.span + 0x1p-64);
}

static double lowest_rate(struct sparse_size size)
{
    return SEGMENT_MEAN * (1 / (double)size.span - 0x1p-64);
}

/* That a row differs, if it expects `load` samples that each make it a coin toss. */
static double row_chance(double load)
{
    return -expm1(-load) / 2;
}

/* How much likelier the table of counts can make an event that `runs` of `rows` cells decide. */
static double table_excess(struct sparse_size size, double runs)
{
    return ldexp(runs * (double)(divide_up(size.rows, size.span) + 1), -SEGMENT_EXCESS);
}

static double plain_close(const struct sparse_goal *goal, struct sparse_size size)
{
    double close = (double)goal->close;

    return table_excess(size, close) +
           more_than((double)size.rows, size.threshold, row_chance(close * highest_rate(size)));
}

static double plain_far(const struct sparse_goal *goal, struct sparse_size size)
{
    double far = (double)goal->far;
    double tail = at_most((double)size.rows, size.threshold, row_chance(far * lowest_rate(size)));

    return log_add(table_excess(size, far) + tail, sparse_leaf_error(goal) * M_LN2);
}

static double block_count(const struct sparse_goal *goal)
{
    return (double)positions_in(goal->block_bits, goal->max_size);
}

/* A block has fewer symbols than this, short values and absence included. */
static double log_symbols(const struct sparse_goal *goal)
{
    return (goal->block_bits + 1) * M_LN2;
}

/* A changed unit is named by its position, its block's old symbol and its own new content. */
static double every_close_pair(const struct sparse_goal *goal, struct sparse_size size)
{
    double close = (double)goal->close, columns = 2 * close;
    double changes = log((double)positions_in(goal->unit_bits, goal->max_size)) +
                     log_symbols(goal) + (double)goal->unit_bits * M_LN2;
    double chance = row_chance(2 * columns * highest_rate(size));

    return close * (1 + changes - log(close)) + table_excess(size, columns) +
           more_than((double)size.rows, size.threshold, chance);
}

static double fewest_far_blocks(const struct sparse_goal *goal, struct sparse_size size)
{
    double blocks = (double)divide_up(goal->far, sparse_block_units(goal)), columns = 2 * blocks;
    double pairs = 2 * log_symbols(goal) - M_LN2;
    double chance = row_chance(2 * columns * lowest_rate(size));

    return log_choose(block_count(goal), blocks) + blocks * pairs + table_excess(size, columns) +
           at_most((double)size.rows, size.threshold, chance);
}

/* A model, and no proof: the attacker is granted all the known attacks at once. */
static double known_attacks(const struct sparse_goal *goal, struct sparse_size size)
{
    double rows = (double)size.rows, value_pairs = 2 * goal->block_bits * M_LN2;
    double eliminated = ELIMINATED_PER_BLOCK * block_count(goal);
    double avoided = value_pairs / row_chance(2 * lowest_rate(size));
    /* A fourth value gives a block one more unknown, and leaves 7 of 8 solutions valid. */
    double guessed = -goal->error_log2 / log2(8.0 / 7);
    double left = floor(rows - eliminated - avoided - guessed);

    /* Descent stops at the share x of differing rows where weight * KL(1/2, x) = log(moves). */
    double weight = rows * row_chance(4 * lowest_rate(size));
    double moves = log(block_count(goal)) + value_pairs;
    double settled = (1 - sqrt(-expm1(-2 * moves / weight))) / 2;

    return settled > 0 ? at_most(left, size.threshold, settled) : 0;
}

double sparse_leaf_error(const struct sparse_goal *goal)
{
    if (goal->unit_bits <= 8)
        return -INFINITY;

    /* The second term is for a leaf of zero, which looks like an absent unit. */
    double one = exp2(sum_collision_log2(true, goal->unit_bits / 8)) + 0x1p-128;
    return log2((double)goal->far * one);
}

/* One sparsified seed must serve both sides at once, so each is allowed half of the error. */
double sparse_close_error(const struct sparse_goal *goal, struct sparse_size size)
{
    if (!goal->close)
        return -INFINITY;
    if (!goal->block_bits)
        return plain_close(goal, size) / M_LN2;
    return every_close_pair(goal, size) / M_LN2 + 1;
}

double sparse_far_error(const struct sparse_goal *goal, struct sparse_size size)
{
    if (!goal->block_bits)
        return plain_far(goal, size) / M_LN2;
    return log_add(fewest_far_blocks(goal, size), known_attacks(goal, size)) / M_LN2 + 1;
}

double sparse_error(const struct sparse_goal *goal, struct sparse_size size)
{
    return fmax(sparse_close_error(goal, size), sparse_far_error(goal, size));
}
