# What `cmake --install` installs, and the Debian package of the same files.

# The program looks for the library by this path from its own folder.
install(TARGETS v4l2-emu RUNTIME DESTINATION bin)
install(TARGETS v4l2-emu-preload LIBRARY DESTINATION lib/v4l2-emu)
install(TARGETS signal-witness RUNTIME DESTINATION lib/v4l2-emu)
if(TARGET v4l2-emu-preload-arm64)
  install(FILES $<TARGET_PROPERTY:v4l2-emu-preload-arm64,LIBRARY> DESTINATION lib/v4l2-emu/aarch64)
endif()

install(FILES v4l2-emu.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME v4l2-emu
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY ../proto DESTINATION ${CMAKE_INSTALL_DATADIR}/v4l2-emu
        FILES_MATCHING PATTERN *.proto)
# With the files that the manual links to.
install(FILES ../README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ../configs ../docs ../examples DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ../proto DESTINATION ${CMAKE_INSTALL_DOCDIR} FILES_MATCHING PATTERN *.proto)
install(DIRECTORY ../testing/include DESTINATION ${CMAKE_INSTALL_DOCDIR}/testing)

install(FILES ../systemd/60-v4l2-emu.rules DESTINATION lib/udev/rules.d)
install(FILES ../systemd/v4l2-emu.conf DESTINATION lib/modules-load.d)
install(CODE "set(unit_template [[${PROJECT_SOURCE_DIR}/systemd/v4l2-emu@.service.in]])")
install(SCRIPT install_unit.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The v4l2-emu authors")
set(CPACK_PACKAGE_DESCRIPTION
  "Makes media, sub-device and video nodes from a board file, for testing camera
software without a camera. The nodes are real ones through CUSE, or private to
one command through a preloaded library.")
# With DESTDIR, the unit is told the real prefix and not the staging folder.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION video)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, qemu-user, v4l-utils")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${CMAKE_CURRENT_SOURCE_DIR}/postinst ${CMAKE_CURRENT_SOURCE_DIR}/prerm
  ${CMAKE_CURRENT_SOURCE_DIR}/postrm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/debian_layout.cmake)
include(CPack)
