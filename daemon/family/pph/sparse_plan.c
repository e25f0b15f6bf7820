/* The planner of `sparse`: checks a request, sizes the digest, and explains a refusal. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "daemon/family/pph/sparse.h"
#include "daemon/family/pph/sparse_search.h"

enum {
    MAX_BLOCK_BITS = 32,
    USUAL_GAP = 4
};

static uint64_t positions_of(const struct sparse_goal *goal)
{
    return positions_in(goal->unit_bits, goal->max_size);
}

/* Far inputs must differ in more blocks than close ones can. */
static uint64_t least_far(const struct sparse_goal *goal)
{
    return goal->close * sparse_block_units(goal) + 1;
}

static uint64_t usual_far(const struct sparse_goal *goal)
{
    return max_u64(USUAL_GAP * goal->close * sparse_block_units(goal), 1);
}

/* Sets `far`, and allows for the leaves of that many positions. */
static bool works_with_far(struct sparse_goal *goal, uint64_t far, double error_log2)
{
    goal->far = min_u64(far, positions_of(goal));
    goal->error_log2 = error_log2;
    if (sparse_leaf_error(goal) + 1 > error_log2)
        goal->error_log2 = ceil(sparse_leaf_error(goal) + 1);
    return goal->far >= least_far(goal) && sparse_feasible(goal);
}

/* Keeps `far` if it works, and otherwise takes the nearest that does, within reason. */
static bool widen_gap(struct sparse_goal *goal, double error_log2)
{
    uint64_t too_near = goal->far, far = USUAL_GAP * usual_far(goal);

    if (works_with_far(goal, too_near, error_log2))
        return true;
    if (far <= too_near || !works_with_far(goal, far, error_log2))
        return false;
    while (far - too_near > 1 + far / 1000) {
        uint64_t middle = too_near + (far - too_near) / 2;
        *(works_with_far(goal, middle, error_log2) ? &far : &too_near) = middle;
    }
    return works_with_far(goal, far, error_log2);
}

static struct sparse_goal nearby_goal(const struct sparse_goal *wanted)
{
    struct sparse_goal goal = *wanted;

    /* Testing equality is the easiest goal, so the last loop ends once that can be done. */
    goal.close = 0;
    while (!works_with_far(&goal, 1, wanted->error_log2) && goal.max_size > 1)
        goal.max_size = (uint64_t)1 << (63 - __builtin_clzll(goal.max_size - 1));

    uint64_t positions = positions_of(&goal);
    goal.close = wanted->close < positions ? wanted->close
                                           : positions / USUAL_GAP / sparse_block_units(&goal);
    goal.far = wanted->far >= least_far(&goal) ? wanted->far : usual_far(&goal);
    while (!widen_gap(&goal, wanted->error_log2) && goal.far > 1) {
        goal.close /= 2;
        goal.far = usual_far(&goal);
    }
    return goal;
}

struct advice {
    char text[256];
};

/* Settings that make the request work, when they are put in place of its own. */
static struct advice advise(const Pph__V1__SparseParams *params, const struct sparse_goal *wanted)
{
    struct sparse_goal goal = nearby_goal(wanted);
    struct sparse_size size = {SPARSE_ANY, SPARSE_ANY, SPARSE_ANY};
    char max_size[40] = "", error[40] = "", sizes[96] = "";
    struct advice advice;

    if (goal.max_size != wanted->max_size)
        snprintf(max_size, sizeof max_size, "max_size=%s ", pph_size_format(goal.max_size).text);
    if (goal.error_log2 > wanted->error_log2)
        snprintf(error, sizeof error, " error_log2=%g", goal.error_log2);
    if ((params->has_rows || params->has_threshold || params->has_span) &&
        sparse_search(&goal, &size))
        snprintf(sizes, sizeof sizes, " rows=%" PRIu64 " threshold=%" PRIu64 " span=%s", size.rows,
                 size.threshold, pph_size_format(size.span).text);
    snprintf(advice.text, sizeof advice.text, "try %sclose=%" PRIu64 " far=%" PRIu64 "%s%s",
             max_size, goal.close, goal.far, error, sizes);
    return advice;
}

static bool resolve_unit(Pph__V1__SparseParams *params, struct pph_arena *arena,
                         struct pph_fault *fault)
{
    bool given = params->unit != NULL;

