cmake_minimum_required(VERSION 3.16)
project(khjb_msgs)

find_package(ament_cmake REQUIRED)
# Humble looks for Python a second time, under this name, and may find another.
set(PYTHON_EXECUTABLE "${Python3_EXECUTABLE}" CACHE FILEPATH "The Python that the messages are built for")
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Policy.msg
  msg/Probes.msg
  msg/Samples.msg
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
