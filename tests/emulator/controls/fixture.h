// An entity with one control of each kind, and files that are open on it.
#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "emulator/controls/catalog.h"
#include "emulator/controls/client.h"
#include "tests/support/fake_host.h"

namespace v4l2emu::controls {

enum Id : uint32_t {
  kStepped = V4L2_CID_USER_BASE | 0x1000,
  kWide,
  kMenu,
  kIntMenu,
  kBits,
  kButton,
  kString,
  kArea,
  kMatrix,
  kDynamic,
  kReadOnly,
  kVolatile,
  kLayout,
  kUnknown,
};

inline Spec Private(uint32_t id, uint32_t type, Range range, uint32_t flags = 0) {
  return {.id = id, .type = type, .flags = flags, .title = "Private", .range = range};
}

inline Spec Named(uint32_t id, Range range) {
  Spec spec = FindStandard(id).value_or(Spec{});
  spec.range = range;
  return spec;
}

template <class Change>
Spec With(Spec spec, const Change& change) {
  change(spec);
  return spec;
}

std::vector<Spec> EveryKind();

// The outcome of an extended call.
struct Outcome {
  int error;
  uint32_t error_idx;

  bool operator==(const Outcome&) const = default;
  friend std::ostream& operator<<(std::ostream& out, const Outcome& outcome) {
    return out << "errno " << outcome.error << " at " << outcome.error_idx;
  }
};

using Elements = std::vector<v4l2_ext_control>;

v4l2_ext_control Number(uint32_t id, int64_t value = 0);
v4l2_ext_control Pointer(uint32_t id, void* data, size_t size);

struct File {
  File(Handler& handler, events::Source& source) : client(handler, source, queue) {}

  int Set(uint32_t id, int32_t value);
  // These gather and copy back, as a front end does.
  Outcome Get(Elements& elements, uint32_t which = 0);
  Outcome Try(Elements& elements, uint32_t which = 0);
  Outcome Set(Elements& elements, uint32_t which = 0);
  int Subscribe(uint32_t type, uint32_t id, uint32_t flags = 0);
  std::vector<v4l2_event> Drain();
  // The `changes` of each waiting control event.
  std::vector<uint32_t> Changes();

  test::FakeScheduler scheduler;
  int wakes = 0;
  events::Queue queue{scheduler, [this] { ++wakes; }};
  Client client;
};

class EntityTest : public testing::Test {
 protected:
  Control& control(uint32_t id) { return *handler.Find(id); }

  Handler handler{EveryKind()};
  events::Source source;
  File file{handler, source};
  File other{handler, source};
};

}  // namespace v4l2emu::controls
