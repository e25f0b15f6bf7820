#include "client/cli/advice.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "client/cli/table.h"
#include "common/bytes.h"

static void print_table(const pph_advice *advice)
{
    size_t width = strlen("FAMILY");

    for (size_t i = 0; i < advice->candidate_count; i++)
        width = max_zu(width, strlen(advice->candidates[i]->family));
    printf("%-*s  %10s  %-13s  %10s  %8s\n", (int)width, "FAMILY", "BYTES", "GUARANTEE",
           "ERROR_LOG2", "COST");
    for (size_t i = 0; i < advice->candidate_count; i++) {
        const pph_candidate *candidate = advice->candidates[i];
        const pph_description *plan = candidate->plan;

        printf("%-*s  ", (int)width, candidate->family);
        if (plan)
            printf("%10" PRIu64 "  %-13s  %10.1f  %7.1fx\n", plan->output_bytes, plan->guarantee,
                   plan->error_log2, candidate->relative_cost);
        else
            print_wrapped(candidate->refusal, width + 2);
    }
}

/* In the form that `pph create NAME` takes. */
static bool print_recommendation(const pph_advice *advice)
{
    for (size_t i = 0; i < advice->candidate_count; i++) {
        if (!advice->candidates[i]->recommended)
            continue;
        const pph_description *plan = advice->candidates[i]->plan;
        json_t *object = parse_json(plan->json);

        if (!object)
            return false;
        printf("\nRecommended: %s ", plan->family);
        table_print_value(json_object_get(object, "params"));
        json_decref(object);
        return true;
    }
    printf("\nRecommended: none");
    return true;
}

bool advice_print(struct session *session, const char *const *need)
{
    const pph_advice *advice;

    if (!session_check(session, pph_advise(session->client, need, &advice), NULL))
        return false;
    if (OPTION(session, JSON)) {
        for (size_t i = 0; i < advice->candidate_count; i++)
            puts(advice->candidates[i]->json);
        return true;
    }
    print_table(advice);
    if (!print_recommendation(advice))
        return false;
    printf("\n  ");
    print_wrapped(advice->reason, 2);
    for (size_t i = 0; i < advice->note_count; i++) {
        printf("\nNote: ");
        print_wrapped(advice->notes[i], strlen("Note: "));
    }
    return true;
}
