#include "emulator/ctl/call_faults.h"

#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"
#include "emulator/ioctl/table.h"

namespace v4l2emu::ctl {

void CallFaults::Clear(size_t board) {
  std::erase_if(faults_, [board](const CallFault& fault) { return fault.place.board == board; });
}

ioctl::Injection CallFaults::Take(Place place, std::string_view operation) {
  ioctl::Injection due;
  for (CallFault& fault : faults_) {
    if (fault.place != place || fault.operation != operation || fault.after > 0) continue;
    if (fault.times == 0U || (fault.injection.error != 0 && due.error != 0)) continue;
    if (fault.injection.error != 0) due.error = fault.injection.error;
    due.delay += fault.injection.delay;
    if (fault.times) --*fault.times;
  }
  std::erase_if(faults_, [](const CallFault& fault) { return fault.times == 0U; });
  return due;
}

void CallFaults::Count(Place place, std::string_view operation) {
  for (CallFault& fault : faults_) {
    if (fault.place == place && fault.operation == operation && fault.after > 0) --fault.after;
  }
}

std::vector<std::string> CallFaults::Describe(size_t board) const {
  std::vector<std::string> sentences;
  for (const CallFault& fault : faults_) {
    if (fault.place.board != board) continue;
    std::string text =
        absl::StrCat("\"", fault.entity, "\": ", std::string(ioctl::ShortName(fault.operation)));
    if (fault.injection.error != 0) {
      absl::StrAppend(&text, " fails with ",
                      abi::kErrors.NameOf(static_cast<uint32_t>(fault.injection.error)));
    } else {
      absl::StrAppend(&text, " takes ", fault.injection.delay / std::chrono::milliseconds(1),
                      " ms");
    }
    if (fault.after > 0) absl::StrAppend(&text, " after ", fault.after, " more calls");
    if (fault.times)
      absl::StrAppend(&text, ", ", *fault.times, *fault.times == 1 ? " time" : " times");
    sentences.push_back(std::move(text));
  }
  return sentences;
}

}  // namespace v4l2emu::ctl
