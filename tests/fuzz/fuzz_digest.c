/*
 * Digests and sketches, through compare, estimate, update and repair. An input is a byte for the
 * sample, a byte for how the digest is made, 8 for a number, and then the material.
 */
#include "daemon/family/digest.h"
#include "tests/fuzz/fuzz.h"

enum {
    NUMBER_AT = 2,
    MATERIAL_AT = 10
};

enum making {
    AS_GIVEN,
    ALTERED,  /* the material is XORed into a good one */
    HASHED,   /* the material is an input */
    RESEALED, /* it is XORed into the state, as by someone who has the seed */
    MAKINGS
};

void make_seeds(void)
{
    for (size_t i = 0; i < SAMPLES; i++) {
        for (int making = 0; making < MAKINGS; making++) {
            ProtobufCBinaryData material =
                making == AS_GIVEN ? samples[i].digest : samples[i].input;
            uint8_t start[MATERIAL_AT] = {(uint8_t)i, (uint8_t)making, 32};
            struct pph_buf seed = {0};

            insist(pph_buf_append(&seed, start, sizeof start) &&
                   pph_buf_append(&seed, material.data, material.len));
            add_seed(pph_buf_data(&seed), pph_buf_size(&seed));
            pph_buf_free(&seed);
        }
    }
}

static void xor_into(uint8_t *out, size_t size, ProtobufCBinaryData material)
{
    for (size_t i = 0; i < min_zu(size, material.len); i++)
        out[i] ^= material.data[i];
}

/* To be freed. */
static ProtobufCBinaryData make_digest(const struct sample *sample, enum making making,
                                       uint64_t length, ProtobufCBinaryData material)
{
    const struct function *function = sample->instance->function;
    ProtobufCBinaryData start = making == AS_GIVEN ? material : sample->digest;
    ProtobufCBinaryData digest = {start.len, malloc(start.len)};
    struct pph_fault fault;

    memcpy(digest.data, start.data, start.len);
    if (making == ALTERED)
        xor_into(digest.data + HEADER_BYTES, digest.len - min_zu(digest.len, HEADER_BYTES),
                 material);
    if (making == HASHED && function_takes_input(function, material, &fault))
        insist(function_hash(function, &material, 1, digest.data));
    if (making == RESEALED && function->design.family->resume) {
        void *state = function_state(function);
        insist(function_absorb(function, state,
                               (struct piece){sample->input.data, sample->input.len, 0}));
        xor_into(state, function->shape.state_bytes, material);
        insist(function_finish(function, state, length, digest.data));
        function_release(state);
    }
    return digest;
}

static void check_comparison(const Pph__V1__Comparison *comparison)
{
    insist(comparison->has_verdict && comparison->n_positions == comparison->distance);
    for (size_t i = 1; i < comparison->n_positions; i++)
        insist(comparison->positions[i - 1] < comparison->positions[i]);
}

/* If the digest is of a real input, the mending must turn the sample into it. */
static void check_mending(const Pph__V1__Mending *mending, const struct sample *sample,
                          const ProtobufCBinaryData *original)
{
    uint8_t *mended = original ? calloc(1, original->len + sample->input.len) : NULL;
    uint64_t end = 0;

    if (mended)
        memcpy(mended, sample->input.data, sample->input.len);
    insist(!original || mending->length == original->len);
    for (size_t i = 0; i < mending->n_patches; i++) {
        const Pph__V1__Patch *patch = mending->patches[i];
        insist(patch->offset >= end);
        end = patch->offset + patch->delta.len;
        insist(end <= mending->length);
        if (mended)
            xor_into(mended + patch->offset, patch->delta.len, patch->delta);
    }
    insist(!mended || !memcmp(mended, original->data, original->len));
    free(mended);
}

void fuzz(const uint8_t *data, size_t size)
{
    if (size < MATERIAL_AT)
        return;

    const struct sample *sample = &samples[data[0] % SAMPLES];
    const struct function *function = sample->instance->function;
    enum making making = data[1] % MAKINGS;
    uint64_t number = load_le64(data + NUMBER_AT);
    ProtobufCBinaryData material = {size - MATERIAL_AT, (uint8_t *)data + MATERIAL_AT};
    ProtobufCBinaryData digest = make_digest(sample, making, number, material);
    struct pph_arena arena = {0};
    struct pph_fault fault;

    Pph__V1__Operand a = {.form_case = PPH__V1__OPERAND__FORM_DIGEST, .digest = digest};
    Pph__V1__Operand b = {.form_case = PPH__V1__OPERAND__FORM_INPUT, .input = sample->input};
    Pph__V1__Comparison comparison = PPH__V1__COMPARISON__INIT;
    if (digest_compare(function, &a, &b, &comparison, &arena, &fault))
        check_comparison(&comparison);

    Pph__V1__Estimate estimate = PPH__V1__ESTIMATE__INIT;
    if (digest_estimate(function, &a, &b, &estimate, &arena, &fault))
        insist(estimate.low <= estimate.estimate && estimate.estimate <= estimate.high);

    Pph__V1__Update update = {
        .digest = digest, .offset = number, .old_data = material, .new_data = material};
    uint8_t *updated = pph_arena_alloc(&arena, function->design.output_bytes);
    if (digest_update(function, &update, updated, &fault))
        insist(!memcmp(updated, digest.data, digest.len));

    Pph__V1__Repair repair = {.original = digest, .copy = sample->digest, .excess = number >> 8};
    Pph__V1__Mending mending = PPH__V1__MENDING__INIT;
    bool is_real = making == HASHED && function_takes_input(function, material, &fault);
    if (digest_repair(function, &repair, &mending, &arena, &fault))
        check_mending(&mending, sample, is_real ? &material : NULL);

    pph_arena_free(&arena);
    free(digest.data);
}
