// G_EXT_CTRLS, TRY_EXT_CTRLS and S_EXT_CTRLS.
//
// A call first checks every element, and a failure there changes nothing. It then works through
// the controls a cluster at a time, and a failure there leaves the earlier ones done. `error_idx`
// tells a client which it was: it is `count` for the first kind, except in a TRY.
#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "emulator/controls/access.h"
#include "emulator/controls/client.h"
#include "emulator/controls/entry.h"

namespace v4l2emu::controls {
namespace {

using Group = std::vector<uint32_t>;  // Indices of the elements that are handled together.

uint64_t AddressOf(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

// The class that `which` keeps a call to, or 0.
uint32_t ClassOf(uint32_t which) {
  which = V4L2_CTRL_ID2WHICH(which);
  return which == V4L2_CTRL_WHICH_DEF_VAL || which == V4L2_CTRL_WHICH_REQUEST_VAL ? 0 : which;
}

Result CheckWhich(const v4l2_ext_controls& request, Direction direction) {
  if (request.which == V4L2_CTRL_WHICH_REQUEST_VAL) {
    return Error(request.request_fd < 0 ? EINVAL : EBADR, "the device has no request API");
  }
  if (request.which == V4L2_CTRL_WHICH_DEF_VAL && direction == Direction::kSet) {
    return Error(EINVAL, "default values cannot be set");
  }
  return Ok();
}

ResultOr<Control&> Resolve(const Client& client, uint32_t which, uint32_t id) {
  id &= V4L2_CTRL_ID_MASK;
  if (ClassOf(which) != 0 && V4L2_CTRL_ID2WHICH(id) != ClassOf(which)) {
    return Error(EINVAL, "control 0x%08x is not of the call's class, 0x%08x", id, ClassOf(which));
  }
  if (id >= V4L2_CID_PRIVATE_BASE) {
    return Error(EINVAL, "only G_CTRL and S_CTRL take the old private id 0x%08x", id);
  }
  return client.Lookup(id);
}

void Gather(const Client& client, const v4l2_ext_controls& request, Direction direction,
            host::Gather& gather) {
  if (request.count > V4L2_CID_MAX_CTRLS) return;
  const auto array = gather.Array<v4l2_ext_control>(AddressOf(request.controls), request.count);
  if (!CheckWhich(request, direction).ok()) return;

  // A call that is bound to fail follows no pointer, so that a bad one cannot hide its errno. Two
  // elements with one buffer share a copy, or the second would overwrite the answer in the first.
  std::set<std::pair<uint64_t, size_t>> payloads;
  for (const v4l2_ext_control& wire : array) {
    ResultOr<Control&> found = Resolve(client, request.which, wire.id);
    if (!found.ok()) return;
    const Control& control = std::move(found).value();
    if (!(direction == Direction::kGet ? CheckReadable : CheckWritable)(control).ok()) return;
    const size_t size = PayloadSize(control.spec(), wire, direction);
    if (size != 0) payloads.emplace(AddressOf(wire.ptr), size);
  }
  for (const auto& [address, size] : payloads) gather.Array<std::byte>(address, size);
}

class Batch {
 public:
  Batch(const Client& client, v4l2_ext_controls& request, host::Call& call)
      : client_(client), request_(request), call_(call) {}

  Result Get() {
    const bool defaults = request_.which == V4L2_CTRL_WHICH_DEF_VAL;
    RETURN_IF_ERROR(Untouched(Open(Direction::kGet)));
    for (const Entry& entry : entries_) RETURN_IF_ERROR(Untouched(CheckReadable(entry.control)));
    RETURN_IF_ERROR(Untouched(AttachPayloads()));
    for (const Group& group : Groups()) {
      request_.error_idx = group.front();
      for (const uint32_t index : group) {
        Control& control = entries_[index].control;
        const Value value = defaults
                                ? DefaultValue(control.spec(), control.range(), control.elements())
                                : control.bytes();
        if (defaults) control.Tried(value);
        RETURN_IF_ERROR(entries_[index].Store(value));
      }
    }
    return Ok();
  }

  Result Try() {
    RETURN_IF_ERROR(Check(/*commit=*/false));
    return Work(/*commit=*/false);
  }

  Result Set() {
    RETURN_IF_ERROR(Untouched(Check(/*commit=*/true)));
    return Work(/*commit=*/true);
  }

 private:
  // Marks a failure as one that came before any control was touched.
  Result Untouched(Result result) {
    if (!result.ok() && request_.count <= V4L2_CID_MAX_CTRLS) request_.error_idx = request_.count;
    return result;
  }

  // Finds the control of each element.
  Result Open(Direction direction) {
    if (request_.count > V4L2_CID_MAX_CTRLS) {
      return Error(EINVAL, "a call takes at most %d controls, not %d", V4L2_CID_MAX_CTRLS,
                   request_.count);
    }
    request_.error_idx = request_.count;
    RETURN_IF_ERROR(CheckWhich(request_, direction));
    request_.which = V4L2_CTRL_ID2WHICH(request_.which);
    // An empty call asks whether the class exists.
    const uint32_t only = ClassOf(request_.which);
    if (request_.count == 0 && only != 0 && !client_.Lookup(only | 1).ok()) {
      return Error(EINVAL, "there is no control of class 0x%08x", only);
    }
    for (auto& wire : call_.Array<v4l2_ext_control>(AddressOf(request_.controls), request_.count)) {
      request_.error_idx = static_cast<uint32_t>(entries_.size());
      ASSIGN_OR_RETURN(Control & control, Resolve(client_, request_.which, wire.id));
      // Before CheckSize corrects the size that gathering went by.
      payloads_.emplace_back(AddressOf(wire.ptr), PayloadSize(control.spec(), wire, direction));
      entries_.push_back({wire, control, {}});
      RETURN_IF_ERROR(entries_.back().CheckSize(direction));
    }
    return Ok();
  }

  Result AttachPayloads() {
    for (size_t i = 0; i < entries_.size(); ++i) {
      const auto [address, size] = payloads_[i];
      if (size == 0) continue;
      entries_[i].payload = call_.Array<std::byte>(address, size);
      if (entries_[i].payload.empty()) {
        return Error(ENOMEM, "one call can carry %d bytes in %d buffers, and these need more",
                     host::kMaxCallBytes, host::kMaxCallRanges);
      }
    }
    return Ok();
  }

  // All that the kernel checks before it changes anything. What is behind a pointer is not.
  Result Check(bool commit) {
    RETURN_IF_ERROR(Open(Direction::kSet));
    for (uint32_t i = 0; i < entries_.size(); ++i) {
      const Entry& entry = entries_[i];
      request_.error_idx = i;
      RETURN_IF_ERROR(CheckWritable(entry.control));
      if (commit) RETURN_IF_ERROR(CheckNotGrabbed(entry.control));
      if (HasPayload(entry.control.spec())) continue;
      ASSIGN_OR_RETURN(const Value value, Accepted(entry));
      RETURN_IF_ERROR(entry.Store(value));
    }
    return Untouched(AttachPayloads());
  }

  Result Work(bool commit) {
    for (const Group& group : Groups()) {
      request_.error_idx = group.front();
      std::vector<Write> writes;
      std::map<const Control*, Value> answers;
      for (const uint32_t index : group) {
        // As in the kernel, a number has been fitted to the range that it had before the call.
        const Entry& entry = entries_[index];
        ASSIGN_OR_RETURN(Value value,
                         HasPayload(entry.control.spec()) ? Accepted(entry) : entry.Load());
        entry.control.Tried(value);
        // Elements for one control all get the last value, laid over any longer one before it.
        Value& answer = answers[&entries_[index].control];
        answer.resize(std::max(answer.size(), value.size()));
        std::copy(value.begin(), value.end(), answer.begin());
        writes.push_back({&entries_[index].control, std::move(value)});
      }
      if (commit) writes.front().control->Apply(writes, client_.queue());
      for (const uint32_t index : group) {
        RETURN_IF_ERROR(entries_[index].Store(answers[&entries_[index].control]));
      }
    }
    return adjusted_;
  }

  ResultOr<Value> Accepted(const Entry& entry) {
    ASSIGN_OR_RETURN(Value value, entry.Load());
    Result fitted = Fit(entry.control, value);
    if (!fitted.ok()) return fitted;
    if (adjusted_.reason().empty()) adjusted_ = std::move(fitted);
    return value;
  }

  // In the order of their first elements. The kernel looks for elements that belong together only
  // if some control has a cluster; otherwise even two of the same control are handled apart.
  std::vector<Group> Groups() const {
    const bool clusters = std::any_of(entries_.begin(), entries_.end(),
                                      [](const Entry& entry) { return entry.control.clustered(); });
    std::vector<Group> groups;
    std::map<const Control*, size_t> by_leader;
    for (uint32_t i = 0; i < entries_.size(); ++i) {
      const size_t group =
          clusters ? by_leader.emplace(&entries_[i].control.leader(), groups.size()).first->second
                   : groups.size();
      if (group == groups.size()) groups.emplace_back();
      groups[group].push_back(i);
    }
    return groups;
  }

  const Client& client_;
  v4l2_ext_controls& request_;
  host::Call& call_;
  std::vector<Entry> entries_;
  std::vector<std::pair<uint64_t, size_t>> payloads_;  // Each entry's address and size.
  Result adjusted_;                                    // The first value that was adjusted.
};

}  // namespace

void GatherToGet(const Client& client, const v4l2_ext_controls& request, host::Gather& gather) {
  Gather(client, request, Direction::kGet, gather);
}

void GatherToSet(const Client& client, const v4l2_ext_controls& request, host::Gather& gather) {
  Gather(client, request, Direction::kSet, gather);
}

Result GetExtControls(const Client& client, v4l2_ext_controls& request, host::Call& call) {
  return Batch(client, request, call).Get();
}

Result TryExtControls(Client& client, v4l2_ext_controls& request, host::Call& call) {
  return Batch(client, request, call).Try();
}

Result SetExtControls(Client& client, v4l2_ext_controls& request, host::Call& call) {
  return Batch(client, request, call).Set();
}

}  // namespace v4l2emu::controls
