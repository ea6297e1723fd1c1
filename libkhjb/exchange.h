/* What a real-time loop and its drive's planning thread share. It is static memory, so that no handle,
 * however stale, leads to memory that has been freed. */
#ifndef KHJB_EXCHANGE_H
#define KHJB_EXCHANGE_H

#include <stdbool.h>

#include "khjb.h"

enum { MAX_DRIVES = 64, MAX_CHANNELS = 64 };

/* A run is odd while the drive is started. Only a start makes a new one. */
typedef struct request {
  uint64_t run;
  double time;      /* the loop's, in seconds */
  double made_at;   /* by monotonic_seconds */
  bool rewound;     /* The robot's time has jumped back since the last request. */
  bool lapsed;      /* The loop has gone over to the safe efforts by itself since then, */
  double lapsed_at; /* at this time. */
  double readings[MAX_CHANNELS];
} request;

typedef struct reply {
  enum order { KEEP, APPLY, SAFE, STOP } order;
  double efforts[MAX_CHANNELS]; /* to APPLY */
} reply;

typedef struct limits {
  size_t reading_count, effort_count;
  double period, max_wait;
  double lease; /* how long after its request a reply may be applied */
  double safe[MAX_CHANNELS], least[MAX_CHANNELS], most[MAX_CHANNELS];
} limits;

typedef struct progress {
  uint64_t run;
  double time;
  uint64_t skipped; /* periods in which the planning thread was still busy, ever */
  uint64_t late;    /* cycles that had the safe efforts for want of its reply, ever */
  uint64_t stale;   /* replies that were applied a whole period after their request, ever */
} progress;

void exchange_open(khjb_drive drive);
void exchange_limit(khjb_drive drive, const limits *next);
progress exchange_progress(khjb_drive drive);
/* Returns when the loop's thread has left, and makes exchange_await return false. */
void exchange_close(khjb_drive drive);

/* For the planning thread. It sleeps until something happens; *asked is then the request, or NULL. */
bool exchange_await(khjb_drive drive, const request **asked);
void exchange_answer(khjb_drive drive, const reply *answer);

double monotonic_seconds(void);

/* Both set the thread's error. The first keeps the pointer, so it never allocates. */
khjb_result fail(khjb_result result, const char *constant);
void fail_with_copy(const char *text, size_t size);

/* Fails in a child of fork, which has none of Go's threads. */
khjb_result check_process(void);

#endif
