/* Usage: locked_host WHEN LIMIT POLICY POLICY
 * Locks its memory as a controller manager does, runs a drive, and swaps its policy. It prints lines of KEY=VALUE.
 * WHEN is "before" or "after" Go's runtime starts. LIMIT is in MiB, or "none". After a refusal it lifts the limit,
 * if it may, and tries again. */
#define _GNU_SOURCE
#include <khjb.h>
#include <linux/capability.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MIB = 1 << 20, SWAPS = 10, FLOOD = 32 * MIB, NOT_PERMITTED = 77 };

#define REQUIRE(condition)                                             \
  if (!(condition)) {                                                  \
    fprintf(stderr, "%s failed: %s (%m)\n", #condition, khjb_error()); \
    exit(1);                                                           \
  }

/* CAP_IPC_LOCK, which root has, overrides the limit. */
static bool set_capability(bool wanted) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct sets[2];
  REQUIRE(syscall(SYS_capget, &header, sets) == 0);
  sets[0].effective = (sets[0].effective & ~(1u << CAP_IPC_LOCK)) | (unsigned)wanted << CAP_IPC_LOCK;
  return syscall(SYS_capset, &header, sets) == 0;
}

static bool set_limit(rlim_t bytes) {
  struct rlimit limit;
  REQUIRE(getrlimit(RLIMIT_MEMLOCK, &limit) == 0);
  return setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){bytes, bytes > limit.rlim_max ? bytes : limit.rlim_max}) == 0;
}

static bool lift_limit(void) { return set_limit(RLIM_INFINITY) || set_capability(true); }

static void lock(const char *limit) {
  bool none = strcmp(limit, "none") == 0;
  if (!(none ? lift_limit() : set_limit((rlim_t)atoi(limit) * MIB) && set_capability(false))) _exit(NOT_PERMITTED);
  /* Under a limit smaller than the process, only what comes later can be locked. */
  REQUIRE(mlockall(MCL_CURRENT | MCL_FUTURE) == 0 || mlockall(MCL_FUTURE) == 0);
}

/* This runs before the library's constructors, which so find what they would under dlopen. */
static void lock_early(int count, char **words, char **environment) {
  (void)environment;
  if (count == 5 && strcmp(words[1], "before") == 0) lock(words[2]);
}
__attribute__((used, section(".preinit_array"))) static void (*early)(int, char **, char **) = lock_early;

static long read_mib(const char *key) {
  char line[256];
  long kib = -1;
  FILE *status = fopen("/proc/self/status", "r");
  REQUIRE(status);
  while (fgets(line, sizeof line, status)) {
    if (strncmp(line, key, strlen(key)) == 0) kib = atol(line + strlen(key));
  }
  fclose(status);
  REQUIRE(kib >= 0);
  return kib / 1024;
}

/* A new thread's arena is locked for a moment, so the least of several readings counts. */
static void print_memory(const char *when) {
  long locked = read_mib("VmLck:");
  for (int i = 0; i < 20; i++) {
    usleep(5000);
    long now = read_mib("VmLck:");
    if (now < locked) locked = now;
  }
  printf("Lck %s=%ld\nRSS %s=%ld\n", when, locked, when, read_mib("VmRSS:"));
}

/* Returns how many KiB can be written, and are not locked. */
static long count_unlocked(void) {
  char line[1024];
  long kib = 0, total = 0;
  FILE *maps = fopen("/proc/self/smaps", "r");
  REQUIRE(maps);
  while (fgets(line, sizeof line, maps)) {
    sscanf(line, "Size: %ld kB", &kib);
    if (strncmp(line, "VmFlags:", 8) == 0 && strstr(line, " wr ") && !strstr(line, " lo ")) total += kib;
  }
  fclose(maps);
  return total;
}

/* Go may be between mapping some memory and locking it. */
static void print_unlocked(void) {
  long kib = count_unlocked();
  for (int tries = 0; kib > 0 && tries < 100; tries++) {
    usleep(10000);
    kib = count_unlocked();
  }
  printf("unlocked KiB=%ld\n", kib);
}

static khjb_drive drive;
static atomic_int cycles;
static atomic_bool finished;
static double effort;

static void *loop(void *unused) {
  for (; !finished; cycles++) {
    REQUIRE(khjb_drive_update(drive, 0.02, (double[]){0.01, 0}, 2, &effort, 1) == KHJB_OK);
    usleep(500);
  }
  return unused;
}

/* Makes Go's heap grow by several times FLOOD. The host's own copy is kept from counting. */
static void offer_rubbish(void) {
  void *page = mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  REQUIRE(page != MAP_FAILED && munlock(page, 1) == 0);
  void *zeros = mremap(page, 1, FLOOD, MREMAP_MAYMOVE);
  REQUIRE(zeros != MAP_FAILED && khjb_drive_offer(drive, zeros, FLOOD) == KHJB_REFUSED);
}

static void swap_while_running(char **policies) {
  pthread_t thread;
  finished = false;
  REQUIRE(pthread_create(&thread, NULL, loop, NULL) == 0);
  for (int i = 1; i <= SWAPS; i++) {
    REQUIRE(khjb_drive_set(drive, &(khjb_setting){"policy", policies[i % 2]}, 1) == KHJB_OK);
    for (int until = cycles + 3; cycles < until;) usleep(500);
  }
  finished = true;
  pthread_join(thread, NULL);
}

int main(int count, char **words) {
  REQUIRE(count == 5);
  if (strcmp(words[1], "after") == 0) {
    khjb_close(0); /* It waits for the runtime. */
    lock(words[2]);
  }
  khjb_setting settings[] = {{"policy", words[3]}, {"max_wait", "60"}};
  khjb_result result = khjb_drive_open(settings, 2, &drive);
  if (result == KHJB_REFUSED) {
    printf("refused=%s\n", khjb_error());
    if (!lift_limit()) return 0;
    result = khjb_drive_open(settings, 2, &drive);
  }
  REQUIRE(result == KHJB_OK && khjb_drive_start(drive) == KHJB_OK);
  print_memory("at first");
  swap_while_running(words + 3);
  print_memory("after swaps");
  print_unlocked();
  offer_rubbish();
  swap_while_running(words + 3);
  printf("effort=%.17g\n", effort);
  return khjb_drive_close(drive);
}
