#include "tests/rig/rig.h"

#include <fcntl.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "emulator/board/load.h"

namespace v4l2emu::test {
namespace {

[[noreturn]] void Die(const std::string& message) {
  std::fprintf(stderr, "%s\n", message.c_str());
  std::abort();
}

template <class T>
T OrDie(absl::StatusOr<T> value) {
  if (!value.ok()) Die(std::string(value.status().message()));
  return *std::move(value);
}

void Gather(const ioctl::File& file, host::Call& call) {
  host::Needs needs = file.NeedsOf(call);
  while (call.blocks.size() < needs.ranges.size()) {
    const host::Range range = needs.ranges[call.blocks.size()];
    call.blocks.push_back({range, std::vector<std::byte>(range.size)});
    if (range.in)
      std::memcpy(call.blocks.back().bytes.data(), reinterpret_cast<void*>(range.address),
                  range.size);
    needs = file.NeedsOf(call);
  }
  for (const int fd : needs.descriptors) call.descriptors[fd] = host::UniqueFd(dup(fd));
  if (needs.address_space) {
    call.address_space =
        std::make_shared<host::UniqueFd>(open("/proc/self/mem", O_RDWR | O_CLOEXEC));
  }
}

void Scatter(host::Call& call) {
  if (call.exported.fd.valid()) {
    const int32_t fd = call.exported.fd.release();
    std::memcpy(&call.blocks.front().bytes[call.exported.offset], &fd, sizeof(fd));
  }
  for (const host::Block& block : call.blocks) {
    if (block.range.out)
      std::memcpy(reinterpret_cast<void*>(block.range.address), block.bytes.data(),
                  block.range.size);
  }
}

}  // namespace

std::optional<int> Client::Start(uint32_t request, void* argument, bool nonblocking) {
  host::Call call = {.request = request,
                     .argument = reinterpret_cast<uintptr_t>(argument),
                     .nonblocking = nonblocking,
                     .process = {1, "test"}};
  Gather(*file_, call);
  outcome_->reset();
  parked_ = file_->Ioctl(std::move(call),
                         [outcome = outcome_.get()](ioctl::Reply reply, host::Call& done) {
                           if (reply.copy_back) Scatter(done);
                           *outcome = reply.error;
                         });
  return *outcome_;
}

Rig::Rig(std::string_view board, const ioctl::Options& options)
    : Rig(OrDie(board.find('{') == std::string_view::npos ? board::Load(std::string(board))
                                                          : board::Parse(board, "test.textproto")),
          options) {}

Rig::Rig(board::Board board, const ioctl::Options& options)
    : emulator_(OrDie(ioctl::Emulator::Create({std::move(board)}, options, scheduler, log))) {}

Client Rig::Open(std::string_view entity, ioctl::OpenOptions options) {
  for (const host::Node& node : emulator_->nodes()) {
    if (entity != (node.kind == host::NodeKind::kMedia ? "media" : node.title)) continue;
    ResultOr<std::unique_ptr<ioctl::File>> file = emulator_->Open(node, options);
    if (!file.ok()) Die(file.result().reason());
    return Client(std::move(file).value());
  }
  Die("no node for " + std::string(entity));
}

}  // namespace v4l2emu::test
