/* Calls on digests and sketches. */
#include "daemon/service/call.h"

static bool digest_of(struct call *call, const Pph__V1__Operand *operand, const char *name,
                      ProtobufCBinaryData *digest)
{
    const struct function *function = call->instance->function;

    if (!operand || operand->form_case == PPH__V1__OPERAND__FORM__NOT_SET)
        return pph_fail(&call->fault, FAULT(BAD_ARGUMENT),
                        "operand %s: it has neither a digest nor an input", name);
    if (operand->form_case == PPH__V1__OPERAND__FORM_DIGEST) {
        *digest = operand->digest;
        return true;
    }
    if (!function_takes(function, operand->input.len, &call->fault))
        return pph_fail_in(&call->fault, "operand %s", name);
    digest->len = function->design.output_bytes;
    digest->data = pph_arena_alloc(&call->arena, digest->len);
    return (digest->data && function_hash(function, &operand->input, 1, digest->data)) ||
           pph_fail_memory(&call->fault);
}

static bool digests_of(struct call *call, const Pph__V1__Compare *operands, ProtobufCBinaryData *a,
                       ProtobufCBinaryData *b)
{
    return digest_of(call, operands->a, "a", a) && digest_of(call, operands->b, "b", b);
}

bool handle_compare(struct call *call)
{
    ProtobufCBinaryData a, b;

    return digests_of(call, call->request->compare, &a, &b) &&
           call_new_result(call, COMPARISON, comparison, comparison) &&
           function_compare(call->instance->function, a, b, call->response.comparison, &call->arena,
                            &call->fault);
}

bool handle_estimate(struct call *call)
{
    ProtobufCBinaryData a, b;

    return digests_of(call, call->request->estimate, &a, &b) &&
           call_new_result(call, ESTIMATE, estimate, estimate) &&
           function_estimate(call->instance->function, a, b, call->response.estimate, &call->fault);
}
