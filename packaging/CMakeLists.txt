# The ROS package khjb. It is not at the root, where it would hide khjb_msgs from colcon.
cmake_minimum_required(VERSION 3.16)
project(khjb C)

find_package(ament_cmake REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

option(KHJB_MUJOCO "Simulate with MuJoCo, whose library is fetched from PyPI unless Python has it" ON)

get_filename_component(root "${PROJECT_SOURCE_DIR}" REALPATH)
get_filename_component(root "${root}" DIRECTORY)
set(staged "${PROJECT_BINARY_DIR}/staged")

# It runs every time: the go command knows best what is out of date.
add_custom_target(programs ALL
  COMMAND "${root}/packaging/stage.sh" "${Python3_EXECUTABLE}" "${staged}" $<BOOL:${KHJB_MUJOCO}>
  VERBATIM)

install(DIRECTORY "${staged}/" DESTINATION . USE_SOURCE_PERMISSIONS)
install(DIRECTORY "${root}/launch" "${root}/models" "${root}/params" DESTINATION share/khjb
  PATTERN __pycache__ EXCLUDE
  # These need the benchmarks' adapters.
  PATTERN "gymnasium_*" EXCLUDE PATTERN "dm_control_*" EXCLUDE PATTERN "realaigym_*" EXCLUDE)
install(FILES "${root}/LICENSE" DESTINATION share/khjb)

ament_package(CONFIG_EXTRAS "${root}/libkhjb/khjb-extras.cmake")
