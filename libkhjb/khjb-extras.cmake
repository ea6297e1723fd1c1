# Part of khjbConfig.cmake. It defines khjb::khjb, the C library, and needs no ROS.
if(NOT TARGET khjb::khjb)
  get_filename_component(_khjb_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(khjb::khjb SHARED IMPORTED)
  set_target_properties(khjb::khjb PROPERTIES
    IMPORTED_LOCATION "${_khjb_prefix}/lib/libkhjb.so.1"
    IMPORTED_SONAME libkhjb.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${_khjb_prefix}/include")
  unset(_khjb_prefix)
endif()
