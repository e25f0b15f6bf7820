/* A backup, from the daemon to a descriptor, one chunk at a time. */
#include <string.h>

#include "client/lib/call.h"
#include "client/lib/sink.h"
#include "client/lib/source.h"

static bool save(pph_client *client, int fd, ProtobufCBinaryData data, uint64_t *done)
{
    int error = pph_sink_write(fd, data.data, data.len);

    if (error)
        return pph_fail(&client->fault, LOCAL_FAULT(FILE), "cannot write the backup: %s",
                        strerror(error));
    *done += data.len;
    return pph_source_report(client, *done, 0);
}

/* An answer cannot be cut short, so after a failure of our own the rest is read and dropped. */
pph_status pph_backup(pph_client *client, int fd)
{
    Pph__V1__Empty empty = PPH__V1__EMPTY__INIT;
    Pph__V1__Request request = PPH_REQUEST(BACKUP, backup, &empty);
    uint64_t done = 0;
    bool ok = true;

    for (const Pph__V1__Response *part = pph_call(client, &request, PPH_RESULT(CHUNK)); part;
         part = pph_call_receive(client, PPH_RESULT(CHUNK))) {
        ok = ok && save(client, fd, part->chunk->data, &done);
        if (part->chunk->last)
            return pph_client_status(
                client, ok && (done || pph_fail_answer(&client->fault, "a backup is empty")));
    }
    return pph_client_status(client, false);
}
