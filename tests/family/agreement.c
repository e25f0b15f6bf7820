#include "tests/family/agreement.h"

enum {
    EVERY_LENGTH_TO = 300,
    EVERY_SPLIT_GRANULES = 6, /* an input this short is cut at every subset of its boundaries */
    EVERY_CUT_GRANULES = 40,  /* and one this short at each boundary alone */
    RANDOM_SPLITS = 4,
    MAX_CUTS = 12,
    MAX_BATCH = 100,
    MAX_SAMPLES = 2000,
};

struct sample {
    ProtobufCBinaryData input;
    uint8_t *allocation;
    struct pph_buf expected;
    bool split_all_ways;
};

struct trial {
    const struct agreement *row;
    model_hash *hash;
    struct model model;
    struct function *function;
    struct random random;
    struct sample samples[MAX_SAMPLES];
    size_t count;
};

/* Inputs start at every alignment, and end where their allocation does. */
static void add_sample(struct trial *trial, size_t size, bool split_all_ways)
{
    require(trial->count < MAX_SAMPLES, "too many lengths");
    struct sample *sample = &trial->samples[trial->count++];
    size_t skew = random_below(&trial->random, 2) * random_below(&trial->random, 64);

    sample->allocation = new_random(&trial->random, skew + size);
    /* protobuf-c gives empty bytes no address. */
    sample->input = (ProtobufCBinaryData){size, size ? sample->allocation + skew : NULL};
    sample->split_all_ways = split_all_ways;
    trial->hash(&trial->model, sample->input.data, size, &sample->expected);
}

static void add_samples_around(struct trial *trial, size_t boundary, bool split_all_ways)
{
    for (size_t size = boundary - 1; size <= boundary + 1; size++)
        add_sample(trial, size, split_all_ways);
}

static void add_samples(struct trial *trial)
{
    const struct shape *shape = &trial->function->shape;
    size_t stride = trial->row->stride;

    require(shape->granule && shape->piece_bytes % shape->granule == 0, "pieces split granules");
    for (size_t size = 0; size <= EVERY_LENGTH_TO; size++)
        add_sample(trial, size, false);
    for (size_t boundary = stride; boundary <= trial->row->reach; boundary += stride) {
        add_samples_around(trial, boundary, false);
        add_sample(trial, boundary + random_below(&trial->random, stride), false);
    }
    add_samples_around(trial, shape->granule, true);
    add_samples_around(trial, (EVERY_SPLIT_GRANULES - 1) * shape->granule, true);
    add_sample(trial, EVERY_CUT_GRANULES * shape->granule - 1, true);
    add_samples_around(trial, shape->piece_bytes, false);
    add_sample(trial, 2 * shape->piece_bytes + shape->granule + 1, false);
}

static void expect(const struct trial *trial, const struct sample *sample, const uint8_t *actual,
                   const char *how)
{
    require(buf_equals(&sample->expected, actual, trial->function->design.output_bytes),
            "%s on %s differs from the model for %zu bytes %s", trial->row->params, kernel->name,
            sample->input.len, how);
}

static void check_whole(const struct trial *trial, const struct sample *sample)
{
    uint8_t *out = hash_whole(trial->function, sample->input.data, sample->input.len);

    expect(trial, sample, out, "alone");
    free(out);
}

static void check_split(struct trial *trial, const struct sample *sample, const size_t *cuts,
                        size_t count, bool shuffled)
{
    uint8_t *out = hash_in_pieces(trial->function, sample->input.data, sample->input.len, cuts,
                                  count, shuffled ? &trial->random : NULL);

    expect(trial, sample, out, shuffled ? "in shuffled pieces" : "through one part");
    free(out);
}

static void check_all_splits(struct trial *trial, const struct sample *sample, size_t boundaries)
{
    size_t granule = trial->function->shape.granule, cuts[EVERY_SPLIT_GRANULES];

    if (boundaries >= EVERY_SPLIT_GRANULES) {
        for (size_t i = 1; i <= boundaries; i++)
            check_split(trial, sample, &(size_t){i * granule}, 1, true);
        return;
    }
    for (unsigned subset = 0; subset < 1U << boundaries; subset++) {
        size_t count = 0;
        for (size_t i = 0; i < boundaries; i++)
            if (subset >> i & 1)
                cuts[count++] = (i + 1) * granule;
        check_split(trial, sample, cuts, count, true);
        check_split(trial, sample, cuts, count, false);
    }
}

static void check_splits(struct trial *trial, const struct sample *sample)
{
    size_t granule = trial->function->shape.granule, cuts[MAX_CUTS];
    size_t boundaries = sample->input.len ? (sample->input.len - 1) / granule : 0;

    if (sample->split_all_ways)
        check_all_splits(trial, sample, boundaries);
    for (int split = 0; split < (boundaries > 1 ? RANDOM_SPLITS : 2); split++) {
        size_t count = 0, at = 0;
        while (count < MAX_CUTS && at < boundaries && random_below(&trial->random, 8)) {
            at += 1 + random_below(&trial->random, boundaries - at);
            cuts[count++] = at * granule;
        }
        check_split(trial, sample, cuts, count, split % 2);
    }
}

/* Half the batches hold only short inputs, for which a family may have a path of its own. */
static void check_batch(struct trial *trial, size_t count)
{
    size_t size = trial->function->design.output_bytes;
    size_t choices = random_below(&trial->random, 2) ? trial->count : 128;
    ProtobufCBinaryData *inputs = new_array(count, sizeof *inputs);
    const struct sample *chosen[MAX_BATCH];
    uint8_t *out = new_random(&trial->random, count * size);

    for (size_t i = 0; i < count; i++) {
        chosen[i] = &trial->samples[random_below(&trial->random, choices)];
        inputs[i] = chosen[i]->input;
    }
    require(function_hash(trial->function, inputs, count, out), "out of memory");
    for (size_t i = 0; i < count; i++)
        expect(trial, chosen[i], out + i * size, "in a batch");
    free(out);
    free(inputs);
}

void check_agreement(const char *family, model_hash *hash, const struct agreement *row)
{
    static const size_t batches[] = {0, 2, 3, 7, 8, 9, 33, MAX_BATCH};
    const uint64_t seed = row->stride + row->reach;
    struct trial *trial = new_array(1, sizeof *trial);
    struct planned planned = {0};

    must_plan(&planned, family, "%s", row->params);
    trial->row = row;
    trial->hash = hash;
    trial->model = (struct model){planned.design.params, seed_from(seed)};
    for_each_kernel() {
        trial->function = new_function_of(&planned.design, seed);
        if (!trial->count)
            add_samples(trial);
        for (size_t i = 0; i < trial->count; i++) {
            check_whole(trial, &trial->samples[i]);
            check_splits(trial, &trial->samples[i]);
        }
        for (size_t i = 0; i < COUNT_OF(batches); i++)
            check_batch(trial, batches[i]);
        function_free(trial->function);
    }
    require(trial->count, "no kernel can run");
    for (size_t i = 0; i < trial->count; i++) {
        free(trial->samples[i].allocation);
        pph_buf_free(&trial->samples[i].expected);
    }
    free(trial);
    planned_free(&planned);
}
