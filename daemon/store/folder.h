/* The state folder itself: making it, holding it against other daemons, and its admin token. */
#ifndef PPHD_STORE_FOLDER_H
#define PPHD_STORE_FOLDER_H

#include "common/buffer.h"
#include "proto/fault.h"

/* Makes the folder if need be, and locks it. The lock lasts until the descriptor is closed. */
int folder_claim(const char *folder, struct pph_fault *fault);

/* Reads the admin token of a claimed folder, after writing a random one if there is none. */
bool folder_admin_token(const char *folder, struct pph_buf *token, struct pph_fault *fault);

#endif
