#include "tests/bench/xxh3.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#ifdef BUILT_WITH_O3
#define NAMED(name) name##_o3
#else
#define NAMED(name) name##_o2
#endif

uint64_t NAMED(xxh3_64)(const void *data, size_t size)
{
    return XXH3_64bits(data, size);
}

uint64_t NAMED(xxh3_128)(const void *data, size_t size)
{
    XXH128_hash_t value = XXH3_128bits(data, size);
    return value.low64 ^ value.high64;
}
