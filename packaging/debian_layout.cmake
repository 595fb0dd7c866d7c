# Turns CPack's staged install into what Debian expects.
set(root ${CPACK_TEMPORARY_DIRECTORY})
file(MAKE_DIRECTORY ${root}/etc/v4l2-emu)
execute_process(COMMAND gzip -9n ${root}/usr/share/man/man1/v4l2-emu.1 COMMAND_ERROR_IS_FATAL ANY)

# CPack's own search for dependencies would take in the arm64 library, and fail on its libc.
file(WRITE ${root}/debian/control "")
execute_process(
  COMMAND dpkg-shlibdeps -O usr/bin/v4l2-emu usr/lib/v4l2-emu/libv4l2-emu-preload.so
  WORKING_DIRECTORY ${root} OUTPUT_VARIABLE found ERROR_VARIABLE messages RESULT_VARIABLE status)
file(REMOVE_RECURSE ${root}/debian)
if(NOT status EQUAL 0 OR NOT found MATCHES "shlibs:Depends=([^\n]+)")
  message(FATAL_ERROR "dpkg-shlibdeps failed: ${messages}")
endif()
set(CPACK_DEBIAN_PACKAGE_DEPENDS ${CMAKE_MATCH_1})
