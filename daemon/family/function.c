#include "daemon/family/function.h"

#include <inttypes.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "common/bytes.h"
#include "common/hex.h"
#include "common/size.h"
#include "proto/reflect.h"

static const uint8_t magic[3] = {'P', 'P', 'H'};

static size_t header_bytes(const struct family *family)
{
    return family->kind == PPH__V1__KIND__KIND_HASH ? 0 : HEADER_BYTES;
}

bool design_make(struct design *design, const Pph__V1__Params *request, struct pph_arena *arena,
                 struct pph_fault *fault)
{
    *design = (struct design){.family = request ? family_find(request->family_case) : NULL};
    if (request && request->base.n_unknown_fields)
        return pph_fail(fault, FAULT(UNSUPPORTED), "this daemon has no family number %" PRIu32,
                        request->base.unknown_fields[0].tag);
    if (!design->family)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "the parameters name no family");

    struct pph_word name = pph_field_word(pph_params_member(request));
    const ProtobufCMessage *body = pph_params_body(request);
    if (body->n_unknown_fields)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "%s: unknown parameter number %" PRIu32,
                        name.text, body->unknown_fields[0].tag);

    design->params = pph_arena_clone(arena, &request->base);
    if (!design->params)
        return pph_fail_memory(fault);
    design->plan.guarantee = design->family->guarantee;
    if (!design->family->plan(design->params, arena, &design->plan, fault))
        return pph_fail_in(fault, "%s", name.text);
    design->output_bytes = header_bytes(design->family) + (size_t)design->plan.body_bytes;
    return true;
}

struct function *function_new(const struct design *design, const uint8_t seed[PPH_SEED_BYTES])
{
    struct function *function = calloc(1, sizeof *function);
    if (!function)
        return NULL;
    function->design = *design;
    function->design.params = pph_arena_clone(&function->arena, &design->params->base);

    struct keys keys = {function->design.params, seed};
    uint8_t key[CIPHER_KEY_BYTES];
    if (keys.params && keys_derive(&keys, "fingerprint", key)) {
        memcpy(function->fingerprint, key, FINGERPRINT_BYTES);
        function->self = design->family->load(keys.params, &keys, &function->shape);
    }
    if (function->self)
        return function;
    function_free(function);
    return NULL;
}

void function_free(struct function *function)
{
    if (!function)
        return;
    if (function->self)
        function->design.family->unload(function->self);
    pph_arena_free(&function->arena);
    free(function);
}

bool function_takes(const struct function *function, uint64_t size, struct pph_fault *fault)
{
    uint64_t most = function->design.plan.max_input_bytes;

    return size <= most ||
           pph_fail(fault, FAULT(INPUT_SIZE), "the input is longer than the instance's max_size=%s",
                    pph_size_format(most).text);
}

/* States and parts hold keyed values and pieces of input, so they are wiped, by this size. */
struct scratch {
    size_t size;
    max_align_t data[];
};

static void *scratch_new(size_t size)
{
    struct scratch *scratch = malloc(sizeof *scratch + size);
    if (!scratch)
        return NULL;
    scratch->size = size;
    return scratch->data;
}

void function_release(void *state_or_part)
{
    if (!state_or_part)
        return;
    struct scratch *scratch = (void *)((char *)state_or_part - offsetof(struct scratch, data));
    explicit_bzero(scratch->data, scratch->size);
    free(scratch);
}

void *function_state(const struct function *function)
{
    void *state = scratch_new(function->shape.state_bytes);
    if (!state)
        return NULL;
    memset(state, 0, function->shape.state_bytes);
    if (function->design.family->start)
        function->design.family->start(function->self, state);
    return state;
}

void *function_part(const struct function *function, size_t piece_size)
{
    return scratch_new(function->design.family->part_bytes(function->self, piece_size));
}

size_t function_piece_memory(const struct function *function)
{
    size_t size = function->shape.piece_bytes;
    return size + function->design.family->part_bytes(function->self, size);
}

bool function_map(const struct function *function, const struct piece *piece, void *part)
{
    return function->design.family->map(function->self, piece, part);
}

void function_fold(const struct function *function, void *state, const void *part)
{
    function->design.family->fold(function->self, state, part);
}

static void put_header(const struct function *function, uint8_t *out)
{
    memcpy(out, magic, sizeof magic);
    out[sizeof magic] = FORMAT_VERSION;
    memcpy(out + sizeof magic + 1, function->fingerprint, FINGERPRINT_BYTES);
}

bool function_finish(const struct function *function, void *state, uint64_t length, uint8_t *out)
{
    const struct family *family = function->design.family;

    if (header_bytes(family))
        put_header(function, out);
    return family->finish(function->self, state, length, out + header_bytes(family));
}

