/*
 * requests NAME CONNECTIONS DEPTH TOTAL: small hash requests from one thread, a pipeline of DEPTH
 * at a time on each connection, as redis-benchmark sends them. Prints requests a second.
 */
#include "tests/bench/client.h"

static void send_some(pph_client *client, const char *name, long depth)
{
    static const char key[] = "key:000000000000"; /* as long as redis-benchmark's */
    const pph_span input = {key, sizeof key - 1};

    for (long i = 0; i < depth; i++)
        check(client, pph_send_batch(client, name, &input, 1));
    check(client, pph_flush(client));
}

static void receive_some(pph_client *client, long depth)
{
    for (long i = 0; i < depth; i++) {
        const pph_item *items;
        size_t count;

        check(client, pph_receive_batch(client, &items, &count));
        if (items[0].status != PPH_OK)
            give_up(items[0].error);
    }
}

int main(int argc, char **argv)
{
    long connections = argc == 5 ? strtol(argv[2], NULL, 10) : 0;
    long depth = argc == 5 ? strtol(argv[3], NULL, 10) : 0;
    if (connections < 1 || depth < 1)
        give_up("usage: requests NAME CONNECTIONS DEPTH TOTAL");

    long turns = strtol(argv[4], NULL, 10) / (connections * depth);
    pph_client **clients = calloc((size_t)connections, sizeof *clients);
    for (long i = 0; i < connections; i++) {
        if (!clients || !(clients[i] = pph_new()))
            give_up("out of memory");
        check(clients[i], pph_connect(clients[i], NULL));
    }

    double start = seconds();
    for (long turn = 0; turn <= turns; turn++) {
        for (long i = 0; i < connections; i++) {
            if (turn > 0)
                receive_some(clients[i], depth);
            if (turn < turns)
                send_some(clients[i], argv[1], depth);
        }
    }
    printf("%.0f\n", (double)(turns * connections * depth) / (seconds() - start));
    for (long i = 0; i < connections; i++)
        pph_free(clients[i]);
    free(clients);
    return 0;
}
