cmake_minimum_required(VERSION 3.18...3.30)
project(combo LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

option(COMBO_SANITIZE "Stop at a memory error or undefined behaviour" OFF)
if(COMBO_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELWITHDEBINFO "-O1 -g1")
  add_compile_options(-fsanitize=address -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Each _name.cpp is one extension module, installed beside the Python that owns it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_SOURCE_DIR}
     combo/_*.cpp plugins/_*.cpp features/_*.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  get_filename_component(folder ${source} DIRECTORY)
  string(REGEX REPLACE "^(plugins|features)/" "" package ${folder})
  nanobind_add_module(${name} NOMINSIZE NB_DOMAIN combo ${source})
  target_include_directories(${name} PRIVATE ${CMAKE_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(NOT MSVC)
    # Fused multiply-adds round differently, and scores must not depend on the processor.
    target_compile_options(${name} PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  if(COMBO_SANITIZE)
    # Not for nanobind's own library, which copies no bytes from a null pointer.
    target_compile_options(${name} PRIVATE -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION ${package})
endforeach()
