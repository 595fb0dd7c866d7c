# Writes OUTPUT, which defines built_in.h's lists from the files under CONFIGS.

function(embed function folder)
  file(GLOB names RELATIVE ${folder} ${folder}/*.textproto)
  list(TRANSFORM names REPLACE "\\.textproto$" "")
  list(SORT names)
  list(LENGTH names count)
  file(APPEND ${OUTPUT} "std::span<const BuiltIn> ${function}() {\n"
                        "  static constexpr std::array<BuiltIn, ${count}> kFiles = {\n")
  foreach(name IN LISTS names)
    file(READ ${folder}/${name}.textproto text)
    file(APPEND ${OUTPUT} "BuiltIn{\"${name}\", R\"textproto(${text})textproto\"},\n")
  endforeach()
  file(APPEND ${OUTPUT} "  };\n  return kFiles;\n}\n")
endfunction()

file(WRITE ${OUTPUT} "#include \"emulator/board/built_in.h\"\n#include <array>\n"
                     "namespace v4l2emu::board {\n")
embed(BuiltInBoards ${CONFIGS})
embed(BuiltInParts ${CONFIGS}/parts)
embed(BuiltInOptics ${CONFIGS}/optics)
file(APPEND ${OUTPUT} "}\n")