    if (!unit_resolve(&params->unit, arena, fault))
        return false;
    if (!params->has_sparsify)
        return true;
    if (!plan_range("sparsify", params->sparsify, 2, MAX_BLOCK_BITS, fault))
        return false;
    if (!given) {
        params->unit->size_case = PPH__V1__UNIT__SIZE_BIT;
        params->unit->bit = true;
    }

    uint64_t bits = unit_bits(params->unit);
    if (bits <= 8 && params->sparsify % bits == 0)
        return true;
    return pph_fail(fault, FAULT(BAD_ARGUMENT),
                    "with sparsify, unit must be bit, or byte if 8 divides sparsify; try unit=bit");
}

static bool resolve_gap(Pph__V1__SparseParams *params, struct sparse_goal *goal,
                        struct pph_fault *fault)
{
    uint64_t positions = positions_of(goal);

    if (!params->has_close)
        return plan_needs_close(fault);
    if (goal->close >= positions)
        return pph_fail(
            fault, FAULT(INFEASIBLE),
            "close=%" PRIu64 " leaves no input far, since max_size holds only %" PRIu64 " %s; %s",
            goal->close, positions, unit_noun(goal->unit_bits).text, advise(params, goal).text);

    PLAN_DEFAULT(params, far, usual_far(goal));
    goal->far = params->far;
    if (goal->far < least_far(goal) && sparse_block_units(goal) > 1)
        return pph_fail(fault, FAULT(BAD_ARGUMENT),
                        "far=%" PRIu64 " must be more than %" PRIu64 " times close=%" PRIu64
                        ", since one block holds that many %s; %s",
                        goal->far, sparse_block_units(goal), goal->close,
                        unit_noun(goal->unit_bits).text, advise(params, goal).text);
    if (goal->far < least_far(goal))
        return pph_fail(fault, FAULT(BAD_ARGUMENT),
                        "far=%" PRIu64 " must be more than close=%" PRIu64 "; %s", goal->far,
                        goal->close, advise(params, goal).text);
    if (goal->far > positions)
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "far=%" PRIu64 " is more than the %" PRIu64 " %s that max_size holds; %s",
                        goal->far, positions, unit_noun(goal->unit_bits).text,
                        advise(params, goal).text);
    return true;
}

static bool refuse_goal(const struct sparse_goal *goal, const char *advice, struct pph_fault *fault)
{
    if (sparse_least_rows(goal) > SPARSE_MAX_ROWS)
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "with sparsify a digest is at least a quarter of max_size=%s, and none "
                        "may pass 32M; %s",
                        pph_size_format(goal->max_size).text, advice);
    if (sparse_leaf_error(goal) + 1 > goal->error_log2)
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "error_log2=%g is out of reach, since a leaf among far=%" PRIu64
                        " blocks may collide with a chance of 2^%g; %s",
                        goal->error_log2, goal->far, plan_round_bound(sparse_leaf_error(goal)),
                        advice);
    return pph_fail(fault, FAULT(INFEASIBLE),
                    "no digest of up to %" PRIu64 " rows tells close=%" PRIu64 " from far=%" PRIu64
                    " with error_log2=%g at this max_size; %s",
                    sparse_most_rows(goal), goal->close, goal->far, goal->error_log2, advice);
}

static bool refuse_size(const struct sparse_goal *goal, struct sparse_size given,
                        const char *advice, struct pph_fault *fault)
{
    bool has_rows = given.rows != SPARSE_ANY, has_span = given.span != SPARSE_ANY;

    if (has_rows && given.rows < sparse_least_rows(goal))
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "rows=%" PRIu64 " is less than a quarter of the bits in max_size; %s",
                        given.rows, advice);
    if (has_rows && given.rows > sparse_most_rows(goal))
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "rows=%" PRIu64 " is more than the %" PRIu64 " that max_size allows; %s",
                        given.rows, sparse_most_rows(goal), advice);
    if (has_rows && has_span && divide_up(given.rows, given.span) > SPARSE_MAX_SEGMENTS)
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "span=%" PRIu64 " is less than rows/%d, which would be too slow; %s",
                        given.span, SPARSE_MAX_SEGMENTS, advice);
    if (has_span && given.threshold != SPARSE_ANY)
        return pph_fail(fault, FAULT(INFEASIBLE),
                        "rows=%" PRIu64 " threshold=%" PRIu64 " span=%" PRIu64
                        " give a bound of 2^%g, weaker than error_log2=%g; %s",
                        given.rows, given.threshold, given.span,
                        plan_round_bound(sparse_error(goal, given)), goal->error_log2, advice);
    return pph_fail(fault, FAULT(INFEASIBLE), "no digest with that %s reaches error_log2=%g; %s",
                    has_rows ? "size" : "span", goal->error_log2, advice);
}

