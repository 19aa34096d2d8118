cmake_minimum_required(VERSION 3.20)
project(belief_cbf)

find_program(NODE node)
if(NODE)
  execute_process(COMMAND "${NODE}" -p process.versions.node OUTPUT_VARIABLE node_version)
endif()
if(NOT NODE OR node_version VERSION_LESS 26)
  # The next build searches PATH again.
  unset(NODE CACHE)
  message(FATAL_ERROR "belief_cbf needs Node.js 26 or later on PATH. Run: nvm install 26")
endif()

# ament would use the first python3 on PATH, which need not be the one that the sourced ROS 2 was built for.
if(NOT Python3_EXECUTABLE)
  execute_process(COMMAND "${NODE}" "${CMAKE_CURRENT_SOURCE_DIR}/scripts/print-ros-python.js"
    OUTPUT_VARIABLE Python3_EXECUTABLE COMMAND_ERROR_IS_FATAL ANY)
endif()
# Humble's message generators read this variable.
set(PYTHON_EXECUTABLE "${Python3_EXECUTABLE}")

include(deps/interfaces/generate.cmake)
ament_export_dependencies(rosidl_default_runtime)

# TypeScript is compiled in a copy, so that nothing is written into the source tree.
set(stage "${CMAKE_CURRENT_BINARY_DIR}/stage")
add_custom_target(typescript ALL
  COMMAND ${CMAKE_COMMAND} -E rm -rf "${stage}/deps" "${stage}/src"
  COMMAND ${CMAKE_COMMAND} -E make_directory "${stage}"
  COMMAND cp -pR deps scripts src package.json package-lock.json tsconfig.json "${stage}"
  COMMAND chmod -R u+w "${stage}"
  COMMAND sh scripts/quiet-unless-failing.sh "${NODE}" "${stage}/scripts/bootstrap.js" --colcon
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)

# One executable for each node, and the command line.
function(install_executable name script)
  # --symlink-install links to this file, so it has to be executable itself.
  configure_file(scripts/executable.sh.in "executables/${name}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/executables/${name}" DESTINATION lib/${PROJECT_NAME})
endfunction()

foreach(node crazyflie_bridge ekf gamepad markers safety_filter scripted_driver scripted_operator simulated_base
    simulated_crazyflie simulated_swarm)
  install_executable(${node} ros/bin/${node}.js)
endforeach()
install_executable(bcbf cli/main.js)
install_executable(replay_outputs cli/replayOutputs.js)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_package()

# Last of all, since rclnodejs generates its JavaScript from the installed messages.
install(CODE "
  execute_process(
    COMMAND sh \"${stage}/scripts/quiet-unless-failing.sh\"
      \"${NODE}\" \"${stage}/scripts/install-into-prefix.js\" \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\"
    COMMAND_ERROR_IS_FATAL ANY)")
