#include "daemon/service/call.h"

#include <inttypes.h>

#include "common/bytes.h"

static bool always(const struct call *call)
{
    (void)call;
    return true;
}

static const char *hash_name(const Pph__V1__Request *request)
{
    return request->hash->name;
}

static const char *compare_name(const Pph__V1__Request *request)
{
    return request->compare->name;
}

static const char *update_name(const Pph__V1__Request *request)
{
    return request->update->name;
}

static const char *repair_name(const Pph__V1__Request *request)
{
    return request->repair->name;
}

static const char *plain_name(const Pph__V1__Request *request)
{
    return request->show->name;
}

#define CALL(name) PPH__V1__REQUEST__CALL_##name

static const struct route routes[] = {
    [CALL(HASH)] = {handle_hash, hash_name, hash_is_quick},
    [CALL(COMPARE)] = {handle_compare, compare_name, NULL},
    [CALL(ESTIMATE)] = {handle_estimate, compare_name, NULL},
    [CALL(UPDATE)] = {handle_update, update_name, NULL},
    [CALL(REPAIR)] = {handle_repair, repair_name, NULL},
    [CALL(HELLO)] = {handle_info, NULL, always},
    [CALL(INFO)] = {handle_info, NULL, always},
    [CALL(FAMILIES)] = {handle_families, NULL, always},
    [CALL(PLAN)] = {handle_plan, NULL, NULL},
    [CALL(ADVISE)] = {handle_advise, NULL, NULL},
    [CALL(CREATE)] = {handle_create, NULL, NULL},
    [CALL(LIST)] = {handle_list, NULL, NULL},
    [CALL(SHOW)] = {handle_show, plain_name, always},
    [CALL(REMOVE_INSTANCE)] = {handle_remove, NULL, NULL},
    [CALL(EXPORT_INSTANCE)] = {handle_export, plain_name, NULL},
    [CALL(IMPORT_INSTANCE)] = {handle_import, NULL, NULL},
};

const struct route *route_find(Pph__V1__Request__CallCase call)
{
    return (size_t)call < COUNT_OF(routes) && routes[call].handle ? &routes[call] : NULL;
}

bool call_may_answer(struct call *call, uint64_t size)
{
    uint32_t limit = call->service->limits.max_message;

    return size <= limit ||
           pph_fail(&call->fault, FAULT(LIMIT),
                    "the answer would take %" PRIu64 " bytes, more than max_message=%" PRIu32, size,
                    limit);
}
