# Turns CPack's staged install into what Debian expects.
set(root ${CPACK_TEMPORARY_DIRECTORY})
file(MAKE_DIRECTORY ${root}/etc/v4l2-emu)
execute_process(COMMAND gzip -9n ${root}/usr/share/man/man1/v4l2-emu.1 COMMAND_ERROR_IS_FATAL ANY)
