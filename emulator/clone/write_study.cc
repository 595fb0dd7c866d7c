#include <linux/media.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/board/contains.h"
#include "emulator/board/text.h"
#include "emulator/clone/study.h"
#include "emulator/import/write.h"

namespace v4l2emu::clone {
namespace {

using importer::Each;
using importer::Message;

// Where the crops lie. A board needs both rectangles, so one that the driver lacks is made up.
struct PixelArray {
  Size size;
  Rect active;
};

std::optional<PixelArray> ArrayOf(const Study& study) {
  if (!study.modes.front().crop) return std::nullopt;
  Rect active = study.modes.front().crop.value_or(Rect{});
  for (const uint32_t target : std::initializer_list<uint32_t>{
           V4L2_SEL_TGT_NATIVE_SIZE, V4L2_SEL_TGT_CROP_BOUNDS, V4L2_SEL_TGT_CROP_DEFAULT}) {
    if (study.areas.contains(target)) active = study.areas.at(target);
  }
  Size size = {static_cast<uint32_t>(active.right()), static_cast<uint32_t>(active.bottom())};
  if (const auto native = study.areas.find(V4L2_SEL_TGT_NATIVE_SIZE);
      native != study.areas.end() && Rect::Of(native->second.size()).Contains(active)) {
    size = native->second.size();
  }
  if (!Usable(size) || active.empty() || !Rect::Of(size).Contains(active)) return std::nullopt;
  return PixelArray{size, active};
}

// Modes of the study that differ only in their code, as indices.
std::vector<std::vector<size_t>> Groups(const Study& study, const Formulas& formulas) {
  const auto alike = [&](size_t a, size_t b) {
    const SeenMode& x = study.modes[a];
    const SeenMode& y = study.modes[b];
    return x.format.size == y.format.size && x.crop == y.crop && x.intervals == y.intervals &&
           std::ranges::all_of(formulas.lets,
                               [&](const auto& let) { return let.second[a] == let.second[b]; });
  };
  std::vector<std::vector<size_t>> groups;
  // A code's sizes must stay in their order, so each joins a group after that of the one before.
  size_t from = 0;
  for (size_t i = 0; i < study.modes.size(); ++i) {
    if (i > 0 && study.modes[i].format.code != study.modes[i - 1].format.code) from = 0;
    while (from < groups.size() && !alike(groups[from].front(), i)) ++from;
    if (from == groups.size()) groups.emplace_back();
    groups[from++].push_back(i);
  }
  return groups;
}

std::vector<std::string> Lets(const Formulas& formulas, size_t mode) {
  std::vector<std::string> lets;
  for (const auto& [name, values] : formulas.lets) {
    if (mode != 0 && values[mode] == values[0]) continue;
    lets.push_back(board::Quoted(absl::StrCat(name, " = ", values[mode])));
  }
  return lets;
}

Message WriteMode(const Study& study, const std::vector<size_t>& group,
                  const std::optional<PixelArray>& array, const Formulas& formulas) {
  const SeenMode& mode = study.modes[group.front()];
  Message out("mode");
  out.Text("format", abi::Brief(mode.format));
  out.List("code", Each(std::span(group).subspan(1), [&](size_t other) {
             return board::Quoted(abi::kBusCodes.NameOf(study.modes[other].format.code));
           }));
  out.Flag("initial", group.front() != 0 && board::Contains(group, study.initial));
  out.List("fps", importer::Rates(mode.intervals));
  if (!mode.intervals.empty() && mode.listed_intervals != mode.intervals) {
    out.List("listed_fps", importer::Rates(mode.listed_intervals));
  }
  if (array && mode.crop) {
    const bool readable = !mode.crop->empty() && array->active.Contains(*mode.crop);
    out.Text("crop", ToString(readable ? *mode.crop : array->active));
    if (!readable && !mode.crop->empty()) out.Text("reported_crop", ToString(*mode.crop));
  }
  if (group.front() != 0) out.List("let", Lets(formulas, group.front()));
  return out;
}

std::string ColorimetryText(const abi::Format& format) {
  const std::string full = abi::Full(format);
  const size_t after_field = full.find(' ', full.find("field:"));
  return after_field == std::string::npos ? "colorspace:default" : full.substr(after_field + 1);
}

std::vector<std::string> Colorimetries(const Study& study) {
  const std::string usual = ColorimetryText(study.modes.front().format);
  std::vector<std::string> texts = {usual};
  for (const SeenMode& mode : study.modes) {
    const std::string own = ColorimetryText(mode.format);
    const std::string text = absl::StrCat(abi::kBusCodes.NameOf(mode.format.code), " ", own);
    if (own != usual && !board::Contains(texts, text)) texts.push_back(text);
  }
  return Each(texts, board::Quoted);
}

void WriteTryCrop(const Study& study, Message& out) {
  if (study.try_selection_error != 0 ||
      std::ranges::all_of(study.modes, [](const SeenMode& m) { return m.try_crop == m.crop; })) {
    return;
  }
  const Rect first = study.modes.front().try_crop.value_or(Rect{});
  out.Text("try_crop", study.try_crop_is_active ? "active" : ToString(first));
}

Message WriteSensor(const Study& study, const std::optional<PixelArray>& array,
                    const Formulas& formulas) {
  Message out("sensor");
  if (array) {
    out.Text("pixel_array", ToString(array->size)).Text("active_area", ToString(array->active));
    WriteTryCrop(study, out);
  }
  out.List("colorimetry", Colorimetries(study));
  if (!study.unknown_code.empty()) out.Text("unknown_code", study.unknown_code);
  out.Flag("stores_mode_only", study.stores_mode_only)
      .Flag("try_starts_active", study.try_starts_active)
      .Flag("flips_change_order", study.flips_change_order)
      .Flag("flips_wait_for_format", study.flips_wait_for_format)
      .List("let", Lets(formulas, 0));
  for (const std::vector<size_t>& group : Groups(study, formulas)) {
    out.Add(WriteMode(study, group, array, formulas));
  }
  return out;
}

// The targets that the array does not give as the driver does.
void WriteAreas(const Study& study, const PixelArray& array, Message& out) {
  const std::pair<uint32_t, Rect> given[] = {{V4L2_SEL_TGT_CROP_DEFAULT, array.active},
                                             {V4L2_SEL_TGT_CROP_BOUNDS, array.active},
                                             {V4L2_SEL_TGT_NATIVE_SIZE, Rect::Of(array.size)}};
  Message source("source");
  for (const auto& [target, rect] : given) {
    const std::string name = abi::kSelectionTargets.NameOf(target);
    const auto found = study.areas.find(target);
    if (found == study.areas.end()) {
      out.Text("lacks", name);
    } else if (found->second != rect && !found->second.empty()) {
      source.Text("fixed_selection", absl::StrCat(name, ":", ToString(found->second)));
    }
  }
  if (!source.empty()) out.Add(Message("pad").Add(source));
}

Message WriteErrors(const Study& study) {
  Message out("errors");
  out.Comment("Assumed, as in most sensors' drivers: it takes a format while it streams.");
  out.Text("busy_format", "none");
  if (const char* name = strerrorname_np(study.try_selection_error);
      study.try_selection_error != 0 && name != nullptr) {
    out.Text("try_selection", name);
  }
  if (study.lists_any_code) out.Text("unlisted_code", "none");
  return out;
}

void WriteControls(std::vector<controls::Spec> specs, const Formulas& formulas, Message& out) {
  // A formula must come after those of the controls that it follows.
  std::stable_partition(specs.begin(), specs.end(), [](const controls::Spec& spec) {
    return spec.id == V4L2_CID_HBLANK || spec.id == V4L2_CID_VBLANK;
  });
  for (const controls::Spec& spec : specs) {
    Message control = importer::WriteControl(spec);
    const auto formula = formulas.by_control.find(spec.id);
    if (formula != formulas.by_control.end()) control.Add(formula->second);
    out.Add(control);
  }
}

// The board starts with its default flips, and needs no `start` to be in its first mode.
void AdjustStart(const Study& study, board::Entity& spec) {
  std::vector<board::Start>& starts = spec.start;
  for (board::Start& start : starts) {
    start.crop.reset();
    for (uint32_t flips = 1; flips < 4 && start.format && study.flips_change_order; ++flips) {
      const uint32_t code = abi::Flipped(start.format->code, (flips & 1) != 0, (flips & 2) != 0);
      const auto has_it = [code](const SeenMode& mode) { return mode.format.code == code; };
      if (std::ranges::any_of(study.modes, has_it)) start.format->code = code;
    }
  }
  const SeenMode& initial = study.modes[study.initial];
  std::erase_if(starts, [&](const board::Start& start) {
    return start.format == initial.format && initial.format.code == study.modes[0].format.code &&
           (initial.intervals.empty() || start.interval == initial.intervals.front());
  });
  const auto is_on = [&](uint32_t id) {
    const auto found = std::ranges::find(spec.controls, id, &controls::Spec::id);
    return study.flips_change_order && found != spec.controls.end() &&
           found->range.default_value != 0;
  };
  for (board::Start& start : starts) {
    if (!start.format) continue;
    start.format->code =
        abi::Flipped(start.format->code, is_on(V4L2_CID_HFLIP), is_on(V4L2_CID_VFLIP));
  }
}

}  // namespace

void WriteStudy(const Study& study, importer::DraftEntity& entity, importer::Notes& notes) {
  board::Entity& spec = entity.spec;
  const Formulas formulas = FitFormulas(study, spec.controls);
  for (const std::string& misfit : formulas.misfits) {
    notes.push_back(absl::StrCat(board::Quoted(spec.name), ": ", misfit, " does not move"));
  }
  const std::optional<PixelArray> array = ArrayOf(study);
  Message& out = entity.more;
  if (array) WriteAreas(study, *array, out);
  out.Add(WriteErrors(study)).List("unchecked", Each(study.unchecked, board::Quoted));
  out.Add(WriteSensor(study, array, formulas));
  AdjustStart(study, spec);
  WriteControls(std::exchange(spec.controls, {}), formulas, out);
  spec.sensor.reset();
  spec.pads.clear();
  if (spec.function == MEDIA_ENT_F_CAM_SENSOR) spec.function = 0;
}

}  // namespace v4l2emu::clone
