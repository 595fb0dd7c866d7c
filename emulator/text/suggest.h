// What a misspelt name was meant to be.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace v4l2emu::text {

// The end of a message about an unknown name: `; did you mean "NEAREST"?`, or else the choices if
// they are few, or else nothing.
std::string Suggestion(std::string_view name, const std::vector<std::string>& choices);

// The `name` members of a table's rows.
template <class Rows>
std::vector<std::string> NamesIn(const Rows& rows) {
  std::vector<std::string> names;
  names.reserve(std::size(rows));
  for (const auto& row : rows) names.emplace_back(row.name);
  return names;
}

}  // namespace v4l2emu::text
