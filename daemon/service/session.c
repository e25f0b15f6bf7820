#include "daemon/service/session.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/service/access.h"
#include "daemon/service/call.h"
#include "daemon/service/stream.h"
#include "proto/frame.h"
#include "proto/reflect.h"

#define CALL(name) PPH__V1__REQUEST__CALL_##name

/* Stands for no call in `continues`. */
#define NOTHING PPH__V1__REQUEST__CALL__NOT_SET

struct id {
    bool known;
    uint64_t value;
};

struct session {
    struct host *host;
    bool admitted, busy, broken;

    struct call call;
    const struct route *route;
    struct job job;
    bool handled;

    /*
     * A call of many frames. Once it has failed, and been answered, `continues` stays so that
     * the rest of its frames are dropped.
     */
    Pph__V1__Request__CallCase continues; /* with chunks or with fragments */
    struct id long_id;
    bool dropping;
    struct stream *stream;
    struct pph_buf fragments;
    const Pph__V1__Request *waiting; /* it interrupted a stream, which must be answered first */
};

static void dispatch(struct session *session, const Pph__V1__Request *request);

static struct id id_of(const Pph__V1__Request *request)
{
    return (struct id){request->has_id, request->id};
}

static bool put_response(struct session *session, struct id id, Pph__V1__Response *response)
{
    response->has_id = id.known;
    response->id = id.value;
    return pph_frame_put_response(&session->host->out, response);
}

static void answer_error(struct session *session, struct id id, const struct pph_fault *fault)
{
    Pph__V1__Response response = PPH__V1__RESPONSE__INIT;
    Pph__V1__Error error = PPH__V1__ERROR__INIT;

    error.has_code = true;
    error.code = fault->code;
    error.message = (char *)fault->text;
    response.result_case = PPH__V1__RESPONSE__RESULT_ERROR;
    response.error = &error;
    session->broken |= !put_response(session, id, &response);
}

static void answer(struct session *session, struct id id, Pph__V1__Response *response)
{
    if (put_response(session, id, response) || pph_fail_memory(&session->call.fault))
        return;
    answer_error(session, id, &session->call.fault);
}

static bool has_unknown_field(const ProtobufCMessage *message)
{
    return message->n_unknown_fields != 0;
}

/* Ignoring a field of a later version would answer a different question than was asked. */
static bool understand(const Pph__V1__Request *request, struct pph_fault *fault)
{
    const ProtobufCMessage *where = has_unknown_field(&request->base) ? &request->base : NULL;

    if (!where && request->call_case != NOTHING && request->call_case != CALL(HELLO))
        where = pph_message_find(&request->info->base, has_unknown_field);
    return !where ||
           pph_fail(fault, FAULT(UNSUPPORTED), "this daemon knows no field %" PRIu32 " in %s",
                    where->unknown_fields[0].tag, where->descriptor->short_name);
}

/* Keeps the instance from one call to the next, which spares a pipeline the registry's lock. */
static bool find_instance(struct call *call, const char *name)
{
    if (call->instance && name && !strcmp(call->instance->name, name))
        return true;
    instance_release(call->instance);
    call->instance = registry_find(call->service->registry, name, &call->fault);
    return call->instance != NULL;
}

static void forget_instance(struct call *call)
{
    instance_release(call->instance);
    call->instance = NULL;
}

/* ---- Streams */

static void advance_stream(struct session *session)
{
    enum stream_state state = stream_advance(session->stream);

    session->busy = state == STREAM_BUSY;
    if (state == STREAM_DONE) {
        Pph__V1__Response response = PPH__V1__RESPONSE__INIT;
        Pph__V1__Values values = PPH__V1__VALUES__INIT;
        ProtobufCBinaryData value = stream_value(session->stream);

        values.n_values = 1;
        values.values = &value;
        response.result_case = PPH__V1__RESPONSE__RESULT_VALUES;
        response.values = &values;
        answer(session, session->long_id, &response);
    } else if (state == STREAM_FAILED) {
        answer_error(session, session->long_id, stream_fault(session->stream));
        session->dropping = true;
    } else {
        return;
    }
    stream_free(session->stream);
    session->stream = NULL;
}

static void settle(struct session *session)
{
    if (session->busy)
        return;
    pph_arena_reset(&session->call.arena);
    if (session->continues != CALL(FRAGMENT) && session->fragments.base)
        pph_buf_free(&session->fragments);
}

