//go:build linux

/* The real-time side of a drive: a mailbox, and a dead man's switch for when the planning thread does not reply.
 * All other decisions are the drive's. One request is under way at a time: the loop owns the request and the reply
 * unless the phase is ASKED, and the planning thread owns them while it is. */
#define _GNU_SOURCE
#include "exchange.h"

#include <errno.h>
#include <math.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

enum phase { IDLE, ASKED, ANSWERED };

/* Seconds. A longer cycle is a jump of the clock, which must not use up the precision of our own. */
#define LONGEST_CYCLE 3600.0
/* Seconds. The drive rounds times to nanoseconds, and must find a lease over whenever the loop does. */
#define ROUNDING 2e-9

typedef struct exchange {
  _Atomic khjb_drive handle;
  atomic_bool updating;
  _Atomic uint64_t run;

  /* The limits. Each is read on its own, so one cycle may see some of the old and some of the new. */
  atomic_size_t reading_count, effort_count;
  _Atomic double period, lease, max_wait, safe[MAX_CHANNELS], least[MAX_CHANNELS], most[MAX_CHANNELS];

  _Atomic enum phase phase;
  sem_t asked, answered;
  atomic_bool awaited;
  request request;
  reply reply;

  /* Only khjb_drive_update writes these. */
  _Atomic double time;
  _Atomic uint64_t skipped, late, stale;
  uint64_t seen_run;
  double due;
  bool rewound, lapsed; /* since the last request */
  double lapsed_at;
  bool holding; /* efforts are in force */
  double efforts[MAX_CHANNELS];
  double requested_at; /* those efforts */
} exchange;

static exchange exchanges[MAX_DRIVES];

__attribute__((constructor)) static void make_semaphores(void) {
  for (size_t i = 0; i < MAX_DRIVES; i++) {
    sem_init(&exchanges[i].asked, 0, 0);
    sem_init(&exchanges[i].answered, 0, 0);
  }
}

static exchange *slot(khjb_drive drive) { return &exchanges[drive % MAX_DRIVES]; }

static bool is_started(uint64_t run) { return run % 2 == 1; }

double monotonic_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void exchange_open(khjb_drive drive) {
  exchange *e = slot(drive);
  e->run = (e->run | 1) + 1;
  e->effort_count = 0;
  e->phase = IDLE;
  e->time = 0;
  e->skipped = e->late = e->stale = 0;
  e->handle = drive;
}

void exchange_limit(khjb_drive drive, const limits *next) {
  exchange *e = slot(drive);
  e->period = next->period;
  e->lease = next->lease;
  e->max_wait = next->max_wait;
  for (size_t j = 0; j < next->effort_count; j++) {
    e->safe[j] = next->safe[j];
    e->least[j] = next->least[j];
    e->most[j] = next->most[j];
  }
  e->reading_count = next->reading_count;
  e->effort_count = next->effort_count; /* last: it says that there is a policy */
}

progress exchange_progress(khjb_drive drive) {
  exchange *e = slot(drive);
  return (progress){e->run, e->time, e->skipped, e->late, e->stale};
}

