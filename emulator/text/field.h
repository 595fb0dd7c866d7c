// Reads the values of a file's tree. A bad value is reported at its place and replaced by a
// harmless one, so that reading goes on and finds the other faults.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "emulator/abi/bus_code.h"
#include "emulator/abi/format.h"
#include "emulator/abi/names.h"
#include "emulator/geometry/geometry.h"
#include "emulator/text/faults.h"
#include "emulator/text/syntax.h"

namespace v4l2emu::text {

// A field that may not be set. One that is not set has the place of its parent.
class Field {
 public:
  Field(const Node& node, Faults& faults) : Field(&node, node.place, faults) {}

  explicit operator bool() const { return node_ != nullptr; }
  Field operator[](std::string_view name) const;
  // The items of a list. Any past `limit` are reported and left out.
  std::vector<Field> All(std::string_view name, size_t limit = SIZE_MAX) const;
  // Every field of this message that is set.
  std::vector<Field> Children() const;
  std::string name() const { return std::string(node_ != nullptr ? node_->name : ""); }
  Place place() const { return place_; }
  Faults& faults() const { return *faults_; }
  // This field, in which these codes may be written as numbers. They must outlive the result.
  Field Knowing(const abi::VendorCodes& codes) const;
  const abi::VendorCodes& vendor_codes() const;

  template <class... Args>
  void Fault(const absl::FormatSpec<Args...>& format, const Args&... args) const {
    faults_->Add(place_, absl::StrFormat(format, args...));
  }
  // Reports each of these fields that is set: "NAME has no meaning " and `where`.
  void Forbid(std::initializer_list<std::string_view> names, const char* where) const;
  // The same for every field but these.
  void AllowOnly(std::initializer_list<std::string_view> names, const char* where) const;
  // Reports this message unless it has the field.
  Field Require(std::string_view name) const;

  // Each gives `otherwise`, or nothing, if the field is not set or is bad.
  bool Flag(bool otherwise = false) const;
  uint32_t Unsigned(uint32_t otherwise, uint32_t min = 0, uint32_t max = UINT32_MAX) const;
  uint64_t Unsigned64(uint64_t otherwise, uint64_t min = 0, uint64_t max = UINT64_MAX) const;
  int64_t Integer(int64_t otherwise) const;
  double Real(double otherwise, double min, double max) const;
  std::optional<std::string> Text(size_t max_bytes = SIZE_MAX) const;
  std::optional<uint32_t> Name(const abi::Names& names, const char* what) const;
  std::optional<uint32_t> Code() const;
  int Errno(int otherwise) const;
  // Each side is from `least` to kMaxDimension.
  std::optional<Size> AsSize(uint32_t least = 1) const;
  std::optional<Rect> AsRect(uint32_t least = 1) const;
  // Neither term is 0.
  std::optional<Fraction> AsFraction() const;
  // With a known code and a size that a picture can have.
  std::optional<abi::Format> AsFormat(uint32_t field = V4L2_FIELD_NONE) const;

  // Lists, without their bad and repeated items.
  std::vector<uint32_t> Names(std::string_view list, const abi::Names& names,
                              const char* what) const;
  std::vector<uint32_t> Codes(std::string_view list) const;
  std::vector<Size> Sizes(std::string_view list) const;
  std::vector<Fraction> Intervals(std::string_view list) const;

  // Reports the field unless both sides of `size` are from `least` to kMaxDimension.
  bool CheckSize(Size size, uint32_t least = 1) const;

  // What `read` makes of each item of a list, which must all differ.
  template <class Read>
  auto Distinct(std::string_view list, const Read& read) const {
    std::vector<typename decltype(read(*this))::value_type> values;
    for (const Field& item : All(list)) {
      const auto value = read(item);
      if (!value) continue;
      if (std::find(values.begin(), values.end(), *value) == values.end()) {
        values.push_back(*value);
      } else {
        item.Fault("this %s is already in the list", item.name());
      }
    }
    return values;
  }

 private:
  Field(const Node* node, Place place, Faults& faults)
      : node_(node), place_(place), faults_(&faults) {}

  template <class T>
  const T* Value() const {
    return node_ != nullptr ? std::get_if<T>(&node_->value) : nullptr;
  }

  const Node* node_;
  Place place_;
  Faults* faults_;
  const abi::VendorCodes* vendor_codes_ = nullptr;
};

}  // namespace v4l2emu::text
