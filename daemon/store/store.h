/* Where instances and tokens are kept. A store holds bytes, and knows nothing of what they mean. */
#ifndef PPHD_STORE_STORE_H
#define PPHD_STORE_STORE_H

#include "proto/fault.h"

#define STORE_FILE "state.db"

enum store_table {
    STORE_INSTANCES, /* a row's `extra` is the request that made it */
    STORE_TOKENS     /* and here, hashes of its secret and of the row */
};

struct store_row {
    const char *name;
    ProtobufCBinaryData record, extra;
};

typedef bool store_visit(void *context, const struct store_row *row, struct pph_fault *fault);

/* Any thread may call it. A change is durable when its call returns true, and otherwise not made.
 */
struct store {
    /* By name. */
    bool (*each)(struct store *store, enum store_table table, store_visit *visit, void *context,
                 struct pph_fault *fault);
    bool (*insert)(struct store *store, enum store_table table, const struct store_row *row,
                   struct pph_fault *fault);
    bool (*remove)(struct store *store, enum store_table table, const char *name,
                   struct pph_fault *fault);

    /* A descriptor from which to read a consistent copy of everything, or -1. */
    int (*snapshot)(struct store *store, struct pph_fault *fault);

    void (*close)(struct store *store);
};

/* Opens or creates a file in `folder`. One that is damaged, foreign or newer is refused untouched.
 */
struct store *store_open_sqlite(const char *folder, const char *file, struct pph_fault *fault);

#endif
