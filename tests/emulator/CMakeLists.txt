add_library(emulator STATIC memory.cpp loads.cpp pinned.cpp streams.cpp threads.cpp)
target_include_directories(emulator PUBLIC include)
target_compile_definitions(emulator PUBLIC ON_GPU THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(emulator PRIVATE ${WARNINGS})

add_executable(planted planted.cpp)
target_compile_options(planted PRIVATE ${WARNINGS})
target_link_libraries(planted PRIVATE emulator)
