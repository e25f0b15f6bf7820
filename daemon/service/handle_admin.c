/* Calls on tokens, and backups. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/log.h"
#include "daemon/service/access.h"
#include "daemon/service/call.h"
#include "daemon/store/checksum.h"

enum {
    BACKUP_CHUNK_BYTES = 256 << 10
};

bool handle_create_token(struct call *call)
{
    const Pph__V1__Token *asked = call->request->create_token;

    if (!call_result(call, TOKEN, token, pph_arena_copy(&call->arena, asked, sizeof *asked)) ||
        !access_create(call->service->access, call->response.token, &call->arena, &call->fault))
        return false;
    call->has_changed = true;
    log_info("token %s created by %s", asked->name, call->grant->token->name);
    return true;
}

bool handle_list_tokens(struct call *call)
{
    return call_result(call, TOKENS, tokens, access_list(call->service->access, &call->arena)) &&
           call_may_answer(call, protobuf_c_message_get_packed_size(&call->response.base));
}

bool handle_revoke_token(struct call *call)
{
    const char *name = call->request->revoke_token->name;

    if (!call_new_result(call, DONE, done, empty) ||
        !access_revoke(call->service->access, name, &call->fault))
        return false;
    call->has_changed = true;
    log_info("token %s revoked by %s", name, call->grant->token->name);
    return true;
}

struct backup {
    struct flow flow;
    int fd;
};

static bool next_chunk(struct call *call)
{
    const struct backup *backup = container_of(call->flow, struct backup, flow);

    if (!call_may_answer(call, BACKUP_CHUNK_BYTES) || !call_new_result(call, CHUNK, chunk, chunk))
        return false;

    Pph__V1__Chunk *chunk = call->response.chunk;
    chunk->data.data = pph_arena_alloc(&call->arena, BACKUP_CHUNK_BYTES);
    if (!chunk->data.data)
        return pph_fail_memory(&call->fault);
    ssize_t got = read(backup->fd, chunk->data.data, BACKUP_CHUNK_BYTES);
    if (got < 0)
        return pph_fail(&call->fault, FAULT(STORAGE), "cannot read the backup: %s",
                        strerror(errno));
    chunk->has_data = true;
    chunk->has_last = chunk->last = got == 0;
    chunk->data.len = chunk->last ? CHECKSUM_BYTES : (size_t)got;
    return !chunk->last || checksum_make(backup->fd, chunk->data.data, &call->fault);
}

static void close_backup(struct flow *flow)
{
    struct backup *backup = container_of(flow, struct backup, flow);

    close(backup->fd);
    free(backup);
}

bool handle_backup(struct call *call)
{
    struct store *store = call->service->store;
    struct backup *backup = malloc(sizeof *backup);
    if (!backup)
        return pph_fail_memory(&call->fault);

    *backup = (struct backup){{next_chunk, close_backup}, store->snapshot(store, &call->fault)};
    if (backup->fd < 0) {
        free(backup);
        return false;
    }
    log_info("backup taken by %s", call->grant->token->name);
    call->flow = &backup->flow;
    return next_chunk(call);
}
