# The CUDA kernels, as ptx/*.ptx in the build folder, and the driver double that runs them in tests.
# dotnet build runs this for the kernels, and tests/build-double.sh for the double.
cmake_minimum_required(VERSION 3.20)
cmake_policy(SET CMP0116 NEW)
project(SpadFast LANGUAGES NONE)

set(SPADFAST_COMPILER "auto" CACHE STRING "What compiles the kernels: auto, clang, nvcc or none")
option(SPADFAST_DOUBLE "Also build the driver double, which needs clang" ON)

add_subdirectory(native/cuda)
if(SPADFAST_DOUBLE)
    add_subdirectory(tests/DriverDouble)
endif()