void exchange_close(khjb_drive drive) {
  exchange *e = slot(drive);
  e->handle = 0;
  sem_post(&e->asked);
  sem_post(&e->answered); /* No answer will come. */
  while (e->updating) nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

bool exchange_await(khjb_drive drive, const request **asked) {
  exchange *e = slot(drive);
  sem_wait(&e->asked); /* An interruption is a wake-up with nothing to do. */
  *asked = e->phase == ASKED ? &e->request : NULL;
  return e->handle == drive;
}

void exchange_answer(khjb_drive drive, const reply *answer) {
  exchange *e = slot(drive);
  e->reply = *answer;
  e->phase = ANSWERED;
  if (e->awaited) sem_post(&e->answered);
}

static khjb_result check(khjb_drive drive) {
  if (check_process() != KHJB_OK) return KHJB_MISUSE;
  if (drive == 0 || slot(drive)->handle != drive) return fail(KHJB_MISUSE, "the drive is not open");
  if (slot(drive)->effort_count == 0) {
    return fail(KHJB_REFUSED, "there is no policy yet; set the parameter policy, or start a learner");
  }
  return KHJB_OK;
}

static void give_safe(const exchange *e, double *efforts, size_t count) {
  for (size_t j = 0; j < count; j++) efforts[j] = e->safe[j];
}

/* Checks the handle and the efforts, and sets those to the safe ones. */
static khjb_result begin(khjb_drive drive, double *efforts, size_t count) {
  khjb_result result = check(drive);
  if (result != KHJB_OK) return result;
  if (!efforts || count != slot(drive)->effort_count) {
    return fail(KHJB_MISUSE, "the efforts must be as many as the inputs that khjb_drive_describe gives");
  }
  give_safe(slot(drive), efforts, count);
  return KHJB_OK;
}

/* Moves on to the next run that is started, or that is stopped. */
static void next_run(exchange *e, bool started) {
  uint64_t run = e->run;
  while (!atomic_compare_exchange_weak(&e->run, &run, run + (is_started(run) == started ? 2 : 1))) continue;
  sem_post(&e->asked);
}

khjb_result khjb_drive_start(khjb_drive drive) {
  khjb_result result = check(drive);
  if (result == KHJB_OK) next_run(slot(drive), true);
  return result;
}

khjb_result khjb_drive_stop(khjb_drive drive, double *efforts, size_t effort_count) {
  if (check(drive) == KHJB_OK) next_run(slot(drive), false); /* even if the efforts are wrong */
  return begin(drive, efforts, effort_count);
}

static bool has_expired(const exchange *e, double requested_at) { return e->time - requested_at > e->lease + ROUNDING; }

/* Goes over to the safe efforts. No reply counts until the drive has been told. */
static void lapse(exchange *e) {
  if (!e->lapsed) e->lapsed_at = e->time;
  e->lapsed = true;
  e->holding = false;
}

static void collect(exchange *e) {
  if (e->phase != ANSWERED) return;
  e->phase = IDLE;
  uint64_t run = e->request.run;
  if (run != e->run || e->reply.order == KEEP) return;
  if (e->reply.order == STOP) { /* However late it is. Only a start that has come meanwhile overrules it. */
    atomic_compare_exchange_strong(&e->run, &run, run + 1);
  } else if (e->reply.order == SAFE) {
    e->holding = false;
  } else if (has_expired(e, e->request.time)) {
    e->late++;
    lapse(e);
  } else if (!e->lapsed) {
    if (e->time - e->request.time > 0.99 * e->period) e->stale++;
    memcpy(e->efforts, e->reply.efforts, e->effort_count * sizeof(double));
    e->requested_at = e->request.time;
    e->holding = true;
  }
}

static void watch(exchange *e) {
  bool asking = e->phase != IDLE && e->request.run == e->seen_run;
  if ((e->holding && has_expired(e, e->requested_at)) || (asking && has_expired(e, e->request.time))) lapse(e);
  if (e->lapsed && asking && !e->rewound && e->time - e->request.time > e->period / 2) e->late++;
}

static void await_answer(exchange *e, double until) {
  time_t whole = (time_t)until;
  struct timespec deadline = {whole, (long)((until - (double)whole) * 1e9)};
  while (e->phase == ASKED && e->handle != 0) {
    if (sem_clockwait(&e->answered, CLOCK_MONOTONIC, &deadline) != 0 && errno != EINTR) return;
  }
}

static void ask(exchange *e, const double *readings) {
  double max_wait = e->max_wait, now = monotonic_seconds();
  e->request.run = e->seen_run;
  e->request.time = e->time;
  e->request.made_at = now;
  e->request.rewound = e->rewound;
  e->request.lapsed = e->lapsed;
  e->request.lapsed_at = e->lapsed_at;
  e->rewound = e->lapsed = false;
  memcpy(e->request.readings, readings, e->reading_count * sizeof(double));
  e->awaited = max_wait > 0;
  e->phase = ASKED;
  sem_post(&e->asked);
  if (max_wait > 0) {
    await_answer(e, now + max_wait);
    collect(e);
  }
}

/* Asks in the cycle nearest to each tick of the policy's period. The ticks keep their phase through jitter. */
static void ask_if_due(exchange *e, double elapsed, const double *readings) {
  double period = e->period, early = e->due - e->time;
  if (early > 1.5 * period) e->due = e->time; /* The period has become shorter. */
  else if (early > (elapsed < period ? elapsed : period) / 2) return;
  if (e->phase != IDLE) {
    if (-early < period) return; /* It may yet finish within this period. */
    e->skipped++;
    e->due += period;
    return;
  }
  e->due = (-early > period ? e->time : e->due) + period;
  ask(e, readings);
}

static void cycle(exchange *e, double elapsed, const double *readings) {
  uint64_t run = e->run;
  bool rewound = elapsed < 0; /* A simulation has been reset. */
  elapsed = rewound ? e->period : elapsed < LONGEST_CYCLE ? elapsed : LONGEST_CYCLE;
  e->time = e->time + elapsed;
  if (run != e->seen_run) {
    e->seen_run = run;
    e->due = e->time;
    e->holding = e->lapsed = e->rewound = false;
  } else if (rewound) {
    e->due = e->time;
    e->rewound = true;
    lapse(e);
  }
  collect(e);
  if (!is_started(run) || e->run != run) return;
  ask_if_due(e, elapsed, readings);
  watch(e);
}

/* A limit may have been narrowed since the efforts were chosen. */
static void give_held(const exchange *e, double *efforts, size_t count) {
  for (size_t j = 0; j < count; j++) {
    double least = e->least[j], most = e->most[j], effort = e->efforts[j];
    efforts[j] = effort < least ? least : effort > most ? most : effort;
  }
}

khjb_result khjb_drive_update(khjb_drive drive, double elapsed, const double *readings, size_t reading_count,
                              double *efforts, size_t effort_count) {
  double copy[MAX_CHANNELS]; /* The caller's two arrays may overlap. */
  exchange *e = slot(drive);
  bool readable = readings && reading_count == e->reading_count;
  if (readable) memcpy(copy, readings, reading_count * sizeof(double));
  khjb_result result = begin(drive, efforts, effort_count);
  if (result != KHJB_OK) return result;
  if (!readable) {
    return fail(KHJB_MISUSE, "the readings must be as many as the states that khjb_drive_describe gives");
  }
  if (!isfinite(elapsed)) return fail(KHJB_MISUSE, "elapsed must be a number of seconds");
  if (atomic_exchange(&e->updating, true)) return fail(KHJB_BUSY, "another thread is updating the drive");
  if (e->handle == drive) cycle(e, elapsed, copy);
  uint64_t run = e->run;
  if (e->holding && run == e->seen_run) give_held(e, efforts, effort_count);
  e->updating = false;
  return is_started(run) ? KHJB_OK : fail(KHJB_STOPPED, "the drive is not started, or has stopped itself");
}
