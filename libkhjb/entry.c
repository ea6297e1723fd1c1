//go:build linux

/* The errors, and the functions that go on into Go. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "_cgo_export.h"
#include "exchange.h"
#include "memlock.h"

enum { MAX_ERROR = 2048 };

/* Only a pointer is thread-local: a library that is loaded late gets very little such memory. */
static __thread const char *last_error;
static pthread_key_t error_buffer;
static bool has_buffers, forked;

static void note_fork(void) { forked = true; }

__attribute__((constructor)) static void set_up(void) {
  has_buffers = pthread_key_create(&error_buffer, free) == 0;
  pthread_atfork(NULL, NULL, note_fork);
}

const char *khjb_error(void) { return last_error ? last_error : ""; }

khjb_result fail(khjb_result result, const char *constant) {
  last_error = constant;
  return result;
}

void fail_with_copy(const char *text, size_t size) {
  last_error = "there is no memory for the error's text";
  if (!has_buffers) return;
  char *buffer = pthread_getspecific(error_buffer);
  if (!buffer) {
    buffer = malloc(MAX_ERROR);
    if (!buffer || pthread_setspecific(error_buffer, buffer) != 0) {
      free(buffer);
      return;
    }
  }
  if (size >= MAX_ERROR) {
    size = MAX_ERROR - 1;
    while (size > 0 && (text[size] & 0xC0) == 0x80) size--; /* Cut between two characters. */
  }
  memcpy(buffer, text, size);
  buffer[size] = 0;
  last_error = buffer;
}

khjb_result check_process(void) {
  return forked ? fail(KHJB_MISUSE, "khjb cannot be used after fork; load it in the child, or use exec") : KHJB_OK;
}

/* Go gets each of the caller's pointers as a number, because its runtime ends the process on some bad pointers. */
#define ADDRESS(pointer) ((uintptr_t)(pointer))
#define ENTER(call) (check_process() != KHJB_OK ? KHJB_MISUSE : require_runtime() != KHJB_OK ? KHJB_REFUSED : (call))

khjb_result khjb_open(const char *path, khjb_controller *controller) {
  return ENTER(goOpen(ADDRESS(path), ADDRESS(controller)));
}

khjb_result khjb_open_bytes(const void *bytes, size_t size, khjb_controller *controller) {
  return ENTER(goOpenBytes(ADDRESS(bytes), size, ADDRESS(controller)));
}

khjb_result khjb_describe(khjb_controller controller, khjb_description *description) {
  return ENTER(goDescribe(controller, ADDRESS(description)));
}

khjb_result khjb_act(khjb_controller controller, const double *state, size_t state_count, double *inputs,
                     size_t input_count) {
  return ENTER(goAct(controller, ADDRESS(state), state_count, ADDRESS(inputs), input_count));
}

khjb_result khjb_reset(khjb_controller controller) { return ENTER(goReset(controller)); }

khjb_result khjb_close(khjb_controller controller) { return ENTER(goClose(controller)); }

khjb_result khjb_drive_settings(const khjb_setting **defaults, const char *const **meanings, size_t *count) {
  return ENTER(goDriveSettings(ADDRESS(defaults), ADDRESS(meanings), ADDRESS(count)));
}

khjb_result khjb_drive_open(const khjb_setting *settings, size_t count, khjb_drive *drive) {
  return ENTER(require_room_for_drive() != KHJB_OK ? KHJB_REFUSED
                                                   : goDriveOpen(ADDRESS(settings), count, ADDRESS(drive)));
}

khjb_result khjb_drive_set(khjb_drive drive, const khjb_setting *settings, size_t count) {
  return ENTER(goDriveSet(drive, ADDRESS(settings), count));
}

khjb_result khjb_drive_check(khjb_drive drive, const khjb_setting *settings, size_t count) {
  return ENTER(goDriveCheck(drive, ADDRESS(settings), count));
}

khjb_result khjb_drive_limits(khjb_drive drive, double *least, double *most, size_t effort_count) {
  return ENTER(goDriveLimits(drive, ADDRESS(least), ADDRESS(most), effort_count));
}

khjb_result khjb_drive_offer(khjb_drive drive, const void *policy_bytes, size_t size) {
  return ENTER(goDriveOffer(drive, ADDRESS(policy_bytes), size));
}

khjb_result khjb_drive_describe(khjb_drive drive, khjb_description *description) {
  return ENTER(goDriveDescribe(drive, ADDRESS(description)));
}

khjb_result khjb_drive_status(khjb_drive drive, khjb_level *level, char *text, size_t size) {
  return ENTER(goDriveStatus(drive, ADDRESS(level), ADDRESS(text), size));
}

khjb_result khjb_drive_message(khjb_drive drive, khjb_level *level, char *text, size_t size) {
  return ENTER(goDriveMessage(drive, ADDRESS(level), ADDRESS(text), size));
}

khjb_result khjb_drive_close(khjb_drive drive) { return ENTER(goDriveClose(drive)); }
