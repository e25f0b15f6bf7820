#include "daemon/family/advice.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "daemon/family/plan.h"
#include "daemon/family/positions.h"
#include "proto/reflect.h"

#define GUARANTEE(name) PPH__V1__GUARANTEE__GUARANTEE_##name

static const char *const names[ADVICE_CANDIDATES] = {"exact", "expander", "sparse", "syndrome"};

/* Each proven guarantee implies those before it. */
static const Pph__V1__Guarantee ladder[] = {GUARANTEE(OBLIVIOUS), GUARANTEE(DOUBLE_ORACLE),
                                            GUARANTEE(DIRECT_ACCESS)};

static struct pph_word guarantee_word(Pph__V1__Guarantee guarantee)
{
    return pph_enum_word(&pph__v1__guarantee__descriptor, (int)guarantee);
}

static size_t rung_of(const char *word)
{
    size_t rung = 0;

    while (rung < COUNT_OF(ladder) && strcmp(guarantee_word(ladder[rung]).text, word) != 0)
        rung++;
    return rung;
}

/* Gives the family whichever of the need's parameters it has. NULL without memory. */
static Pph__V1__Params *request_for(const char *name, const Pph__V1__Need *need,
                                    struct pph_arena *arena)
{
    const ProtobufCFieldDescriptor *member =
        protobuf_c_message_descriptor_get_field_by_name(&pph__v1__params__descriptor, name);
    Pph__V1__Params *params = pph_arena_message(arena, &pph__v1__params__descriptor);
    ProtobufCMessage *body = pph_arena_message(arena, member->descriptor);
    if (!params || !body)
        return NULL;

    *(ProtobufCMessage **)pph_field_value(&params->base, member) = body;
    pph_field_mark(&params->base, member);
    for (unsigned i = 0; i < pph__v1__need__descriptor.n_fields; i++) {
        const ProtobufCFieldDescriptor *from = &pph__v1__need__descriptor.fields[i];
        const ProtobufCFieldDescriptor *to =
            protobuf_c_message_descriptor_get_field_by_name(body->descriptor, from->name);
        if (!to || !pph_field_count(&need->base, from))
            continue;
        memcpy(pph_field_value(body, to), pph_field_value(&need->base, from),
               from->type == PROTOBUF_C_TYPE_MESSAGE ? sizeof(void *) : sizeof(uint64_t));
        pph_field_mark(body, to);
    }
    return params;
}

/* Leaves the modelled nanoseconds for the longest input as the cost. False without memory. */
static bool try_family(struct candidate *candidate, const Pph__V1__Need *need,
                       struct pph_arena *arena)
{
    const Pph__V1__Params *request = request_for(candidate->name, need, arena);
    if (!request)
        return false;
    if (!design_make(&candidate->design, request, arena, &candidate->refusal)) {
        /* The candidate has the family's name already. */
        char *text = candidate->refusal.text, *colon = strstr(text, ": ");
        if (colon)
            memmove(text, colon + 2, strlen(colon + 2) + 1);
        return candidate->refusal.code != FAULT(NO_MEMORY);
    }

    double bound = candidate->design.plan.error_log2;
    if (need->has_error_log2 && bound > need->error_log2) {
        pph_fault_set(&candidate->refusal, FAULT(INFEASIBLE),
                      "its bound at this size is 2^%g, weaker than error_log2=%g", bound,
                      need->error_log2);
        return true;
    }
    struct function *function =
        function_new(&candidate->design, (const uint8_t[PPH_SEED_BYTES]){0});
    if (!function)
        return false;
    candidate->feasible = true;
    candidate->relative_cost = function_cost(function, 1, need->max_size);
    function_free(function);
    return true;
}

static void scale_costs(struct advice *advice)
{
    double least = INFINITY;

    for (size_t i = 0; i < ADVICE_CANDIDATES; i++)
        if (advice->candidates[i].feasible)
            least = fmin(least, advice->candidates[i].relative_cost);
    for (size_t i = 0; i < ADVICE_CANDIDATES; i++)
        advice->candidates[i].relative_cost =
            round(10 * advice->candidates[i].relative_cost / least) / 10;
}

static struct candidate *smallest(struct advice *advice, size_t least_rung)
{
    struct candidate *best = NULL;

