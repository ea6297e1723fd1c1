/* Living in a process that has called mlockall(MCL_FUTURE). There every mapping, even one that cannot be accessed,
 * counts towards RLIMIT_MEMLOCK, and one that would pass it fails. Go ends the process on that. */
#ifndef KHJB_MEMLOCK_H
#define KHJB_MEMLOCK_H

#include <stdbool.h>

#include "khjb.h"

enum {
  MIB = 1 << 20,
  ARENA = 64 * MIB, /* what glibc's malloc reserves for a thread; it maps twice as much to align that */

  /* Room under the limit. */
  ROOM_TO_OPEN = 2 * ARENA + 16 * MIB,     /* for new threads, ours or the host's */
  ROOM_TO_LEAVE = ROOM_TO_OPEN + 16 * MIB, /* Go's memory is not locked past this */
  ROOM_TO_START = ROOM_TO_LEAVE + 96 * MIB /* for Go's tables and a first policy */
};

void *__real_mmap(void *address, size_t size, int access, int flags, int file, long offset);

/* ---- memlock.c ---- */

bool locks_new_memory(void);
size_t locked_bytes(void);
/* How much more can be mapped before the limit refuses: SIZE_MAX if it never does. */
size_t room_to_lock(void);
/* Fails, with the fix, if there is less room than that. */
khjb_result require_room(size_t needed);

/* ---- footprint.c ---- */

/* Starts Go's runtime, if there was no room for it when the library was loaded. */
khjb_result require_runtime(void);
khjb_result require_room_for_drive(void);

#endif
