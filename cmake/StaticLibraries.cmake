# `run` starts once for every test that uses it, and loading Abseil's two dozen shared libraries and
# protobuf's one takes longer than all the rest.
option(V4L2_EMU_STATIC_LIBRARIES "Link Abseil and protobuf statically where they can be" ON)

# Points an imported target at the archive that lies beside its shared library, if there is one.
function(emu_prefer_archive target)
  get_target_property(configurations ${target} IMPORTED_CONFIGURATIONS)
  list(TRANSFORM configurations PREPEND IMPORTED_LOCATION_)
  foreach(property IMPORTED_LOCATION ${configurations})
    get_target_property(library ${target} ${property})
    string(REGEX REPLACE "\\.so[.0-9]*$" ".a" archive "${library}")
    if(library AND EXISTS "${archive}")
      set_target_properties(${target} PROPERTIES ${property} ${archive})
    endif()
  endforeach()
endfunction()

if(V4L2_EMU_STATIC_LIBRARIES)
  get_directory_property(imported IMPORTED_TARGETS)
  list(FILTER imported INCLUDE REGEX "^(absl::|protobuf::libprotobuf$)")
  foreach(target IN LISTS imported)
    emu_prefer_archive(${target})
  endforeach()
endif()
