/*
 * locate NAME FILE DIFFERENCES ROUNDS: hashes FILE, and compares its digest with that of a file
 * that differs in so many blocks. Prints the seconds to compare and to hash, a line for each round.
 */
#include <fcntl.h>
#include <unistd.h>

#include "tests/bench/client.h"
#include "tests/support/random.h"

static pph_client *client;
static const char *name;

static double time_hash(int fd, pph_bytes *digest)
{
    double start = seconds();

    if (lseek(fd, 0, SEEK_SET))
        give_up("cannot read FILE");
    check(client, pph_hash_fd(client, name, fd, digest));
    return seconds() - start;
}

/* One block at random from each equal stretch of the file, so that the decoder meets no pattern. */
static void scatter_changes(int fd, uint64_t count, pph_bytes *digest)
{
    const pph_description *instance;
    struct random random = {1};

    check(client, pph_show(client, name, &instance));
    size_t unit = (size_t)instance->unit_bytes;
    uint64_t stretch = unit ? (uint64_t)lseek(fd, 0, SEEK_END) / unit / count : 0;
    uint8_t *blocks = stretch ? malloc(2 * unit) : NULL;
    if (!blocks)
        give_up("FILE has too few blocks, or memory ran out");

    for (uint64_t i = 0; i < count; i++) {
        uint64_t offset = (i * stretch + random_below(&random, stretch)) * unit;
        pph_bytes before = *digest;

        if (pread(fd, blocks, unit, (off_t)offset) != (ssize_t)unit)
            give_up("cannot read FILE");
        random_fill(&random, blocks + unit, unit);
        check(client, pph_update(client, name, before.data, before.size, offset, blocks,
                                 blocks + unit, unit, digest));
        pph_bytes_free(&before);
    }
    free(blocks);
}

static double time_comparison(pph_bytes a, pph_bytes b, uint64_t distance)
{
    const pph_comparison *comparison;
    double start = seconds();

    check(client, pph_compare(client, name, a.data, a.size, b.data, b.size, &comparison));
    double taken = seconds() - start;
    if (comparison->distance != distance)
        give_up("the comparison missed the differences");
    return taken;
}

int main(int argc, char **argv)
{
    uint64_t differences = argc == 5 ? strtoull(argv[3], NULL, 10) : 0;
    pph_bytes digest, other;

    if (!differences)
        give_up("usage: locate NAME FILE DIFFERENCES ROUNDS");
    int fd = open(argv[2], O_RDONLY);
    name = argv[1];
    client = pph_new();
    if (fd < 0 || !client)
        give_up("cannot open FILE, or memory ran out");
    check(client, pph_connect(client, NULL));

    time_hash(fd, &other);
    scatter_changes(fd, differences, &other);
    for (long rounds = strtol(argv[4], NULL, 10); rounds > 0; rounds--) {
        double hashing = time_hash(fd, &digest);
        printf("%.9f %.9f\n", time_comparison(digest, other, differences), hashing);
        pph_bytes_free(&digest);
    }
    pph_bytes_free(&other);
    pph_free(client);
    close(fd);
    return 0;
}
