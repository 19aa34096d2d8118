# Generates the package's interfaces from the definitions in its msg and srv directories.
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# Only rclcpp loads the C++ type support, which is the slowest part to compile. On Jazzy, the C type support is known
# not to depend on it.
if(OMIT_UNUSED_CPP_TYPESUPPORT AND "$ENV{ROS_DISTRO}" STREQUAL "jazzy")
  ament_index_has_resource(rclcpp_prefix packages rclcpp)
  if(NOT rclcpp_prefix)
    list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^rosidl_[a-z_]+_cpp:")
  endif()
endif()

file(GLOB definitions CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${definitions} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# Compiling a library's files as one reads their headers once. These are known to have no names that clash.
if("$ENV{ROS_DISTRO}" STREQUAL "jazzy")
  foreach(kind cpp fastrtps_c fastrtps_cpp introspection_cpp)
    set(library ${PROJECT_NAME}__rosidl_typesupport_${kind})
    if(TARGET ${library})
      set_target_properties(${library} PROPERTIES UNITY_BUILD ON)
      target_compile_options(${library} PRIVATE -Wno-redundant-decls)
    endif()
  endforeach()
endif()