static void stream_woke(void *context)
{
    struct session *session = context;
    const Pph__V1__Request *waiting = session->waiting;

    advance_stream(session);
    if (waiting && !session->busy) {
        session->waiting = NULL;
        dispatch(session, waiting);
    }
    settle(session);
}

static bool open_stream(struct session *session, const Pph__V1__Stream *request)
{
    struct call *call = &session->call;

    if (!find_instance(call, request->name))
        return false;

    const struct function *function = call->instance->function;
    if (!function_has_room(function, request->size_hint, &call->fault) ||
        !call_may_answer(call, function->design.output_bytes))
        return false;
    session->stream =
        stream_new(call->instance, session->host, call->service->workers, stream_woke, session);
    return session->stream || pph_fail_memory(&call->fault);
}

static void take_chunk(struct session *session, const Pph__V1__Chunk *chunk)
{
    if (chunk->last || chunk->cancel)
        session->continues = NOTHING;
    if (session->dropping)
        return;
    if (chunk->cancel) {
        pph_fault_set(&session->call.fault, FAULT(CANCELLED), "the client cancelled the stream");
        stream_fail(session->stream, &session->call.fault);
    } else {
        stream_feed(session->stream, chunk->data, chunk->last);
    }
    advance_stream(session);
}

/* Fails the call of many frames, with the session's fault, unless it has failed already. */
static void fail_long_call(struct session *session)
{
    if (session->stream) {
        stream_fail(session->stream, &session->call.fault);
        session->dropping = true;
        advance_stream(session);
    } else if (!session->dropping) {
        answer_error(session, session->long_id, &session->call.fault);
        session->dropping = true;
        pph_buf_free(&session->fragments);
    }
}

/* ---- Fragments */

static bool add_fragment(struct session *session, ProtobufCBinaryData data)
{
    uint32_t limit = session->call.service->limits.max_message;

    if (pph_buf_size(&session->fragments) + data.len > limit)
        return pph_fail(&session->call.fault, FAULT(LIMIT),
                        "the request is longer than max_message=%" PRIu32, limit);
    return pph_buf_append(&session->fragments, data.data, data.len) ||
           pph_fail_memory(&session->call.fault);
}

static Pph__V1__Request *join_fragments(struct session *session)
{
    struct call *call = &session->call;
    Pph__V1__Request *whole = pph_frame_request(&call->arena, pph_buf_data(&session->fragments),
                                                pph_buf_size(&session->fragments), &call->fault);

    if (!whole || (whole->call_case != CALL(FRAGMENT) && whole->call_case != CALL(CHUNK)))
        return whole;
    pph_fault_set(&call->fault, FAULT(SEQUENCE), "a chunk or a fragment cannot come in fragments");
    return NULL;
}

static void take_fragment(struct session *session, const Pph__V1__Fragment *fragment)
{
    if (fragment->last)
        session->continues = NOTHING;
    if (session->dropping)
        return;
    if (!add_fragment(session, fragment->data)) {
        fail_long_call(session);
    } else if (fragment->last) {
        Pph__V1__Request *whole = join_fragments(session);
        if (whole) {
            whole->has_id = session->long_id.known;
            whole->id = session->long_id.value;
            dispatch(session, whole);
        } else {
            fail_long_call(session);
        }
    }
}

/* ---- Calls of one frame */

static void conclude(struct session *session)
{
    struct call *call = &session->call;

    if (session->handled)
        answer(session, id_of(call->request), &call->response);
    else
        answer_error(session, id_of(call->request), &call->fault);
}

static void run_call(struct job *job)
{
    struct session *session = container_of(job, struct session, job);
    session->handled = session->route->handle(&session->call);
}

static void call_done(struct job *job)
{
    struct session *session = container_of(job, struct session, job);

    session->busy = false;
    conclude(session);
    forget_instance(&session->call); /* the call may have removed it */
    settle(session);
}

static bool find_route(struct session *session, const Pph__V1__Request *request)
{
    struct call *call = &session->call;

    session->route = route_find(request->call_case);
    if (session->route)
        return !session->route->instance_name ||
               find_instance(call, session->route->instance_name(request));
    if (request->call_case == CALL(CHUNK))
        return pph_fail(&call->fault, FAULT(SEQUENCE), "a chunk came with no stream open");
    return pph_fail(&call->fault, FAULT(MALFORMED), "the request has no call in it");
}

