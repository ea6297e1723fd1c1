/* A host of libkhjb, for the sanitisers. Usage: check POLICY < states
 * It answers as `khjb act` does, and then misuses the library in each way that it can. */
#define _GNU_SOURCE
#include <khjb.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define REQUIRE(condition) require(condition, #condition, __LINE__)
#define FAILS(call, result, text) REQUIRE((call) == (result) && strstr(khjb_error(), text))

int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t), void (*)(const volatile void *));

static const char *path;
static __thread size_t allocations;

static void require(int holds, const char *condition, int line) {
  if (holds) return;
  fprintf(stderr, "check.c:%d: %s; the last error is \"%s\"\n", line, condition, khjb_error());
  exit(1);
}

static void count_malloc(const volatile void *memory, size_t size) {
  (void)memory;
  (void)size;
  allocations++;
}

static void ignore_free(const volatile void *memory) { (void)memory; }

static khjb_controller open_controller(void) {
  khjb_controller controller;
  REQUIRE(khjb_open(path, &controller) == KHJB_OK);
  return controller;
}

static khjb_drive open_drive(void) {
  khjb_setting settings[] = {{"policy", path}, {"safe_effort", "0.25"}, {"max_wait", "60"}};
  khjb_drive drive;
  REQUIRE(khjb_drive_open(settings, 3, &drive) == KHJB_OK && khjb_drive_start(drive) == KHJB_OK);
  return drive;
}

static void answer(void) {
  khjb_controller controller = open_controller();
  khjb_description d;
  REQUIRE(khjb_describe(controller, &d) == KHJB_OK && d.state_count == 2 && d.input_count == 1);
  printf("%s/%s %s/%s %s/%s %g\n", d.states[0].joint, d.states[0].quantity, d.states[1].joint, d.states[1].quantity,
         d.inputs[0].joint, d.inputs[0].quantity, d.period);
  char line[256];
  while (fgets(line, sizeof line, stdin)) {
    double x[2], u;
    if (sscanf(line, "%lf,%lf", &x[0], &x[1]) != 2) {
      REQUIRE(khjb_reset(controller) == KHJB_OK);
      continue;
    }
    size_t before = allocations;
    REQUIRE(khjb_act(controller, x, 2, &u, 1) == KHJB_OK && allocations == before);
    printf("%.17g\n", u);
  }
  REQUIRE(fflush(stdout) == 0 && khjb_close(controller) == KHJB_OK);
}

static void misuse_a_controller(void *unmapped) {
  khjb_controller c = open_controller(), other = 1;
  double x[2] = {0.1, 0}, u = 9;
  FAILS(khjb_open("no such file", &other), KHJB_REFUSED, "no such file");
  REQUIRE(other == 0);
  FAILS(khjb_open(NULL, &other), KHJB_MISUSE, "NULL");
  FAILS(khjb_open(path, NULL), KHJB_MISUSE, "NULL");
  FAILS(khjb_open(unmapped, &other), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_open(path, unmapped), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_open_bytes("junk", 4, &other), KHJB_REFUSED, "policy");
  FAILS(khjb_open_bytes(NULL, 0, &other), KHJB_REFUSED, "");
  FAILS(khjb_open_bytes(unmapped, 1u << 31, &other), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_open_bytes("junk", SIZE_MAX, &other), KHJB_MISUSE, "at most");
  FAILS(khjb_describe(c, NULL), KHJB_MISUSE, "NULL");
  FAILS(khjb_act(c, x, 1, &u, 1), KHJB_MISUSE, "takes 2 states and gives 1 inputs, not 1 and 1");
  FAILS(khjb_act(c, x, 2, &u, SIZE_MAX), KHJB_MISUSE, "takes 2 states");
  FAILS(khjb_act(c, NULL, 2, &u, 1), KHJB_MISUSE, "NULL");
  FAILS(khjb_act(c, x, 2, (double *)16, 1), KHJB_MISUSE, "not a pointer");
  FAILS(khjb_act(c, unmapped, 2, &u, 1), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_act(c, x, 2, unmapped, 1), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_act(c, (double[]){NAN, 0}, 2, &u, 1), KHJB_REFUSED, "not finite");
  REQUIRE(u == 0);
  khjb_act(c, (double[]){1e308, -1e308}, 2, &u, 1);
  REQUIRE(isfinite(u));
  REQUIRE(khjb_act(c, x, 2, &u, 1) == KHJB_OK && u < 0);
  REQUIRE(khjb_close(c) == KHJB_OK);
  other = open_controller(); /* It takes the same slot. */
  for (khjb_controller *bad = (khjb_controller[]){c, 0, UINT64_MAX, other}; *bad != other; bad++) {
    FAILS(khjb_act(*bad, x, 2, &u, 1), KHJB_MISUSE, "not open");
    FAILS(khjb_reset(*bad), KHJB_MISUSE, "not open");
    FAILS(khjb_close(*bad), KHJB_MISUSE, "not open");
  }
  FAILS(khjb_drive_close(other), KHJB_MISUSE, "not open");
  REQUIRE(khjb_close(other) == KHJB_OK);
}

