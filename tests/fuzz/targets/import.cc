// A dump is parsed, or is refused with a reason. After the dump may come a list of controls.
#include <string>
#include <string_view>

#include "emulator/import/control_list.h"
#include "emulator/import/dump.h"
#include "emulator/text/text.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

void ParseDump(std::string_view input) {
  const absl::StatusOr<std::string> decoded = text::Decode(input, "dump.txt");
  if (!decoded.ok()) return;
  const std::string_view both = *decoded;
  const size_t end = both.find(kSeparator);
  const auto dump = importer::ReadDump(both.substr(0, end), "dump.txt");
  Require(dump.ok() || !dump.status().message().empty(), "a refusal has a reason");
  if (end == std::string_view::npos) return;
  importer::Notes notes;
  importer::ReadControlList(both.substr(end + std::string_view(kSeparator).size()), notes);
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::ParseDump({data, size});
  return 0;
}
