cmake_minimum_required(VERSION 3.16)
project(consumer ${LANGUAGE})

find_package(e04shim ${VERSION} REQUIRED)
add_executable(consumer "${SOURCE}")
target_link_libraries(consumer PRIVATE ${TARGET})
