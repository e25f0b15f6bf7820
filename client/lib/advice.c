/* Asking which family suits a comparison. */
#include "client/lib/call.h"
#include "client/lib/params.h"
#include "client/lib/result.h"

/* Each line stands alone, so it repeats what `whole` says of all the candidates. */
static json_t *candidate_line(json_t *whole, size_t index, struct pph_fault *fault)
{
    json_t *candidate = json_array_get(json_object_get(whole, "candidates"), index);
    json_t *plan = json_object_get(candidate, "plan");
    json_t *line = plan ? json_copy(plan) : json_object();

    json_object_del(candidate, "plan");
    bool recommended = json_is_true(json_object_get(candidate, "recommended"));
    if (json_object_update_missing(line, candidate) ||
        json_object_set_new(line, "recommended", json_boolean(recommended)) ||
        json_object_set(line, "reason", json_object_get(whole, "reason")) ||
        json_object_set(line, "notes", json_object_get(whole, "notes"))) {
        json_decref(line);
        (void)pph_fail_memory(fault);
        return NULL;
    }
    return line;
}

static pph_candidate *take_candidate(pph_client *client, const Pph__V1__Candidate *message)
{
    if (!message->family ||
        (message->plan ? !message->has_relative_cost : !message->refusal || message->recommended)) {
        (void)pph_fail_answer(&client->fault, "a candidate is incomplete");
        return NULL;
    }
    pph_candidate *candidate = pph_result_array(client, 1, sizeof *candidate);
    if (!candidate)
        return NULL;
    *candidate = (pph_candidate){
        .family = message->family,
        .recommended = message->recommended,
        .relative_cost = message->relative_cost,
        .refusal = message->plan ? NULL : message->refusal,
    };
    if (message->plan && !pph_result_description(client, message->plan, false, &candidate->plan))
        return NULL;
    return candidate;
}

static bool take_advice(pph_client *client, const Pph__V1__Advice *message,
                        const pph_advice **result)
{
    if (!message->reason)
        return pph_fail_answer(&client->fault, "advice comes with no reason");

    pph_advice *advice = pph_result_array(client, 1, sizeof *advice);
    pph_candidate **array = pph_result_array(client, message->n_candidates, sizeof *array);
    if (!advice || !array)
        return false;
    *advice = (pph_advice){
        .candidates = (const pph_candidate *const *)array,
        .candidate_count = message->n_candidates,
        .reason = message->reason,
        .notes = (const char *const *)message->notes,
        .note_count = message->n_notes,
    };
    *result = advice;

    json_t *whole = pph_result_object(client, &message->base);
    bool ok = whole != NULL;
    for (size_t i = 0; ok && i < message->n_candidates; i++) {
        array[i] = take_candidate(client, message->candidates[i]);
        ok = array[i] &&
             pph_result_line(client, candidate_line(whole, i, &client->fault), &array[i]->json);
    }
    json_decref(whole);
    return ok;
}

pph_status pph_advise(pph_client *client, const char *const *need, const pph_advice **advice)
{
    struct pph_arena arena = {0};
    json_t *object = pph_params_object(need, &arena, &client->fault);
    Pph__V1__Need *parsed =
        object ? pph_json_to_message(object, &pph__v1__need__descriptor, &arena, &client->fault)
               : NULL;
    Pph__V1__Request request = PPH_REQUEST(ADVISE, advise, parsed);

    const Pph__V1__Response *response =
        parsed ? pph_call(client, &request, PPH_RESULT(ADVICE)) : NULL;
    json_decref(object);
    pph_arena_free(&arena);
    return pph_client_status(client, response && take_advice(client, response->advice, advice));
}
