cmake_minimum_required(VERSION 3.16)
project(khjb_controllers CXX)

option(KHJB_TEST_PLUGINS "Build the hardware and the controllers that the tests load" OFF)

find_package(ament_cmake REQUIRED)
find_package(controller_interface QUIET)
if(NOT controller_interface_FOUND)
  message(NOTICE "khjb_controllers is left out, because ros2_control is not installed. "
    "To get the plugin, install it and run colcon build --cmake-force-configure.")
  ament_package()
  return()
endif()

foreach(package diagnostic_msgs hardware_interface khjb khjb_msgs pluginlib rclcpp rclcpp_lifecycle)
  find_package(${package} REQUIRED)
endforeach()

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_INSTALL_RPATH "$ORIGIN")
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
add_compile_options(-Wall -Wextra)

add_library(khjb_controllers SHARED src/leftovers.cpp src/limits.cpp src/policy_controller.cpp src/settings.cpp)
target_compile_features(khjb_controllers PUBLIC cxx_std_17)
target_include_directories(khjb_controllers PUBLIC src)
target_link_libraries(khjb_controllers PUBLIC
  controller_interface::controller_interface
  hardware_interface::hardware_interface
  khjb::khjb
  pluginlib::pluginlib
  rclcpp::rclcpp
  rclcpp_lifecycle::rclcpp_lifecycle
  ${diagnostic_msgs_TARGETS}
  ${khjb_msgs_TARGETS})
pluginlib_export_plugin_description_file(controller_interface plugin.xml)
install(TARGETS khjb_controllers DESTINATION lib)
install(PROGRAMS scripts/spawn.py DESTINATION lib/${PROJECT_NAME} RENAME spawn)

if(KHJB_TEST_PLUGINS)
  add_library(khjb_test_hardware SHARED tests/cartpole_system.cpp)
  target_link_libraries(khjb_test_hardware khjb_controllers)
  add_library(khjb_test_controllers SHARED tests/timed_controller.cpp tests/vetoing_controller.cpp)
  target_link_libraries(khjb_test_controllers khjb_controllers)
  pluginlib_export_plugin_description_file(hardware_interface tests/cartpole_system.xml)
  pluginlib_export_plugin_description_file(controller_interface tests/controllers.xml)
  install(TARGETS khjb_test_hardware khjb_test_controllers DESTINATION lib)
endif()

ament_package()
