/* Where instances are kept. A store holds bytes, and knows nothing of what they mean. */
#ifndef PPHD_STORE_STORE_H
#define PPHD_STORE_STORE_H

#include "proto/fault.h"

struct store_instance {
    const char *name;
    ProtobufCBinaryData record, request;
};

typedef bool store_visit(void *context, const struct store_instance *instance,
                         struct pph_fault *fault);

/* One thread at a time. A change is durable when its call returns true, and otherwise not made. */
struct store {
    bool (*each)(struct store *store, store_visit *visit, void *context, struct pph_fault *fault);
    bool (*insert)(struct store *store, const struct store_instance *instance,
                   struct pph_fault *fault);
    bool (*remove)(struct store *store, const char *name, struct pph_fault *fault);
    void (*close)(struct store *store);
};

/* Opens or creates state.db. A file that is damaged, foreign or newer is refused untouched. */
struct store *store_open_sqlite(const char *folder, struct pph_fault *fault);

#endif
