/*
 * in_process SIZE PEER FAMILY PARAMS: a family and a peer on one buffer and one core, in turns.
 * Prints their bytes a second, a line for each round.
 */
#include <openssl/sha.h>
#include <string.h>

#include "common/size.h"
#include "daemon/family/function.h"
#include "daemon/kernel/kernel.h"
#include "proto/json.h"
#include "tests/bench/timing.h"
#include "tests/bench/xxh3.h"
#include "tests/support/random.h"

enum {
    ROUNDS = 15,
    ALIGNMENT = 64
};

static const double round_seconds = 0.05;

typedef uint64_t hasher(const void *data, size_t size);

static struct function *function;
static uint8_t *output;

static uint64_t ours(const void *data, size_t size)
{
    if (!function_hash(function, &(ProtobufCBinaryData){size, (uint8_t *)data}, 1, output))
        give_up("out of memory");
    return *output;
}

static uint64_t sha256(const void *data, size_t size)
{
    uint8_t value[SHA256_DIGEST_LENGTH];
    return *SHA256(data, size, value);
}

static hasher *find_peer(const char *name)
{
    static const struct {
        const char *name;
        hasher *hash;
    } peers[] = {
        {"XXH3-64 -O2", xxh3_64_o2},   {"XXH3-64 -O3", xxh3_64_o3}, {"XXH3-128 -O2", xxh3_128_o2},
        {"XXH3-128 -O3", xxh3_128_o3}, {"SHA-256", sha256},
    };

    for (size_t i = 0; i < COUNT_OF(peers); i++)
        if (!strcmp(name, peers[i].name))
            return peers[i].hash;
    give_up("no such peer");
}

static double rate(hasher *hash, const uint8_t *data, size_t size)
{
    double start = seconds(), taken, bytes = 0;

    for (size_t calls = 1; (taken = seconds() - start) < round_seconds || !bytes; calls *= 2) {
        for (size_t i = 0; i < calls; i++)
            hash(data, size);
        bytes += (double)(calls * size);
    }
    return bytes / taken;
}

int main(int argc, char **argv)
{
    struct pph_arena arena = {0};
    struct pph_fault fault;
    struct design design;
    uint64_t size;

    if (argc != 5 || !pph_size_parse(argv[1], &size) || !kernel_select(getenv("PPH_KERNEL")))
        give_up("usage: in_process SIZE PEER FAMILY PARAMS");
    hasher *peer = find_peer(argv[2]);
    Pph__V1__Params *params =
        pph_json_to_params(argv[3], json_loads(argv[4], 0, NULL), &arena, &fault);
    if (!params || !design_make(&design, params, &arena, &fault))
        give_up(fault.text);

    uint8_t *data = aligned_alloc(ALIGNMENT, divide_up(size, ALIGNMENT) * ALIGNMENT);
    function = function_new(&design, (const uint8_t[PPH_SEED_BYTES]){0});
    output = malloc(design.output_bytes);
    if (!data || !function || !output)
        give_up("out of memory");
    random_fill(&(struct random){1}, data, size);
    for (int round = 0; round < ROUNDS; round++) {
        double first = rate(ours, data, size);
        printf("%.0f %.0f\n", first, rate(peer, data, size));
    }
    free(data);
    return 0;
}
