//go:build linux

/* Makes Go's runtime lock only the memory that it uses, in a process that locks all new memory. In any other
 * process these calls go straight through. The linker sends only this library's calls here: see memlock.go. */
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "exchange.h"
#include "memlock.h"

enum {
  THREAD_STACK = MIB / 2, /* Goroutines have stacks of their own; this one is for the scheduler and our C. */
  ARENA_HEADER = 4096,    /* The first block of a new arena lies within this. */
  ARENA_IN_USE = MIB / 4,
  SPARSE_TABLE = MIB /* Outside its heap, Go touches little of a mapping as large as this. */
};

int __real_pthread_attr_init(pthread_attr_t *attributes);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument);

/* Held while the room is measured or used, so that none sees an arena that is about to be unlocked. */
static pthread_mutex_t accounts = PTHREAD_MUTEX_INITIALIZER;

/* A mapping keeps its flags as it grows, so only one page is ever counted. */
static void *map_unlocked(void *address, size_t size, int access, int flags) {
  bool fixed = flags & MAP_FIXED;
  void *page = __real_mmap(fixed ? NULL : address, 1, access, flags & ~MAP_FIXED, -1, 0);
  if (page == MAP_FAILED) return MAP_FAILED;
  munlock(page, 1);
  void *memory = mremap(page, 1, size, MREMAP_MAYMOVE | (fixed ? MREMAP_FIXED : 0), fixed ? address : NULL);
  if (memory == MAP_FAILED) {
    munmap(page, 1);
    errno = ENOMEM;
  }
  return memory;
}

/* Memory for which there is no room stays unlocked. The real-time loop touches none of Go's. */
static void lock_if_room(void *memory, size_t size, bool heap) {
  if (room_to_lock() < size + ROOM_TO_LEAVE) return;
  mlock2(memory, size, !heap && size >= SPARSE_TABLE ? MLOCK_ONFAULT : 0);
}

void *__wrap_mmap(void *address, size_t size, int access, int flags, int file, long offset) {
  if (!(flags & MAP_ANONYMOUS)) return __real_mmap(address, size, access, flags, file, offset);
  if (!locks_new_memory()) {
    void *memory = __real_mmap(address, size, access, flags, file, offset);
    if (memory != MAP_FAILED || errno != EAGAIN) return memory; /* Else the host has just called mlockall. */
  }
  pthread_mutex_lock(&accounts);
  void *memory = map_unlocked(address, size, access, flags);
  if (memory != MAP_FAILED && access != PROT_NONE) lock_if_room(memory, size, flags & MAP_FIXED);
  pthread_mutex_unlock(&accounts);
  return memory;
}

/* Go reads the stack's size back from the attributes, so it cannot be changed any later. */
int __wrap_pthread_attr_init(pthread_attr_t *attributes) {
  int error = __real_pthread_attr_init(attributes);
  if (error == 0 && locks_new_memory()) pthread_attr_setstacksize(attributes, THREAD_STACK);
  return error;
}

/* A thread's first malloc makes an arena, of which Go's threads use a few bytes. If glibc hands out an old
 * arena, the host may be using it, and it stays locked. */
static void unlock_new_arena(void) {
  pthread_mutex_lock(&accounts);
  size_t before = locked_bytes();
  char *volatile block = malloc(1);
  size_t offset = (uintptr_t)block % ARENA;
  if (block && offset < ARENA_HEADER && locked_bytes() > before + ARENA / 2) {
    munlock(block - offset + ARENA_IN_USE, ARENA - ARENA_IN_USE);
  }
  free(block);
  pthread_mutex_unlock(&accounts);
}

typedef struct task {
  void *(*run)(void *);
  void *argument;
} task;

static void *run_task(void *copy) {
  unlock_new_arena();
  task work = *(task *)copy;
  free(copy);
  return work.run(work.argument);
}

static int start_thread(pthread_t *thread, const pthread_attr_t *attributes, task work) {
  if (!locks_new_memory()) return __real_pthread_create(thread, attributes, work.run, work.argument);
  task *copy = malloc(sizeof *copy);
  if (!copy) return EAGAIN;
  *copy = work;
  int error = __real_pthread_create(thread, attributes, run_task, copy);
  if (error != 0) free(copy);
  return error;
}

/* The first thread, which is asked for while the library is being loaded, starts the runtime. Nothing can be
 * reported then, so if there is no room it is put off until a call finds some. */
static atomic_bool asked_before, put_off;
static task runtime;

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  if (!atomic_exchange(&asked_before, true) && room_to_lock() < ROOM_TO_START) {
    runtime = (task){run, argument};
    put_off = true;
    return 0;
  }
  return start_thread(thread, attributes, (task){run, argument});
}

static khjb_result start_runtime(void) {
  khjb_result result = require_room(ROOM_TO_START);
  if (result != KHJB_OK) return result;
  pthread_t thread;
  pthread_attr_t attributes;
  __wrap_pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  put_off = start_thread(&thread, &attributes, runtime) != 0;
  pthread_attr_destroy(&attributes);
  return put_off ? fail(KHJB_REFUSED, "khjb cannot start a thread; check ulimit -u") : KHJB_OK;
}

khjb_result require_runtime(void) {
  if (!put_off) return KHJB_OK;
  pthread_mutex_lock(&accounts);
  khjb_result result = put_off ? start_runtime() : KHJB_OK;
  pthread_mutex_unlock(&accounts);
  return result;
}

khjb_result require_room_for_drive(void) {
  pthread_mutex_lock(&accounts);
  khjb_result result = require_room(ROOM_TO_OPEN);
  pthread_mutex_unlock(&accounts);
  return result;
}
