#include "emulator/board/read_optics.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "emulator/board/built_in.h"
#include "emulator/board/text.h"
#include "emulator/pixels/optics.h"
#include "proto/optics.pb.h"

namespace v4l2emu::board {
namespace {

using pixels::Optics;

constexpr size_t kMaxTemperatures = 32;
constexpr size_t kMaxGains = size_t{65} * 65;
constexpr double kMaxRatio = 100;

uint32_t ReadKelvin(const Field& field) {
  return field["kelvin"].Unsigned(pixels::Light().kelvin, pixels::kMinKelvin, pixels::kMaxKelvin);
}

Optics::Response ReadResponse(const Field& field) {
  pixels::ColourMatrix correction = pixels::kSameColours;
  const std::vector<Field> numbers = field.All("correction");
  if (numbers.size() == correction.size()) {
    std::ranges::transform(numbers, correction.begin(),
                           [](const Field& item) { return item.Real(0, -kMaxRatio, kMaxRatio); });
  } else if (!numbers.empty()) {
    numbers[0].Fault("a correction has 9 numbers, not %d", numbers.size());
  }
  const std::optional<pixels::ColourMatrix> crosstalk = pixels::Inverse(correction);
  if (!crosstalk) numbers[0].Fault("the correction has no inverse, so no crosstalk calls for it");
  Optics::Response response = {ReadKelvin(field), crosstalk.value_or(pixels::kSameColours)};
  const std::array<double, 3> sensitivities = {field["red"].Real(1, 0, kMaxRatio), 1,
                                               field["blue"].Real(1, 0, kMaxRatio)};
  for (size_t i = 0; i < response.matrix.size(); ++i) response.matrix[i] *= sensitivities[i / 3];
  return response;
}

// `at` runs from 0 at the first of `count` values to 1 at the last.
template <class ValueOf>
double Interpolate(double at, size_t count, ValueOf value_of) {
  at *= static_cast<double>(count - 1);
  const size_t first = std::min(static_cast<size_t>(at), count - 2);
  return std::lerp(value_of(first), value_of(first + 1), at - static_cast<double>(first));
}

// With no columns, the gains run along a radius.
Optics::Shading::Grid SharesFor(std::span<const double> gains, size_t columns, Size array) {
  constexpr size_t kNodes = Optics::Shading::kNodes;
  const auto gain_at = [&](double x, double y) {
    if (columns == 0) {
      const double radius = std::hypot((2 * x - 1) * array.width, (2 * y - 1) * array.height);
      return Interpolate(radius / std::hypot(array.width, array.height), gains.size(),
                         [&](size_t i) { return gains[i]; });
    }
    return Interpolate(y, gains.size() / columns, [&](size_t row) {
      return Interpolate(x, columns, [&](size_t i) { return gains[row * columns + i]; });
    });
  };
  Optics::Shading::Grid shares;
  for (uint32_t y = 0; y < kNodes; ++y) {
    for (uint32_t x = 0; x < kNodes; ++x) {
      shares[y * kNodes + x] =
          static_cast<float>(1 / gain_at(x / (kNodes - 1.), y / (kNodes - 1.)));
    }
  }
  return shares;
}

Optics::Shading ReadShading(const Field& field, Size array) {
  Optics::Shading shading = {ReadKelvin(field)};
  const size_t columns = field["columns"].Unsigned(0, 2, kMaxGains);
  const double unit = field["unit"].Real(1, 1, 1e6);
  constexpr const char* kColours[] = {"red", "green", "blue"};
  for (size_t colour = 0; colour < shading.shares.size(); ++colour) {
    const char* name = field[kColours[colour]] ? kColours[colour] : "green";
    std::vector<double> gains;
    for (const Field& item : field.All(name, kMaxGains)) {
      gains.push_back(item.Real(unit, unit / kMaxRatio, unit * kMaxRatio) / unit);
    }
    if (columns == 0 && gains.size() < 2) {
      field[name].Fault("%s needs at least two gains, for the centre and a corner", name);
    } else if (columns != 0 && (gains.size() < 2 * columns || gains.size() % columns != 0)) {
      field[name].Fault("%s has %d gains, which are not two or more rows of %d", name, gains.size(),
                        columns);
    } else {
      shading.shares[colour] = SharesFor(gains, columns, array);
    }
  }
  return shading;
}

template <class Read>
auto ReadByTemperature(const Field& field, const char* list, Read read) {
  std::vector<decltype(read(field))> entries;
  for (const Field& item : field.All(list, kMaxTemperatures)) {
    entries.push_back(read(item));
    if (entries.size() > 1 && entries.back().kelvin <= entries[entries.size() - 2].kelvin) {
      item["kelvin"].Fault("each %s needs a higher kelvin than the one before it", list);
    }
  }
  return entries;
}

// Replaces what the field gives.
void ReadFigures(const Field& field, Size array, Optics& optics) {
  if (field["response"]) optics.responses = ReadByTemperature(field, "response", ReadResponse);
  if (field["shading"]) {
    optics.shadings = ReadByTemperature(
        field, "shading", [&](const Field& item) { return ReadShading(item, array); });
  }
  if (const Field noise = field["noise"]) {
    optics.noise = {noise["full_well"].Real(5000, 0, 1e9), noise["read_noise"].Real(2, 0, 1e6),
                    noise["seed"].Unsigned(0)};
    if (optics.noise->full_well < 1) optics.noise.reset();
  }
}

void ReadBuiltInFigures(const Field& like, Size array, Optics& optics) {
  const std::optional<std::string> name = like.Text();
  if (!name) return;
  const std::span<const BuiltIn> files = BuiltInOptics();
  const auto file = std::ranges::find(files, Lower(*name), &BuiltIn::name);
  if (file == files.end()) {
    return like.Fault("there are no built-in optics %s%s", Quoted(*name),
                      Suggestion(*name, NamesIn(files)));
  }
  const std::optional<Node> tree =
      text::ReadTree(file->text, like.faults().AddFile("optics/" + *name),
                     *proto::Optics::descriptor(), like.faults());
  if (tree) ReadFigures(Field(*tree, like.faults()), array, optics);
}

}  // namespace

std::shared_ptr<const Optics> ReadOptics(const Field& field, Size array) {
  if (!field) return nullptr;
  // A sensor with neither modes nor an array has no shape of its own.
  if (Rect::Of(array).empty()) array = {4, 3};
  auto optics = std::make_shared<Optics>();
  ReadBuiltInFigures(field["like"], array, *optics);
  ReadFigures(field, array, *optics);
  return optics;
}

}  // namespace v4l2emu::board
