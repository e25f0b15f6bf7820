#include "daemon/family/algebra/field.h"

#include <pthread.h>

uint64_t field_power(uint64_t base, uint64_t exponent)
{
    uint64_t result = 1;

    for (; exponent; exponent >>= 1, base = kernel->multiply(base, base))
        if (exponent & 1)
            result = kernel->multiply(result, base);
    return result;
}

uint64_t field_inverse(uint64_t value)
{
    return field_power(value, UINT64_MAX - 1);
}

struct word dot_power(struct word base, uint64_t exponent)
{
    struct word result = DOT_ONE;

    for (; exponent; exponent >>= 1, base = kernel->dot(base, base))
        if (exponent & 1)
            result = kernel->dot(result, base);
    return result;
}

/*
 * The group's order, 2^64 - 1, has only small factors. So a logarithm is found modulo each
 * (Pohlig and Hellman), by baby steps from a table and giant steps (Shanks).
 */
static const uint32_t primes[] = {3, 5, 17, 257, 641, 65537, 6700417};

enum {
    BABY_STEPS = 24576,
    TABLE_BITS = 17
};

/* The subgroups meet only in 1, so one table serves them all. */
static struct {
    uint64_t values[1 << TABLE_BITS];
    uint16_t logs[1 << TABLE_BITS];
    uint64_t giant_steps[COUNT_OF(primes)];
    uint64_t inverses[COUNT_OF(primes)]; /* of the product of the earlier primes, modulo this one */
} table;

/* Where `value` is, or else an empty slot. */
static size_t slot_of(uint64_t value)
{
    size_t slot = (size_t)(value * 0x9e3779b97f4a7c15 >> (64 - TABLE_BITS));

    while (table.values[slot] && table.values[slot] != value)
        slot = (slot + 1) % COUNT_OF(table.values);
    return slot;
}

static uint64_t inverse_modulo(uint64_t value, uint64_t prime)
{
    uint64_t result = 1;

    value %= prime;
    for (uint64_t exponent = prime - 2; exponent; exponent >>= 1, value = value * value % prime)
        if (exponent & 1)
            result = result * value % prime;
    return result;
}

static void fill_table(void)
{
    uint64_t product = 1;

    for (size_t i = 0; i < COUNT_OF(primes); product *= primes[i++]) {
        uint64_t generator = field_power(ALPHA, UINT64_MAX / primes[i]), value = 1;

        for (uint32_t log = 0; log < primes[i] && log < BABY_STEPS; log++) {
            size_t slot = slot_of(value);
            table.values[slot] = value;
            table.logs[slot] = (uint16_t)log;
            value = kernel->multiply(value, generator);
        }
        table.giant_steps[i] = field_inverse(value);
        table.inverses[i] = inverse_modulo(product, primes[i]);
    }
}

static uint64_t log_modulo(uint64_t value, size_t i)
{
    uint64_t log = 0;

    value = field_power(value, UINT64_MAX / primes[i]);
    for (; !table.values[slot_of(value)]; log += BABY_STEPS)
        value = kernel->multiply(value, table.giant_steps[i]);
    return log + table.logs[slot_of(value)];
}

uint64_t field_log(uint64_t value)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    uint64_t log = 0, product = 1;

    pthread_once(&once, fill_table);
    for (size_t i = 0; i < COUNT_OF(primes); product *= primes[i++]) {
        /* Positions are small, so the largest primes are seldom needed. */
        if (product > UINT16_MAX && field_power(ALPHA, log) == value)
            break;
        uint64_t prime = primes[i], lacking = log_modulo(value, i) + prime - log % prime;
        log += product * (lacking * table.inverses[i] % prime);
    }
    return log;
}
