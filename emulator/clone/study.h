// What a sensor shows when it is taken through its modes, and the board's text that says the same.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "emulator/clone/active_sensor.h"
#include "emulator/clone/steps.h"
#include "emulator/import/message.h"

namespace v4l2emu::clone {

// One size in one code.
struct SeenMode {
  abi::Format format;
  std::optional<Rect> crop;
  std::optional<Rect> try_crop;
  std::vector<Fraction> intervals;  // The one that it starts with comes first.
  std::vector<Fraction> listed_intervals;
  ControlStates before;   // The format was set on these, which were not at their defaults.
  ControlStates entered;  // And gave these.
  // After each of several changes of one blanking control.
  std::map<uint32_t, std::vector<ControlStates>> blanked;
  // The format was set again with the blanking at the value that this leaves, so that the blanking
  // did not change. There is one only where another mode had room for that value.
  std::optional<ControlStates> entered_quietly;
};

struct Study {
  std::vector<SeenMode> modes;
  size_t initial = 0;
  std::map<uint32_t, Rect> areas;  // The selection targets other than the crop.
  int try_selection_error = 0;
  bool try_crop_is_active = false;
  bool try_starts_active = false;
  bool stores_mode_only = false;
  bool flips_change_order = false;
  bool flips_wait_for_format = false;
  bool lists_any_code = false;
  std::string unknown_code;            // As in a board; empty for the default.
  std::vector<std::string> unchecked;  // The same.
};

// study.cc. Nothing unless the sensor has discrete sizes that it takes, or if it is interrupted.
// It leaves the sensor in another state.
std::optional<Study> StudySensor(const ActiveSensor& sensor, const Reopen& reopen,
                                 const Interrupted& interrupted);

// fit_formulas.cc
struct Formulas {
  std::map<uint32_t, importer::Message> by_control;
  // The names that the formulas use, each with its value in every mode of the study.
  std::map<std::string, std::vector<int64_t>> lets;
  std::vector<std::string> misfits;  // What moves by no rule that a formula was found for.
};
Formulas FitFormulas(const Study& study, const std::vector<controls::Spec>& controls);

// write_study.cc. Replaces the draft's guesses about the sensor.
void WriteStudy(const Study& study, importer::DraftEntity& entity, importer::Notes& notes);

}  // namespace v4l2emu::clone