static bool hash_one(const struct function *function, ProtobufCBinaryData input, uint8_t *out)
{
    size_t step = min_zu(input.len, function->shape.piece_bytes);
    void *state = function_state(function), *part = function_part(function, step);
    bool ok = state && part;

    for (size_t at = 0; ok && at < input.len; at += step) {
        struct piece piece = {input.data + at, min_zu(step, input.len - at), at};
        ok = function_map(function, &piece, part);
        if (ok)
            function_fold(function, state, part);
    }
    ok = ok && function_finish(function, state, input.len, out);
    function_release(part);
    function_release(state);
    return ok;
}

bool function_hash(const struct function *function, const ProtobufCBinaryData *inputs, size_t count,
                   uint8_t *out)
{
    if (function->design.family->batch)
        return function->design.family->batch(function->self, inputs, count, out);
    for (size_t i = 0; i < count; i++)
        if (!hash_one(function, inputs[i], out + i * function->design.output_bytes))
            return false;
    return true;
}

static bool check_digest(const struct function *function, ProtobufCBinaryData digest,
                         struct pph_fault *fault)
{
    const char *noun =
        function->design.family->kind == PPH__V1__KIND__KIND_SKETCH ? "sketch" : "digest";
    size_t expected = function->design.output_bytes;

    if (digest.len && memcmp(digest.data, magic, min_zu(digest.len, sizeof magic)) != 0)
        return pph_fail(fault, FAULT(BAD_DIGEST), "it is not a %s: it does not start with \"PPH\"",
                        noun);
    if (digest.len > sizeof magic && digest.data[sizeof magic] != FORMAT_VERSION) {
        if (digest.data[sizeof magic] < FORMAT_VERSION)
            return pph_fail(fault, FAULT(BAD_DIGEST), "it is not a %s: its version is 0", noun);
        return pph_fail(fault, FAULT(LATER_VERSION),
                        "the %s is of a later format version, %d; this daemon reads version %d",
                        noun, digest.data[sizeof magic], FORMAT_VERSION);
    }
    if (digest.len >= HEADER_BYTES &&
        memcmp(digest.data + sizeof magic + 1, function->fingerprint, FINGERPRINT_BYTES) != 0) {
        char theirs[2 * FINGERPRINT_BYTES + 1] = "", ours[2 * FINGERPRINT_BYTES + 1] = "";
        pph_hex_encode(theirs, digest.data + sizeof magic + 1, FINGERPRINT_BYTES);
        pph_hex_encode(ours, function->fingerprint, FINGERPRINT_BYTES);
        return pph_fail(fault, FAULT(FOREIGN_DIGEST),
                        "the %s is from another instance: its fingerprint is %s, not %s", noun,
                        theirs, ours);
    }
    if (digest.len != expected)
        return pph_fail(fault, FAULT(BAD_DIGEST), "the %s is %s: it has %zu bytes, not %zu", noun,
                        digest.len < expected ? "cut short" : "too long", digest.len, expected);
    return true;
}

static bool check_operands(const struct function *function, ProtobufCBinaryData a,
                           ProtobufCBinaryData b, struct pph_fault *fault)
{
    return (check_digest(function, a, fault) || pph_fail_in(fault, "operand a")) &&
           (check_digest(function, b, fault) || pph_fail_in(fault, "operand b"));
}

static bool unsupported(const struct function *function, const char *call, struct pph_fault *fault)
{
    const struct family *family = function->design.family;
    const char *advice = family->compare    ? "use compare"
                         : family->estimate ? "use estimate"
                                            : "its values say only whether inputs are equal";

    return pph_fail(fault, FAULT(UNSUPPORTED), "the family %s cannot %s; %s",
                    pph_field_word(pph_params_member(function->design.params)).text, call, advice);
}

bool function_compare(const struct function *function, ProtobufCBinaryData a, ProtobufCBinaryData b,
                      Pph__V1__Comparison *comparison, struct pph_arena *arena,
                      struct pph_fault *fault)
{
    const struct family *family = function->design.family;

    if (!family->compare)
        return unsupported(function, "compare", fault);
    return check_operands(function, a, b, fault) &&
           family->compare(function->self, a.data + HEADER_BYTES, b.data + HEADER_BYTES, comparison,
                           arena, fault);
}

bool function_estimate(const struct function *function, ProtobufCBinaryData a,
                       ProtobufCBinaryData b, Pph__V1__Estimate *estimate, struct pph_fault *fault)
{
    const struct family *family = function->design.family;

    if (!family->estimate)
        return unsupported(function, "estimate", fault);
    return check_operands(function, a, b, fault) &&
           family->estimate(function->self, a.data + HEADER_BYTES, b.data + HEADER_BYTES, estimate,
                            fault);
}
