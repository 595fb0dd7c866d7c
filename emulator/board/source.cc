#include "emulator/board/source.h"

#include <algorithm>

#include "emulator/abi/bus_code.h"

namespace v4l2emu::board {

controls::Range ControlFormula::RangeFrom(controls::Range range, Values& values) const {
  values["min"] = range.min;
  values["max"] = range.max;
  values["step"] = static_cast<int64_t>(range.step);
  values["default"] = range.default_value;
  for (const Definition& part : parts) values[part.name] = part.formula.Evaluate(values);
  return {values["min"], values["max"], static_cast<uint64_t>(std::max<int64_t>(values["step"], 0)),
          values["default"]};
}

Values Sensor::ValuesFor(const Mode& mode, const abi::Format& format) const {
  const abi::CodeTraits traits = abi::TraitsOf(format.code);
  const bool raw =
      traits.family == abi::CodeFamily::kBayer || traits.family == abi::CodeFamily::kGrey;
  Values values = {{"width", format.size.width},
                   {"height", format.size.height},
                   {"code", format.code},
                   {"bits", raw ? traits.depth : 0}};
  for (const Definition& let : mode.lets) {
    values[let.name] = let.formula.Evaluate(values);
  }
  return values;
}

abi::Colorimetry Sensor::ColorimetryOf(const Mode& mode, uint32_t code) const {
  for (const uint32_t key : {code, 0U}) {
    if (const auto found = colorimetry.find(key); found != colorimetry.end()) return found->second;
  }
  return abi::ColorimetryFor(code, mode.format);
}

int64_t FormulaValue(const controls::Spec& control, int64_t value) {
  const auto index = static_cast<size_t>(value);
  return index < control.int_items.size() ? control.int_items[index] : value;
}

}  // namespace v4l2emu::board
