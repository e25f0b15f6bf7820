/* Calls about the daemon itself. */
#include "daemon/kernel/kernel.h"
#include "daemon/service/call.h"
#include "proto/reflect.h"

bool handle_info(struct call *call)
{
    struct service *service = call->service;
    Pph__V1__Limits limits;
    Pph__V1__Info info = PPH__V1__INFO__INIT;

    limits_describe(&service->limits, &limits);
    limits.max_frame = call->max_frame;
    limits.max_message = call->max_message;
    limits.max_batch = call->max_batch;

    info.has_format_version = info.has_loops = info.has_workers = true;
    info.has_instances = !call->grant->token->n_instances;
    info.version = PACKAGE_VERSION;
    info.format_version = FORMAT_VERSION;
    info.kernel = (char *)kernel->name;
    info.loops = service->loops;
    info.workers = service->workers;
    info.instances = registry_count(service->registry);
    info.limits = &limits;
    info.has_role = true;
    info.role = call->grant->token->role;
    return call_result(call, INFO, info, pph_arena_clone(&call->arena, &info.base));
}

static Pph__V1__Family *describe_family(const struct family *family, struct pph_arena *arena)
{
    const ProtobufCFieldDescriptor *member =
        protobuf_c_message_descriptor_get_field(&pph__v1__params__descriptor, family->id);
    const ProtobufCMessageDescriptor *params = member->descriptor;
    Pph__V1__Family out = PPH__V1__FAMILY__INIT;

    out.has_kind = out.has_guarantee = true;
    out.name = pph_arena_string(arena, pph_field_word(member).text);
    out.kind = family->kind;
    out.guarantee = family->guarantee;
    out.summary = (char *)family->summary;
    out.parameters = pph_arena_array(arena, params->n_fields, sizeof *out.parameters);
    if (!out.name || !out.parameters)
        return NULL;
    for (; out.n_parameters < params->n_fields; out.n_parameters++)
        out.parameters[out.n_parameters] = (char *)params->fields[out.n_parameters].name;
    return pph_arena_copy(arena, &out, sizeof out);
}

bool handle_families(struct call *call)
{
    if (!call_new_result(call, FAMILIES, families, families))
        return false;

    Pph__V1__Families *out = call->response.families;
    while (families[out->n_families])
        out->n_families++;
    out->families = pph_arena_array(&call->arena, out->n_families, sizeof *out->families);
    bool ok = out->families != NULL;
    for (size_t i = 0; ok && i < out->n_families; i++) {
        out->families[i] = describe_family(families[i], &call->arena);
        ok = out->families[i] != NULL;
    }
    return ok || pph_fail_memory(&call->fault);
}
