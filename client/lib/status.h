/* Inside the library a function returns false with a fault, whose code becomes the pph_status. */
#ifndef PPH_LIB_STATUS_H
#define PPH_LIB_STATUS_H

#include "pph.h"
#include "proto/fault.h"

/* Like FAULT, for the codes that never come from the daemon. */
#define LOCAL_FAULT(name) ((Pph__V1__ErrorCode)PPH_E_##name)

/* Half a message cannot be taken back, so running out of memory there costs the connection. */
#define pph_fail_midway(fault) pph_fail(fault, LOCAL_FAULT(IO), "out of memory")

#define pph_fail_answer(fault, what)                                                               \
    pph_fail(fault, LOCAL_FAULT(PROTOCOL), "the peer does not answer as pphd does: %s", what)

#endif
