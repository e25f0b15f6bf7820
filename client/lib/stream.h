/* What the library's own users of a stream need, beyond pph.h. */
#ifndef PPH_LIB_STREAM_H
#define PPH_LIB_STREAM_H

#include "client/lib/client.h"

/* Cancels the open stream and returns false. The fault stands, unless the connection fails too. */
bool pph_stream_give_up(pph_client *client);

#endif
