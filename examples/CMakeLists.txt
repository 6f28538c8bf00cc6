cmake_minimum_required(VERSION 3.22)
project(polar LANGUAGES C)

find_package(fudo 0.1 REQUIRED)
add_executable(polar polar.c)
target_link_libraries(polar PRIVATE fudo::fudo)