    for (size_t i = 0; i < ADVICE_CANDIDATES; i++) {
        struct candidate *candidate = &advice->candidates[i];
        if (candidate->feasible &&
            rung_of(guarantee_word(candidate->design.plan.guarantee).text) >= least_rung &&
            (!best || candidate->design.output_bytes < best->design.output_bytes))
            best = candidate;
    }
    return best;
}

/* Unless told otherwise, it prefers a guarantee that survives an adversary who sees digests. */
static void recommend(struct advice *advice, const Pph__V1__Need *need)
{
    struct candidate *best = smallest(advice, need->guarantee ? rung_of(need->guarantee) : 1);
    const char *why = need->guarantee ? "has the smallest digest with the guarantee asked for"
                                      : "has the smallest digest of those that hold against an "
                                        "adversary who sees digests";

    if (!best && !need->guarantee) {
        best = smallest(advice, 0);
        why = "has the smallest digest; none here holds against an adversary who sees digests";
    }
    if (!best) {
        snprintf(advice->reason, sizeof advice->reason, "No family gives this%s.",
                 need->guarantee ? " with the guarantee asked for" : "");
        return;
    }
    best->recommended = true;
    snprintf(advice->reason, sizeof advice->reason, "%s %s.", best->name, why);
    if (best->design.plan.guarantee != GUARANTEE(DIRECT_ACCESS))
        advice->notes[advice->note_count++] =
            "Its seed must stay secret. If an adversary may learn it, add guarantee=direct-access.";
    if (best->design.output_bytes >= need->max_size)
        advice->notes[advice->note_count++] =
            "The digest is no smaller than the input: comparing the inputs themselves is better.";
}

/* Theorem 16 is for a gap of sqrt(n) about n/2. A narrower gap inside that one is no easier. */
static void note_lower_bound(struct advice *advice, const Pph__V1__Need *need)
{
    double bits = 8 * (double)need->max_size, root = sqrt(bits);
    double reach = fmax(bits / 2 - (double)need->close, (double)need->far - bits / 2);

    if (unit_bits(need->unit) != 1 || reach > 2 * root)
        return;
    advice->notes[advice->note_count++] =
        reach <= root / 2
            ? "Nothing can compress this: for n bits and a gap of sqrt(n) around n/2, no digest "
              "shorter than the input has a negligible error (Boyle, LaVigne and Vaikuntanathan, "
              "Theorem 16)."
            : "This is close to a gap of sqrt(n) around n/2, for n bits, where nothing can "
              "compress with a negligible error (Boyle, LaVigne and Vaikuntanathan, Theorem 16).";
}

static bool resolve(Pph__V1__Need *need, struct pph_arena *arena, struct pph_fault *fault)
{
    struct plan unused;

    if (!unit_resolve(&need->unit, arena, fault) ||
        !plan_max_size(&need->has_max_size, &need->max_size, &unused, fault) ||
        (need->has_error_log2 &&
         !plan_real("error_log2", &need->error_log2, ERROR_LOG2_FLOOR, -1, fault)))
        return false;
    if (!need->has_close)
        return plan_needs_close(fault);
    if (!plan_range("close", need->close, 0, 8 * need->max_size, fault))
        return false;
    PLAN_DEFAULT(need, far, max_u64(4 * need->close, 1));
    if (need->far <= need->close)
        return pph_fail(fault, FAULT(BAD_ARGUMENT),
                        "far=%" PRIu64 " must be more than close=%" PRIu64, need->far, need->close);
    return !need->guarantee || rung_of(need->guarantee) < COUNT_OF(ladder) ||
           pph_fail(fault, FAULT(BAD_ARGUMENT),
                    "guarantee must be oblivious, double-oracle or direct-access, not '%.64s'",
                    need->guarantee);
}

bool advice_make(struct advice *advice, const Pph__V1__Need *need, struct pph_arena *arena,
                 struct pph_fault *fault)
{
    Pph__V1__Need resolved = *need;

    *advice = (struct advice){0};
    if (!resolve(&resolved, arena, fault))
        return false;
    for (size_t i = 0; i < ADVICE_CANDIDATES; i++) {
        advice->candidates[i].name = names[i];
        if (!try_family(&advice->candidates[i], &resolved, arena))
            return pph_fail_memory(fault);
    }
    if (!plan_in_time(fault))
        return false;
    scale_costs(advice);
    note_lower_bound(advice, &resolved);
    recommend(advice, &resolved);
    return true;
}
