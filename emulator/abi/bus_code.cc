#include "emulator/abi/bus_code.h"

#include <array>
#include <charconv>
#include <string>
#include <string_view>
#include <unordered_map>

#include "emulator/abi/names.h"

namespace v4l2emu::abi {
namespace {

// In the order of BayerOrder.
constexpr std::array<std::string_view, 4> kBayerPrefixes = {"SRGGB", "SGRBG", "SGBRG", "SBGGR"};

uint32_t NumberAfter(std::string_view name, size_t prefix) {
  uint32_t number = 0;
  std::from_chars(name.data() + prefix, name.data() + name.size(), number);
  return number;
}

// The names are systematic, so they say all that is needed.
CodeTraits Derive(const Named& code) {
  for (size_t i = 0; i < kBayerPrefixes.size(); ++i) {
    if (code.name.starts_with(kBayerPrefixes[i])) {
      return {CodeFamily::kBayer, NumberAfter(code.name, kBayerPrefixes[i].size()),
              static_cast<BayerOrder>(i)};
    }
  }
  if (const uint32_t depth = NumberAfter(code.name, 1); code.name.starts_with("Y") && depth != 0) {
    return {CodeFamily::kGrey, depth};
  }
  constexpr std::string_view kMeta = "META_";
  if (code.name.starts_with(kMeta)) {
    return {CodeFamily::kMetadata, NumberAfter(code.name, kMeta.size())};
  }
  // The top digit of a code is its family.
  switch (code.value >> 12) {
    case 1:
      return {CodeFamily::kRgb};
    case 2:
      return {CodeFamily::kYuv};
    case 7:
      return {CodeFamily::kMetadata};
    default:
      return {};
  }
}

}  // namespace

CodeTraits TraitsOf(uint32_t code) {
  static const auto* const kTraits = [] {
    auto* traits = new std::unordered_map<uint32_t, CodeTraits>;
    for (const Named& entry : kBusCodes.entries()) traits->emplace(entry.value, Derive(entry));
    return traits;
  }();
  const auto found = kTraits->find(code);
  return found != kTraits->end() ? found->second : CodeTraits{};
}

uint32_t DrawnCode(const VendorCodes& codes, uint32_t code) {
  const auto found = codes.find(code);
  return found != codes.end() ? found->second : code;
}

uint32_t Flipped(uint32_t code, bool horizontal, bool vertical) {
  const CodeTraits traits = TraitsOf(code);
  if (traits.family != CodeFamily::kBayer || (!horizontal && !vertical)) return code;
  const size_t order =
      static_cast<size_t>(traits.order) ^ (horizontal ? 1 : 0) ^ (vertical ? 2 : 0);
  const std::string_view prefix = kBayerPrefixes[order];
  return kBusCodes.Find(kBusCodes.NameOf(code).replace(0, prefix.size(), prefix)).value_or(code);
}

uint32_t MetadataCodeFor(uint32_t image_code) {
  constexpr uint32_t kMeta8 = 0x8001;
  return kBusCodes.Find("META_" + std::to_string(TraitsOf(image_code).depth)).value_or(kMeta8);
}

}  // namespace v4l2emu::abi
