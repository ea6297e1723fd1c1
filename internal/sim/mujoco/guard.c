//go:build mujoco

#include "guard.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local jmp_buf escape;
static _Thread_local Failure* current;

// Warnings are dropped: those that matter are counted in mjData, or kept in the mjSpec.
static void on_message(const mjLogMessage* message) {
  if (message->level != mjLOG_ERROR) return;
  if (!current) {
    fprintf(stderr, "MuJoCo failed: %s\n", message->subject);
    exit(1);
  }
  snprintf(current->text, sizeof current->text, "%s", message->subject);
  current = NULL;
  longjmp(escape, 1);
}

void khjb_catch_errors(void) { mju_setLogHandler(on_message); }

// The text stands in for the file at path, so that includes and meshes are still found beside it.
bool khjb_parse(const char* path, const char* text, mjSpec** spec, Failure* failure) {
  current = failure;
  if (setjmp(escape)) return false;
  mjVFS files;
  mj_defaultVFS(&files);
  mj_addBufferVFS(&files, path, text, strlen(text));
  *spec = mj_parseXML(path, &files, failure->text, sizeof failure->text);
  mj_deleteVFS(&files);
  current = NULL;
  return *spec;
}

bool khjb_compile(mjSpec* spec, mjModel** model, mjData** data, Failure* failure) {
  current = failure;
  if (setjmp(escape)) return false;
  if ((*model = mj_compile(spec, NULL))) {
    *data = mj_makeData(*model);
  } else {
    snprintf(failure->text, sizeof failure->text, "%s", mjs_getError(spec));
  }
  current = NULL;
  return *model && *data;
}

bool khjb_copy(const mjModel* original, mjModel** model, mjData** data, Failure* failure) {
  current = failure;
  if (setjmp(escape)) return false;
  *model = mj_copyModel(NULL, original);
  *data = mj_makeData(*model);
  current = NULL;
  return true;
}

bool khjb_compute(Stage stage, mjModel* model, mjData* data, Failure* failure) {
  current = failure;
  if (setjmp(escape)) {
    data->pstack = data->pbase = 0;  // The calls that were cut short never freed their stack.
    return false;
  }
  switch (stage) {
    case SET_CONSTANTS: mj_setConst(model, data); break;
    case PLACE: mj_kinematics(model, data); break;
    case RESET: mj_resetData(model, data); break;
    case TRANSMIT:
      mj_kinematics(model, data);
      mj_comPos(model, data);
      mj_tendon(model, data);
      mj_transmission(model, data);
      break;
    case COLLIDE: mj_kinematics(model, data); mj_collision(model, data); break;
    case FORWARD: mj_forward(model, data); break;
    case STEP: mj_step(model, data); break;
  }
  current = NULL;
  return true;
}
