# Compiles each .cu to ptx/NAME.ptx in the build folder. clang comes first: the tests run its PTX, and older drivers
# accept it. nvcc stamps its own toolkit's version on its PTX.

# Both compilers are told not to fuse a multiply with an add. A card then rounds as the source says, like the
# driver double, and the kernels ask for fused operations by name.
function(find_nvcc result)
    find_program(nvcc NAMES nvcc HINTS ENV CUDA_PATH PATHS /usr/local/cuda PATH_SUFFIXES bin)
    if(nvcc)
        execute_process(COMMAND "${nvcc}" --list-gpu-arch OUTPUT_VARIABLE known ERROR_QUIET)
        # The oldest target serves the most cards. CUDA 13 starts at 7.5.
        set(target compute_60)
        if(known MATCHES "compute_75" AND NOT known MATCHES "compute_60")
            set(target compute_75)
        endif()
        set(${result} "${nvcc}" --ptx -std=c++17 -O3 --fmad=false -arch=${target} PARENT_SCOPE)
    endif()
    unset(nvcc CACHE)
endfunction()

function(find_clang result)
    find_program(clang NAMES clang-19 clang-21 clang-20 clang clang-18 clang-17 clang-16)
    if(clang)
        set(${result} "${clang}" -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-gpu-arch=sm_60 --cuda-feature=+ptx60
            -Wno-unknown-cuda-version -S -std=c++17 -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra PARENT_SCOPE)
    endif()
    unset(clang CACHE)
endfunction()

# A compiler counts only if it gives PTX: nvcc may lack its host compiler, and clang its NVPTX target.
function(keep_if_working command)
    file(WRITE "${CMAKE_BINARY_DIR}/probe.cu" "#include \"common/dialect.h\"\n__global__ void probe() {}\n")
    execute_process(COMMAND ${${command}} -I "${CMAKE_CURRENT_SOURCE_DIR}" probe.cu -o probe.ptx
        WORKING_DIRECTORY "${CMAKE_BINARY_DIR}" RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE complaint)
    if(failed)
        list(GET ${command} 0 program)
        message(NOTICE "${program} cannot compile CUDA here: ${complaint}")
        unset(${command} PARENT_SCOPE)
    endif()
endfunction()

foreach(candidate clang nvcc)
    if(NOT compile AND SPADFAST_COMPILER MATCHES "^(auto|${candidate})$")
        cmake_language(CALL find_${candidate} compile)
        if(compile)
            keep_if_working(compile)
        endif()
    endif()
endforeach()

set(SPADFAST_PTX_COMMAND "${compile}" CACHE INTERNAL "")
function(add_ptx source ptx)
    get_filename_component(name "${source}" NAME)
    add_custom_command(OUTPUT "${ptx}" DEPENDS "${source}" DEPFILE "${ptx}.d" COMMENT "PTX of ${name}" VERBATIM
        COMMAND ${SPADFAST_PTX_COMMAND} -I "${PROJECT_SOURCE_DIR}/native/cuda" -MD -MF "${ptx}.d" -MT "${ptx}" "${source}" -o "${ptx}")
endfunction()

file(GLOB sources CONFIGURE_DEPENDS *.cu)
file(GLOB stale "${CMAKE_BINARY_DIR}/ptx/*.ptx")
file(MAKE_DIRECTORY "${CMAKE_BINARY_DIR}/ptx")

if(compile)
    foreach(source ${sources})
        get_filename_component(name "${source}" NAME_WE)
        set(ptx "${CMAKE_BINARY_DIR}/ptx/${name}.ptx")
        add_ptx("${source}" "${ptx}")
        list(APPEND outputs "${ptx}")
        list(REMOVE_ITEM stale "${ptx}")
    endforeach()
elseif(SPADFAST_COMPILER MATCHES "^(auto|none)$")
    message(NOTICE "Neither clang nor nvcc is in use: this build has no CUDA kernels.")
else()
    message(FATAL_ERROR "SPADFAST_COMPILER is ${SPADFAST_COMPILER}, which was not found or cannot compile CUDA.")
endif()

if(stale)
    file(REMOVE ${stale})
endif()
add_custom_target(ptx ALL DEPENDS ${outputs})
