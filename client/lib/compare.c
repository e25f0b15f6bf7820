/* Calls on a pair of digests or sketches. */
#include "client/lib/call.h"
#include "client/lib/result.h"

static Pph__V1__Operand digest_operand(pph_span digest)
{
    return (Pph__V1__Operand){
        .base = PROTOBUF_C_MESSAGE_INIT(&pph__v1__operand__descriptor),
        .form_case = PPH__V1__OPERAND__FORM_DIGEST,
        .digest = {digest.size, (uint8_t *)digest.data},
    };
}

static const Pph__V1__Response *ask(pph_client *client, const char *name, pph_span a, pph_span b,
                                    Pph__V1__Response__ResultCase expected)
{
    Pph__V1__Operand first = digest_operand(a), second = digest_operand(b);
    Pph__V1__Compare pair = PPH__V1__COMPARE__INIT;
    Pph__V1__Request compare = PPH_REQUEST(COMPARE, compare, &pair);
    Pph__V1__Request estimate = PPH_REQUEST(ESTIMATE, estimate, &pair);

    pair.name = (char *)name;
    pair.a = &first;
    pair.b = &second;
    return pph_call(client, expected == PPH_RESULT(ESTIMATE) ? &estimate : &compare, expected);
}

static bool take_comparison(pph_client *client, const Pph__V1__Comparison *message,
                            const pph_comparison **result)
{
    if (!message->has_verdict)
        return pph_fail_answer(&client->fault, "a comparison has no verdict");

    pph_comparison *comparison = pph_result_array(client, 1, sizeof *comparison);
    if (!comparison)
        return false;
    *comparison = (pph_comparison){
        .verdict = message->verdict == PPH__V1__VERDICT__VERDICT_CLOSE ? PPH_CLOSE : PPH_FAR,
        .at_least = message->at_least,
        .has_estimate = message->has_estimate,
        .estimate = message->estimate,
    };
    *result = comparison;
    return pph_result_json(client, &message->base, &comparison->json);
}

pph_status pph_compare(pph_client *client, const char *name, const void *a, size_t a_size,
                       const void *b, size_t b_size, const pph_comparison **comparison)
{
    const Pph__V1__Response *response =
        ask(client, name, (pph_span){a, a_size}, (pph_span){b, b_size}, PPH_RESULT(COMPARISON));

    bool ok = response && take_comparison(client, response->comparison, comparison);
    return pph_client_status(client, ok);
}

static bool take_estimate(pph_client *client, const Pph__V1__Estimate *message,
                          const pph_estimation **result)
{
    if (!message->has_estimate || !message->has_low || !message->has_high)
        return pph_fail_answer(&client->fault, "an estimate is incomplete");

    pph_estimation *estimation = pph_result_array(client, 1, sizeof *estimation);
    if (!estimation)
        return false;
    *estimation =
        (pph_estimation){.estimate = message->estimate, .low = message->low, .high = message->high};
    *result = estimation;
    return pph_result_json(client, &message->base, &estimation->json);
}

pph_status pph_estimate(pph_client *client, const char *name, const void *a, size_t a_size,
                        const void *b, size_t b_size, const pph_estimation **estimation)
{
    const Pph__V1__Response *response =
        ask(client, name, (pph_span){a, a_size}, (pph_span){b, b_size}, PPH_RESULT(ESTIMATE));

    bool ok = response && take_estimate(client, response->estimate, estimation);
    return pph_client_status(client, ok);
}
