#include "tests/emulator/controls/fixture.h"

#include <algorithm>

namespace v4l2emu::controls {
namespace {

std::byte* MemoryOf(const host::Range& range) {
  return reinterpret_cast<std::byte*>(range.address);
}

template <class Gatherer, class Run>
Outcome Call(Client& client, Elements& elements, uint32_t which, Gatherer gatherer, Run run) {
  v4l2_ext_controls request = {};
  request.which = which;
  request.count = static_cast<uint32_t>(elements.size());
  request.controls = elements.data();
  host::Call call;
  for (size_t known = 1; known != call.blocks.size();) {
    known = call.blocks.size();
    host::Gather gather(call);
    gather.Array<v4l2_ext_controls>(reinterpret_cast<uintptr_t>(&request), 1);
    gatherer(client, request, gather);
    const host::Needs needs = std::move(gather).Take();
    call.blocks.clear();
    for (const host::Range& range : needs.ranges) {
      call.blocks.push_back({range, {MemoryOf(range), MemoryOf(range) + range.size}});
    }
  }
  const int error = run(client, request, call).error();
  const uint32_t error_idx = request.error_idx;
  for (const host::Block& block : call.blocks) {
    std::copy(block.bytes.begin(), block.bytes.end(), MemoryOf(block.range));
  }
  return {error, error == 0 ? 0 : error_idx};
}

}  // namespace

std::vector<Spec> EveryKind() {
  return {
      With(Named(V4L2_CID_AUTOGAIN, {0, 1, 1, 1}),
           [](Spec& s) {
             s.manual = {V4L2_CID_GAIN};
             s.manual_volatile = true;
           }),
      Named(V4L2_CID_GAIN, {0, 255, 1, 100}),
      Named(V4L2_CID_VBLANK, {4, 1000, 1, 4}),
      Private(kStepped, V4L2_CTRL_TYPE_INTEGER, {-10, 30, 4, 2}),
      Private(kWide, V4L2_CTRL_TYPE_INTEGER64, {INT64_MIN, INT64_MAX, 1, 0}),
      With(Private(kMenu, V4L2_CTRL_TYPE_MENU, {1, 4, 1, 1}),
           [](Spec& s) {
             s.items = {"Zero", "One", "", "Three", "Four"};
             s.skip_mask = 1 << 3;
           }),
      With(Private(kIntMenu, V4L2_CTRL_TYPE_INTEGER_MENU, {0, 1, 1, 0}),
           [](Spec& s) {
             s.int_items = {-5, 5'000'000'000};
           }),
      Private(kBits, V4L2_CTRL_TYPE_BITMASK, {0, 0x80000011, 1, 1}),
      Private(kButton, V4L2_CTRL_TYPE_BUTTON, {}),
      Private(kString, V4L2_CTRL_TYPE_STRING, {2, 6, 2, 0}),
      With(Private(kArea, V4L2_CTRL_TYPE_AREA, {}),
           [](Spec& s) {
             s.area = {3, 4};
           }),
      With(Private(kMatrix, V4L2_CTRL_TYPE_U8, {10, 20, 1, 15}),
           [](Spec& s) {
             s.dims = {2, 2};
           }),
      With(Private(kDynamic, V4L2_CTRL_TYPE_U16, {0, 9, 1, 7}, V4L2_CTRL_FLAG_DYNAMIC_ARRAY),
           [](Spec& s) { s.dims = {3}; }),
      Private(kReadOnly, V4L2_CTRL_TYPE_INTEGER, {0, 9, 1, 0}, V4L2_CTRL_FLAG_READ_ONLY),
      Private(kVolatile, V4L2_CTRL_TYPE_INTEGER, {0, 9, 1, 0}, V4L2_CTRL_FLAG_VOLATILE),
      Private(kLayout, V4L2_CTRL_TYPE_BOOLEAN, {0, 1, 1, 0}, V4L2_CTRL_FLAG_MODIFY_LAYOUT),
  };
}

v4l2_ext_control Number(uint32_t id, int64_t value) {
  v4l2_ext_control element = {.id = id};
  element.value64 = value;
  return element;
}

v4l2_ext_control Pointer(uint32_t id, void* data, size_t size) {
  v4l2_ext_control element = {.id = id, .size = static_cast<uint32_t>(size)};
  element.ptr = data;
  return element;
}

int File::Set(uint32_t id, int32_t value) {
  v4l2_control request = {id, value};
  return SetControl(client, request).error();
}

Outcome File::Get(Elements& elements, uint32_t which) {
  return Call(client, elements, which, GatherToGet, GetExtControls);
}

Outcome File::Try(Elements& elements, uint32_t which) {
  return Call(client, elements, which, GatherToSet, TryExtControls);
}

Outcome File::Set(Elements& elements, uint32_t which) {
  return Call(client, elements, which, GatherToSet, SetExtControls);
}

int File::Subscribe(uint32_t type, uint32_t id, uint32_t flags) {
  return SubscribeEvent(client, {type, id, flags}).error();
}

std::vector<v4l2_event> File::Drain() {
  std::vector<v4l2_event> events;
  for (v4l2_event event; DequeueEvent(client, event).ok();) events.push_back(event);
  return events;
}

std::vector<uint32_t> File::Changes() {
  std::vector<uint32_t> changes;
  for (const v4l2_event& event : Drain()) changes.push_back(event.u.ctrl.changes);
  return changes;
}

}  // namespace v4l2emu::controls