static void misuse_a_drive(void *unmapped) {
  khjb_drive d = open_drive(), other;
  double x[2] = {0.1, 0}, u;
  khjb_level level;
  char text[5];
  size_t before = allocations;
  REQUIRE(khjb_drive_update(d, 0.02, x, 2, &u, 1) == KHJB_OK && u < 0);
  FAILS(khjb_drive_update(d, 0.02, x, SIZE_MAX, &u, 1), KHJB_MISUSE, "readings");
  REQUIRE(u == 0.25);
  FAILS(khjb_drive_update(d, 0.02, NULL, 2, &u, 1), KHJB_MISUSE, "readings");
  FAILS(khjb_drive_update(d, 0.02, x, 2, NULL, 1), KHJB_MISUSE, "efforts");
  FAILS(khjb_drive_update(d, NAN, x, 2, &u, 1), KHJB_MISUSE, "elapsed");
  REQUIRE(khjb_drive_update(d, 1e308, x, 2, &u, 1) == KHJB_OK && u < 0);
  REQUIRE(khjb_drive_update(d, -1, x, 2, &u, 1) == KHJB_OK && u < 0);
  REQUIRE(khjb_drive_stop(d, &u, 1) == KHJB_OK && u == 0.25 && allocations == before);
  FAILS(khjb_drive_update(d, 0.02, x, 2, &u, 1), KHJB_STOPPED, "not started");
  FAILS(khjb_drive_set(d, unmapped, 1), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_drive_set(d, &(khjb_setting){"timeout", NULL}, 1), KHJB_MISUSE, "NULL");
  FAILS(khjb_drive_set(d, &(khjb_setting){"joints", "[a"}, 1), KHJB_REFUSED, "joints");
  FAILS(khjb_drive_offer(d, unmapped, 100), KHJB_MISUSE, "cannot be used");
  FAILS(khjb_drive_open(NULL, SIZE_MAX, &other), KHJB_MISUSE, "limit");
  FAILS(khjb_drive_open(&(khjb_setting){"policy", "/"}, 1, &other), KHJB_REFUSED, "/");
  FAILS(khjb_drive_status(d, &level, text, 0), KHJB_MISUSE, "size of 0");
  FAILS(khjb_drive_settings(NULL, NULL, NULL), KHJB_MISUSE, "NULL");
  REQUIRE(khjb_drive_message(d, &level, text, sizeof text) == KHJB_OK && !strcmp(text, "took"));
  REQUIRE(khjb_drive_close(d) == KHJB_OK);
  FAILS(khjb_drive_update(d, 0.02, x, 2, &u, 1), KHJB_MISUSE, "not open");
  FAILS(khjb_drive_start(0), KHJB_MISUSE, "not open");
  FAILS(khjb_drive_close(d), KHJB_MISUSE, "not open");
}

static khjb_controller shared_controller;
static khjb_drive shared_drive;
static atomic_int calls;

static void *use_until_closed(void *unused) {
  double x[2] = {0.1, 0}, u;
  for (;; calls++) {
    khjb_result acted = khjb_act(shared_controller, x, 2, &u, 1);
    khjb_result updated = khjb_drive_update(shared_drive, 0.02, x, 2, &u, 1);
    REQUIRE(acted != KHJB_INTERNAL && acted != KHJB_REFUSED && updated != KHJB_INTERNAL);
    if (acted == KHJB_MISUSE && updated == KHJB_MISUSE) return unused;
  }
}

static void close_under_other_threads(void) {
  shared_controller = open_controller();
  shared_drive = open_drive();
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) REQUIRE(pthread_create(&threads[i], NULL, use_until_closed, NULL) == 0);
  while (calls < 2000) usleep(1000);
  REQUIRE(khjb_close(shared_controller) == KHJB_OK && khjb_drive_close(shared_drive) == KHJB_OK);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
}

static void use_after_fork(void) {
  pid_t child = fork();
  if (child == 0) _exit(khjb_reset(1) == KHJB_MISUSE && strstr(khjb_error(), "fork") ? 0 : 1);
  int status;
  REQUIRE(waitpid(child, &status, 0) == child && status == 0);
}

int main(int count, char **arguments) {
  REQUIRE(count == 2 && *khjb_error() == 0);
  path = arguments[1];
  REQUIRE(__sanitizer_install_malloc_and_free_hooks(count_malloc, ignore_free));
  void *unmapped = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  answer();
  REQUIRE(allocations > 0); /* The hook works. */
  misuse_a_controller(unmapped);
  misuse_a_drive(unmapped);
  close_under_other_threads();
  use_after_fork();
  return 0;
}
