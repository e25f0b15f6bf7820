/* The daemon's command line. */
#ifndef PPHD_OPTIONS_H
#define PPHD_OPTIONS_H

#include "daemon/settings.h"

enum options_result {
    OPTIONS_RUN,
    OPTIONS_ANSWERED, /* --help or --version was printed */
    OPTIONS_BAD       /* `fault` is set */
};

/* Free `options->listen` whatever the result. */
enum options_result options_parse(struct options *options, int argc, char **argv,
                                  struct pph_fault *fault);

#endif
