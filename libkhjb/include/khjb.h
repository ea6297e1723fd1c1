/* khjb: follow a learned policy from any process. docs/library.md is the manual.
 *
 * A controller is a policy alone, in the model's own coordinates, as `khjb act` has it.
 * A drive is a policy on a robot, as the controller node has it: with limits, calibration, a watchdog and
 * swaps of policy. It plans on a thread of its own, so that a real-time loop need not wait.
 *
 * Handles are numbers, not pointers. One that is closed, or was never opened, is an error like any other.
 */
#ifndef KHJB_H
#define KHJB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum khjb_result {
  KHJB_OK = 0,
  KHJB_MISUSE = 1,  /* a bad handle, pointer or length */
  KHJB_REFUSED = 2, /* a bad file, setting or state */
  KHJB_BUSY = 3,    /* another thread is in a call that excludes this one */
  KHJB_STOPPED = 4, /* the drive is not running, and gives the safe effort */
  KHJB_INTERNAL = 5 /* a fault of khjb's own */
} khjb_result;

/* The text of the calling thread's last error. It is never NULL, and lasts until that thread's next error. */
const char *khjb_error(void);

/* ---- A policy alone ---- */

typedef uint64_t khjb_controller; /* never 0 */

/* A state or an input, and where a robot has it. */
typedef struct khjb_channel {
  const char *name;     /* in the problem */
  const char *joint;
  const char *quantity; /* "position", "velocity" or "effort"; "" for a state that no sensor reports */
} khjb_channel;

typedef struct khjb_description {
  double period; /* seconds between two calls of khjb_act */
  size_t state_count, input_count;
  const khjb_channel *states, *inputs; /* They last until khjb_close. */
} khjb_description;

/* Both refuse a policy that is damaged or has failed its own check. The bytes are copied. */
khjb_result khjb_open(const char *path, khjb_controller *controller);
khjb_result khjb_open_bytes(const void *bytes, size_t size, khjb_controller *controller);

khjb_result khjb_describe(khjb_controller controller, khjb_description *description);

/* Sets the inputs for a state. Call it once a period. It allocates nothing and takes no lock.
 * After KHJB_REFUSED the inputs are the nearest to zero that the problem allows, and a new run starts. */
khjb_result khjb_act(khjb_controller controller, const double *state, size_t state_count, double *inputs,
                     size_t input_count);

/* Starts a new run. */
khjb_result khjb_reset(khjb_controller controller);

khjb_result khjb_close(khjb_controller controller);

/* ---- A policy on a robot ---- */

typedef uint64_t khjb_drive; /* never 0 */

typedef struct khjb_setting {
  const char *name;
  const char *value; /* as after := on a node's command line: 2.5, [1, 2], [left, right], policy.khjb */
} khjb_setting;

/* Lists the settings of a drive, with their defaults and meanings. A * in a name stands for a joint.
 * The arrays last for ever. */
khjb_result khjb_drive_settings(const khjb_setting **defaults, const char *const **meanings, size_t *count);

/* An unknown name is refused if it is nearly a known one. Otherwise it is only warned of. */
khjb_result khjb_drive_open(const khjb_setting *settings, size_t count, khjb_drive *drive);

/* These two swap a policy or its limits in between two cycles, or fail and change nothing. They may read
 * a large file: call them from another thread than the loop's. */
khjb_result khjb_drive_set(khjb_drive drive, const khjb_setting *settings, size_t count);
khjb_result khjb_drive_offer(khjb_drive drive, const void *policy_bytes, size_t size);

/* Fails where khjb_drive_set would, and changes nothing. */
khjb_result khjb_drive_check(khjb_drive drive, const khjb_setting *settings, size_t count);

/* Gives the least and the most effort that each joint may now be sent, in the robot's own sign. */
khjb_result khjb_drive_limits(khjb_drive drive, double *least, double *most, size_t effort_count);

/* Gives the readings that khjb_drive_update takes as states, and its efforts as inputs. It is refused until
 * there is a policy. From then on they never change, and they last until khjb_drive_close. */
khjb_result khjb_drive_describe(khjb_drive drive, khjb_description *description);

/* These three are for the real-time loop. They are plain C: they allocate nothing, take no lock, and never
 * enter Go's runtime. Unless a pointer or a length is wrong, update and stop always set the efforts: to the
 * safe ones if they fail. `elapsed` is the robot's time since the last update, in seconds. */
khjb_result khjb_drive_start(khjb_drive drive);
khjb_result khjb_drive_update(khjb_drive drive, double elapsed, const double *readings, size_t reading_count,
                              double *efforts, size_t effort_count);
khjb_result khjb_drive_stop(khjb_drive drive, double *efforts, size_t effort_count);

/* The values are those of ROS's diagnostics. */
typedef enum khjb_level { KHJB_LEVEL_OK = 0, KHJB_LEVEL_WARN = 1, KHJB_LEVEL_ERROR = 2 } khjb_level;

/* Says how control has gone since the last call: a summary, and then a line KEY=VALUE for each figure.
 * A text that does not fit is cut, and always ends with a zero. */
khjb_result khjb_drive_status(khjb_drive drive, khjb_level *level, char *text, size_t size);

/* Takes the oldest message for a log. The text is empty if there is none. */
khjb_result khjb_drive_message(khjb_drive drive, khjb_level *level, char *text, size_t size);

khjb_result khjb_drive_close(khjb_drive drive);

#ifdef __cplusplus
}
#endif

#endif
