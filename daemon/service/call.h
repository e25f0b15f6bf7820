/* One request on its way to an answer, and the handlers that take it there. */
#ifndef PPHD_SERVICE_CALL_H
#define PPHD_SERVICE_CALL_H

#include "daemon/service/registry.h"
#include "daemon/service/service.h"

struct call {
    const struct service *service;
    struct pph_arena arena; /* holds the request and the response */
    const Pph__V1__Request *request;
    struct instance *instance; /* the one that the request names, if its route finds one */
    Pph__V1__Response response;
    struct pph_fault fault;
};

/* Fills in the response's result and returns true, or sets the fault. */
typedef bool handler(struct call *call);

struct route {
    handler *handle;
    const char *(*instance_name)(const Pph__V1__Request *request); /* optional */
    bool (*is_quick)(const struct call *call); /* to run on the event loop; NULL for never */
};

/* NULL for a call that has no handler. Streams and fragments are the session's own business. */
const struct route *route_find(Pph__V1__Request__CallCase call);

handler handle_info, handle_families;
handler handle_plan, handle_advise, handle_create, handle_list, handle_show, handle_remove,
    handle_export, handle_import;
handler handle_hash, handle_compare, handle_estimate, handle_update, handle_repair;

bool hash_is_quick(const struct call *call);

/* Whether an answer of `size` bytes is within the limit on messages. */
bool call_may_answer(struct call *call, uint64_t size);

/*
 * Makes `message` the result, as the member `name` of the oneof, whose case is `NAME`.
 * A NULL message means that memory ran out.
 */
#define call_result(call, NAME, name, message)                                                     \
    ((call)->response.result_case = PPH__V1__RESPONSE__RESULT_##NAME,                              \
     ((call)->response.name = (message)) != NULL || pph_fail_memory(&(call)->fault))

/* Likewise with a new, empty message of the type `type`, for the handler to fill. */
#define call_new_result(call, NAME, name, type)                                                    \
    call_result(call, NAME, name, pph_arena_message(&(call)->arena, &pph__v1__##type##__descriptor))

#endif
