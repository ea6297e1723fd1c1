// The calls into MuJoCo that can fail. MuJoCo's own answer to an error is to end the process;
// these return false instead, and leave the reason in a Failure.
#pragma once
#include <mujoco/mujoco.h>
#include <stdbool.h>

typedef struct {
  char text[1024];
} Failure;

void khjb_catch_errors(void);
bool khjb_parse(const char* path, const char* text, mjSpec** spec, Failure* failure);
bool khjb_compile(mjSpec* spec, mjModel** model, mjData** data, Failure* failure);
bool khjb_copy(const mjModel* original, mjModel** model, mjData** data, Failure* failure);

typedef enum { SET_CONSTANTS, RESET, PLACE, TRANSMIT, COLLIDE, FORWARD, STEP } Stage;
bool khjb_compute(Stage stage, mjModel* model, mjData* data, Failure* failure);
