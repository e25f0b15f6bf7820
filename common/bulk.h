#ifndef PPH_COMMON_BULK_H
#define PPH_COMMON_BULK_H

#include <stdlib.h>
#include <sys/mman.h>

/* malloc, for memory that is written densely. Huge pages spare a large block most faults. */
static inline void *bulk_alloc(size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t huge_page = 2 << 20;
    void *memory;

    if (size >= 2 * huge_page) {
        if (posix_memalign(&memory, huge_page, size))
            return NULL;
        madvise(memory, size - size % huge_page, MADV_HUGEPAGE);
        return memory;
    }
#endif
    return malloc(size);
}

#endif