static bool admit(struct session *session, const Pph__V1__Request *request)
{
    struct call *call = &session->call;

    if (!understand(request, &call->fault))
        return false;
    if (request->call_case != CALL(HELLO))
        return session->admitted ||
               pph_fail(&call->fault, FAULT(UNAUTHENTICATED), "the first request must be hello");
    session->admitted = access_admit(call->service->access, request->hello->token,
                                     session->host->trusted, &call->fault);
    return session->admitted;
}

static void begin_long_call(struct session *session, const Pph__V1__Request *request)
{
    bool is_stream = request->call_case == CALL(STREAM);

    session->continues = is_stream ? CALL(CHUNK) : CALL(FRAGMENT);
    session->long_id = id_of(request);
    session->dropping = false;
    if (!admit(session, request) || (is_stream && !open_stream(session, request->stream)))
        fail_long_call(session);
    if (!is_stream)
        take_fragment(session, request->fragment);
}

static void dispatch(struct session *session, const Pph__V1__Request *request)
{
    struct call *call = &session->call;

    if (request->call_case == CALL(STREAM) || request->call_case == CALL(FRAGMENT)) {
        begin_long_call(session, request);
        return;
    }
    call->request = request;
    call->response = (Pph__V1__Response)PPH__V1__RESPONSE__INIT;
    if (!admit(session, request) || !find_route(session, request)) {
        answer_error(session, id_of(request), &call->fault);
    } else if (session->route->is_quick && session->route->is_quick(call)) {
        run_call(&session->job);
        conclude(session);
    } else {
        session->busy = true;
        session->host->submit(session->host, &session->job);
    }
}

static void interrupt(struct session *session, const Pph__V1__Request *request)
{
    pph_fault_set(&session->call.fault, FAULT(SEQUENCE), "another call came before the last %s",
                  session->continues == CALL(CHUNK) ? "chunk" : "fragment");
    fail_long_call(session);
    session->continues = NOTHING;
    if (session->busy)
        session->waiting = request;
    else
        dispatch(session, request);
}

static void continue_long_call(struct session *session, const Pph__V1__Request *request)
{
    struct pph_fault *fault = &session->call.fault;
    bool belongs =
        !request->has_id || request->id == session->long_id.value ||
        pph_fail(fault, FAULT(SEQUENCE),
                 "a frame with the id %" PRIu64 " came in the middle of this call", request->id);

    if (!belongs || !understand(request, fault))
        fail_long_call(session);
    if (request->call_case == CALL(CHUNK))
        take_chunk(session, request->chunk);
    else
        take_fragment(session, request->fragment);
}

void session_input(struct session *session, const uint8_t *frame, size_t size)
{
    struct call *call = &session->call;
    const Pph__V1__Request *request = pph_frame_request(&call->arena, frame, size, &call->fault);

    /* A frame that is lost from a call of many fails that call, or its value would be wrong. */
    if (!request && session->continues != NOTHING)
        fail_long_call(session);
    else if (!request)
        answer_error(session, (struct id){0}, &call->fault);
    else if (session->continues == NOTHING)
        dispatch(session, request);
    else if (request->call_case != session->continues)
        interrupt(session, request);
    else
        continue_long_call(session, request);
    settle(session);
}

size_t session_frame_limit(const struct session *session)
{
    return session->admitted ? session->call.service->limits.max_frame : PPH_FRAME_HELLO_LIMIT;
}

void session_refuse_frame(struct session *session, size_t size)
{
    struct pph_fault fault;

    pph_fault_set(&fault, FAULT(LIMIT), "a frame of %zu bytes is over the limit of %zu%s", size,
                  session_frame_limit(session), session->admitted ? "" : " before hello");
    answer_error(session, (struct id){0}, &fault);
}

enum session_state session_state(const struct session *session)
{
    if (session->broken)
        return SESSION_BROKEN;
    if (session->busy)
        return SESSION_BUSY;
    return session->continues == NOTHING ? SESSION_IDLE : SESSION_RECEIVING;
}

void session_rest(struct session *session)
{
    if (session->busy)
        return;
    forget_instance(&session->call);
    pph_arena_free(&session->call.arena);
}

struct session *session_new(const struct service *service, struct host *host)
{
    struct session *session = calloc(1, sizeof *session);
    if (!session)
        return NULL;
    session->host = host;
    session->call.service = service;
    session->job = (struct job){.run = run_call, .done = call_done};
    return session;
}

void session_free(struct session *session)
{
    if (!session)
        return;
    stream_free(session->stream);
    forget_instance(&session->call);
    pph_buf_free(&session->fragments);
    pph_arena_free(&session->call.arena);
    free(session);
}
