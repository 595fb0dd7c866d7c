#include "daemon/cuse/server.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "daemon/cuse/system.h"

namespace v4l2emu::cuse {

Server::Server(ioctl::Emulator& emulator, loop::Loop& loop, host::Log& log, uint32_t v4l2_major)
    : context_{emulator, loop, log}, v4l2_major_(v4l2_major) {
  for (host::Node& node : emulator.nodes()) slots_.push_back({node});
}

Server::~Server() {
  for (Slot& slot : slots_) Destroy(slot);
}

absl::Status Server::Start() {
  for (size_t board = 0; board < context_.emulator.boards().size(); ++board) {
    if (absl::Status status = AddNodes(board); !status.ok()) return status;
  }
  context_.emulator.OnPresence([this](size_t board, bool present) {
    const absl::Status status = present ? AddNodes(board) : RemoveNodes(board);
    if (status.ok()) return;
    context_.log.Write(host::Log::Level::kNotice, std::string(status.message()));
    context_.emulator.Unplug(board);
  });
  return absl::OkStatus();
}

absl::Status Server::AddNodes(size_t board) {
  for (Slot& slot : slots_) {
    if (slot.node.board != board) continue;
    if (const absl::Status status = Add(slot); !status.ok()) {
      return {status.code(),
              absl::StrCat("cannot create /dev/", slot.node.name, ": ", status.message())};
    }
  }
  return absl::OkStatus();
}

absl::Status Server::RemoveNodes(size_t board) {
  absl::Status status;
  for (Slot& slot : slots_) {
    if (slot.node.board == board) status.Update(Remove(slot));
  }
  return status;
}

absl::Status Server::Add(Slot& slot) {
  if (slot.channel != nullptr) {
    if (slot.hidden) {
      if (absl::Status status = UnhideNode(slot.node.name); !status.ok()) return status;
    }
    slot.hidden = false;
    slot.removal.reset();
    slot.channel->Retire(nullptr);
    return absl::OkStatus();
  }
  if (NameTaken(slot.node.name)) return absl::AlreadyExistsError("the name is in use");

  if (v4l2_major_ != 0 && slot.node.kind != host::NodeKind::kMedia) {
    absl::Status status = Create(slot, v4l2_major_);
    if (!absl::IsAlreadyExists(status)) return status;
    return absl::AlreadyExistsError(absl::StrCat("major ", v4l2_major_, " belongs to the driver \"",
                                                 DriverOf(v4l2_major_),
                                                 "\"\n  unload it, or leave out --major"));
  }
  absl::Status status = Create(slot, dynamic_major_);
  // A driver may have been given our major while all our nodes were removed.
  if (absl::IsAlreadyExists(status) && dynamic_major_ != 0) status = Create(slot, 0);
  if (status.ok()) dynamic_major_ = slot.node.major;
  return status;
}

absl::Status Server::Create(Slot& slot, uint32_t major) {
  slot.node.major = major;
  slot.node.minor = FreeMinor(major, static_cast<uint32_t>(&slot - slots_.data()));
  auto channel = Channel::Create(context_, slot.node);
  if (!channel.ok()) return channel.status();
  absl::Status status = ConfirmNode(slot.node);
  if (status.ok()) slot.channel = *std::move(channel);
  return status;
}

// A device lives on, out of sight, until its last file is closed. Without it the kernel would
// answer those files with ENOTCONN, and not let the emulator give them their errno.
absl::Status Server::Remove(Slot& slot) {
  if (slot.channel == nullptr || !slot.channel->has_open_files()) {
    Destroy(slot);
    return absl::OkStatus();
  }
  slot.channel->Retire(
      [this, &slot] { slot.removal = context_.loop.Soon([&slot] { Destroy(slot); }); });
  if (slot.hidden) return absl::OkStatus();
  absl::Status status = HideNode(slot.node.name);
  slot.hidden = status.ok();
  return status;
}

void Server::Destroy(Slot& slot) {
  // The kernel removes a node only from where it put it.
  if (std::exchange(slot.hidden, false)) UnhideNode(slot.node.name).IgnoreError();
  slot.channel.reset();
  slot.removal.reset();
}

}  // namespace v4l2emu::cuse
