# Builds one package of messages and services. src/setup copies this file next to the definitions.
cmake_minimum_required(VERSION 3.16)
project(${PACKAGE})

set(OMIT_UNUSED_CPP_TYPESUPPORT ON)
include(generate.cmake)
ament_package()
