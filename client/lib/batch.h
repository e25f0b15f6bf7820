/* What streams share with batches: the answer to both is a Values message. */
#ifndef PPH_LIB_BATCH_H
#define PPH_LIB_BATCH_H

#include "client/lib/client.h"

/* Receives the answer to a call that had one input. */
bool pph_batch_receive_one(pph_client *client, pph_bytes *value);

/* A batch of one, from start to end, on an idle client. */
bool pph_batch_hash_one(pph_client *client, const char *name, const void *data, size_t size,
                        pph_bytes *value);

#endif
