/* Calls on digests and sketches. */
#include "daemon/family/digest.h"
#include "daemon/service/call.h"

bool handle_compare(struct call *call)
{
    const Pph__V1__Compare *request = call->request->compare;

    return call_new_result(call, COMPARISON, comparison, comparison) &&
           digest_compare(call->instance->function, request->a, request->b,
                          call->response.comparison, &call->arena, &call->fault);
}

bool handle_estimate(struct call *call)
{
    const Pph__V1__Compare *request = call->request->estimate;

    return call_new_result(call, ESTIMATE, estimate, estimate) &&
           digest_estimate(call->instance->function, request->a, request->b,
                           call->response.estimate, &call->arena, &call->fault);
}

bool handle_update(struct call *call)
{
    const struct function *function = call->instance->function;
    size_t size = function->design.output_bytes;
    ProtobufCBinaryData digest = {size, pph_arena_alloc(&call->arena, size)};

    if (!call_new_result(call, VALUES, values, values))
        return false;

    Pph__V1__Values *values = call->response.values;
    values->n_values = 1;
    values->values = pph_arena_copy(&call->arena, &digest, sizeof digest);
    if (!digest.data || !values->values)
        return pph_fail_memory(&call->fault);
    return digest_update(function, call->request->update, digest.data, &call->fault);
}

bool handle_repair(struct call *call)
{
    return call_new_result(call, MENDING, mending, mending) &&
           digest_repair(call->instance->function, call->request->repair, call->response.mending,
                         &call->arena, &call->fault);
}
