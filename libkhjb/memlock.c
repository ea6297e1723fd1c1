//go:build linux

/* How much memory the process has locked, and may lock. Go's allocator calls this, so measuring allocates nothing. */
#define _GNU_SOURCE
#include "memlock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "exchange.h"

static void *reserve(size_t size) { return __real_mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

/* No call reports MCL_FUTURE, but the kernel refuses to discard a locked page. */
bool locks_new_memory(void) {
  void *page = reserve(1);
  if (page == MAP_FAILED) return errno == EAGAIN;
  bool locked = madvise(page, 1, MADV_DONTNEED) != 0 && errno == EINVAL;
  munmap(page, 1);
  return locked;
}

size_t locked_bytes(void) {
  static const char key[] = "\nVmLck:";
  char status[8192];
  int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  ssize_t size = read(file, status, sizeof status - 1);
  close(file);
  status[size > 0 ? size : 0] = 0;
  const char *line = strstr(status, key);
  return line ? 1024 * (size_t)strtoul(line + strlen(key), NULL, 10) : 0;
}

/* Returns SIZE_MAX unless the limit binds. Asking for more than it shows that, whatever the capabilities are. */
static size_t binding_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0 || limit.rlim_cur > SIZE_MAX / 2) return SIZE_MAX;
  size_t excess = (size_t)limit.rlim_cur + MIB;
  void *memory = reserve(excess);
  if (memory == MAP_FAILED) return errno == EAGAIN ? (size_t)limit.rlim_cur : SIZE_MAX;
  munmap(memory, excess);
  return SIZE_MAX;
}

size_t room_to_lock(void) {
  size_t limit = binding_limit();
  if (limit == SIZE_MAX) return SIZE_MAX;
  size_t locked = locked_bytes();
  return limit > locked ? limit - locked : 0;
}

khjb_result require_room(size_t needed) {
  size_t room = room_to_lock();
  if (room >= needed) return KHJB_OK;
  char text[512];
  snprintf(text, sizeof text,
           "this process locks its memory, and its limit of %zu MiB (ulimit -l) leaves %zu MiB, where khjb needs %zu: "
           "put \"USER - memlock unlimited\" in /etc/security/limits.conf and log in again "
           "(systemd: LimitMEMLOCK=infinity; Docker: --ulimit memlock=-1), "
           "or set the controller manager's lock_memory to false",
           binding_limit() / MIB, room / MIB, needed / MIB);
  fail_with_copy(text, strlen(text));
  return KHJB_REFUSED;
}