static void promise(const struct sparse_goal *goal, struct plan *plan)
{
    struct unit_noun units = unit_noun(goal->unit_bits);

    if (!goal->block_bits) {
        plan_promise(plan,
                     "Inputs that differ in at most %" PRIu64 " %s are close, and inputs that "
                     "differ in %" PRIu64 " or more are far, except with a chance of 2^%g for each "
                     "pair, if whoever chose them saw neither the seed nor any digest or verdict. "
                     "In between, either verdict may come.",
                     goal->close, units.text, goal->far, plan->error_log2);
        return;
    }
    plan->guarantee = PPH__V1__GUARANTEE__GUARANTEE_CONJECTURED;
    plan_promise(plan,
                 "Proven, for all but 2^%g of seeds: all inputs that differ in at most %" PRIu64
                 " %s are close, and all that differ in exactly %" PRIu64 " blocks of %" PRIu32
                 " bits are far. Conjectured, from a model of the known attacks: even with the "
                 "seed, nobody can find inputs that differ in %" PRIu64 " or more %s and are "
                 "close, though such inputs may exist. In between, either verdict may come.",
                 plan->error_log2, goal->close, units.text,
                 divide_up(goal->far, sparse_block_units(goal)), goal->block_bits, goal->far,
                 units.text);
    if (plan->body_bytes >= goal->max_size)
        plan->warning = "the digest is no smaller than the longest input";
}

static bool check_ranges(const Pph__V1__SparseParams *params, struct pph_fault *fault)
{
    if (params->has_threshold && !params->has_rows)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "threshold can be given only with rows");
    return (!params->has_rows || plan_range("rows", params->rows, 1, SPARSE_MAX_ROWS, fault)) &&
           (!params->has_threshold ||
            plan_range("threshold", params->threshold, 0, params->rows - 1, fault)) &&
           (!params->has_span || plan_range("span", params->span, 1, SPARSE_MAX_SPAN, fault));
}

bool sparse_plan(Pph__V1__Params *request, struct pph_arena *arena, struct plan *plan,
                 struct pph_fault *fault)
{
    Pph__V1__SparseParams *params = request->sparse;

    PLAN_DEFAULT(params, error_log2, -64);
    if (!resolve_unit(params, arena, fault) || !check_ranges(params, fault) ||
        !plan_max_size(&params->has_max_size, &params->max_size, plan, fault) ||
        !plan_real("error_log2", &params->error_log2, ERROR_LOG2_FLOOR, -1, fault))
        return false;

    struct sparse_goal goal = {.unit_bits = unit_bits(params->unit),
                               .max_size = params->max_size,
                               .close = params->close,
                               .far = params->far,
                               .block_bits = params->sparsify,
                               .error_log2 = params->error_log2};
    if (!resolve_gap(params, &goal, fault))
        return false;

    struct sparse_size size = {params->has_rows ? params->rows : SPARSE_ANY,
                               params->has_threshold ? params->threshold : SPARSE_ANY,
                               params->has_span ? params->span : SPARSE_ANY};
    if (!sparse_search(&goal, &size)) {
        struct advice advice = advise(params, &goal);
        return sparse_feasible(&goal) ? refuse_size(&goal, size, advice.text, fault)
                                      : refuse_goal(&goal, advice.text, fault);
    }
    PLAN_DEFAULT(params, rows, (uint32_t)size.rows);
    PLAN_DEFAULT(params, threshold, (uint32_t)size.threshold);
    PLAN_DEFAULT(params, span, size.span);

    plan->body_bytes = divide_up(size.rows, 8);
    plan->error_log2 = plan_round_bound(sparse_error(&goal, size));
    promise(&goal, plan);
    return true;
}
