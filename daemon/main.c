/* pphd: starts each module in turn, serves, and stops them in the opposite order. */
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/kernel/kernel.h"
#include "daemon/log.h"
#include "daemon/options.h"
#include "daemon/service/access.h"
#include "daemon/service/registry.h"
#include "daemon/store/folder.h"

enum {
    EXIT_TROUBLE = 2
};

static bool select_kernel(struct pph_fault *fault)
{
    const char *name = getenv("PPH_KERNEL");

    return kernel_select(name && *name ? name : NULL) ||
           pph_fail(fault, FAULT(UNSUPPORTED),
                    "PPH_KERNEL=%s names no kernel that this build can run on this CPU; the "
                    "kernels are portable, avx2 and avx512",
                    name);
}

/* Without a registry, this only tries whether each could be made. */
static bool declare_instances(const struct settings *settings, struct registry *registry,
                              struct pph_fault *fault)
{
    for (size_t i = 0; i < settings->instance_count; i++) {
        const Pph__V1__Create *create = settings->instances[i];
        struct instance *instance =
            registry ? registry_create(registry, create, fault)
                     : instance_create(create->name, create->params, create->seed, fault);
        if (!instance)
            return pph_fail_in(fault, "instances: '%s'", create->name);
        instance_release(instance);
    }
    return true;
}

static struct access *open_access(const char *folder, struct pph_fault *fault)
{
    struct pph_buf token = {0};
    struct access *access = NULL;

    if (folder_admin_token(folder, &token, fault)) {
        access = access_new(&token);
        if (!access)
            (void)pph_fail_memory(fault);
    }
    pph_buf_free(&token);
    return access;
}

static bool serve(const struct settings *settings, struct pph_fault *fault)
{
    struct service service = {
        .limits = settings->limits, .loops = settings->loops, .workers = settings->workers};
    struct store *store = NULL;
    struct server *server = NULL;

    int lock = folder_claim(settings->state, fault);
    if (lock >= 0)
        service.access = open_access(settings->state, fault);
    if (service.access)
        store = store_open_sqlite(settings->state, fault);
    if (store)
        service.registry = registry_open(store, fault);
    if (service.registry && declare_instances(settings, service.registry, fault))
        server = server_start(&service, &settings->server, fault);

    bool ok = server != NULL;
    if (ok) {
        log_info("ready");
        server_run(server);
        log_info("stopping");
    }

    server_stop(server);
    registry_close(service.registry);
    if (store)
        store->close(store);
    access_free(service.access);
    if (lock >= 0)
        close(lock);
    return ok;
}

static bool run(const struct options *options, struct pph_fault *fault)
{
    struct settings settings;

    /* A bad declaration is found before anything is written. */
    bool ok =
        settings_load(&settings, options, fault) && select_kernel(fault) &&
        (declare_instances(&settings, NULL, fault) || pph_fail_in(fault, "%s", options->config));
    if (ok && options->check)
        log_info("the configuration is valid");
    else if (ok)
        ok = serve(&settings, fault);
    settings_free(&settings);
    return ok;
}

int main(int argc, char **argv)
{
    struct options options;
    struct pph_fault fault;

    umask(077);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    enum options_result parsed = options_parse(&options, argc, argv, &fault);
    bool ok = parsed == OPTIONS_RUN ? run(&options, &fault) : parsed == OPTIONS_ANSWERED;
    if (!ok)
        log_error("%s", fault.text);
    free(options.listen);
    return ok ? EXIT_SUCCESS : EXIT_TROUBLE;
}
