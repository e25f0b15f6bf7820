#include "daemon/family/sketch/levels.h"

#include <math.h>

/* The chance that the tags in a cell do not cancel. */
static const double shows = 1 - 1.0 / (1 << TAG_BITS);

/* The chance that a position falls into one given cell. The last level takes all that is left. */
static double cell_chance(struct levels levels, uint32_t level)
{
    return ldexp(1, -(int)(level + 1 < levels.count ? level + 1 : level)) / levels.buckets;
}

struct occupancy {
    double chance; /* that a cell is not zero */
    double slope;  /* of that, by the distance */
};

static struct occupancy occupancy_at(struct levels levels, uint32_t level, double distance)
{
    double rate = -log1p(-cell_chance(levels, level));
    return (struct occupancy){-shows * expm1(-rate * distance),
                              shows * rate * exp(-rate * distance)};
}

/* The slope of the log-likelihood. */
static double score(struct levels levels, const uint32_t *occupied, double distance)
{
    double sum = 0;

    for (uint32_t level = 0; level < levels.count; level++) {
        struct occupancy cell = occupancy_at(levels, level, distance);
        sum += cell.slope * (occupied[level] - levels.buckets * cell.chance) /
               (cell.chance * (1 - cell.chance));
    }
    return sum;
}

double levels_estimate(struct levels levels, const uint32_t *occupied, double least, double most)
{
    for (int step = 0; step < 64; step++) {
        double middle = sqrt(least * most);
        *(score(levels, occupied, middle) >= 0 ? &least : &most) = middle;
    }
    return least;
}

double levels_deviation(struct levels levels, double distance)
{
    double information = 0;

    for (uint32_t level = 0; level < levels.count; level++) {
        struct occupancy cell = occupancy_at(levels, level, distance);
        information += levels.buckets * cell.slope * cell.slope / (cell.chance * (1 - cell.chance));
    }
    /* Independent cells would mean a Poisson number of differences; ours is fixed. */
    return sqrt(fmax(1 / information - distance, 0));
}

/* The chance that at least `lost` differences hide, by sharing a cell or by a zero tag. */
static double hiding_chance(struct levels levels, double distance, int lost)
{
    double sharing = 0, below = 0;

    for (uint32_t level = 0; level < levels.count; level++)
        sharing += levels.buckets * pow(cell_chance(levels, level), 2);
    double mean = distance * (distance - 1) / 2 * sharing + distance * (1 - shows);
    double term = exp(-mean);
    for (int i = 1; i <= lost; i++) {
        below += term;
        term *= mean / i;
    }
    return 1 - below;
}

double levels_failure(struct levels levels, double accuracy, double positions)
{
    double worst = 0;

    /* A small distance is missed by whole units: the worst are just short of allowing one more. */
    for (int lost = 1; lost <= 4; lost++) {
        double distance = fmin(ceil(lost / accuracy - 1e-9) - 1, positions);
        worst = fmax(worst, hiding_chance(levels, distance, lost));
    }
    /* A large one is missed by an error that is close to normal. */
    for (int step = 0; step <= 4 * log2(positions * accuracy); step++) {
        double distance = positions * exp2(-step / 4.0);
        worst =
            fmax(worst, erfc(accuracy * distance / levels_deviation(levels, distance) / sqrt(2)));
    }
    return worst;
}
