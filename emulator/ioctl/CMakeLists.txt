emu_library(ioctl
  USES emu_abi emu_board emu_host emu_media emu_pipeline emu_subdev emu_trace emu_video absl::status absl::statusor)
