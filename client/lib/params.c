#include "client/lib/params.h"

#include <string.h>

static bool add_param(json_t *object, const char *param, struct pph_arena *arena,
                      struct pph_fault *fault)
{
    char *key = pph_arena_string(arena, param);
    if (!key)
        return pph_fail_memory(fault);

    char *equals = strchr(key, '=');
    if (!equals || equals == key)
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "a parameter is KEY=VALUE, not '%.64s'", param);
    *equals = '\0';
    if (json_object_get(object, key))
        return pph_fail(fault, FAULT(BAD_ARGUMENT), "the parameter '%.64s' is given twice", key);
    /* Text that is not UTF-8 matches no name or value, and is refused as such later. */
    return !json_object_set_new_nocheck(object, key, json_string_nocheck(equals + 1)) ||
           pph_fail_memory(fault);
}

json_t *pph_params_object(const char *const *params, struct pph_arena *arena,
                          struct pph_fault *fault)
{
    json_t *object = json_object();
    bool ok = object || pph_fail_memory(fault);

    for (; ok && params && *params; params++)
        ok = add_param(object, *params, arena, fault);
    if (ok)
        return object;
    json_decref(object);
    return NULL;
}
