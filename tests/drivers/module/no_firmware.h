// SPDX-License-Identifier: GPL-2.0
// Forced into the driver of IPU6's input system. Its firmware does at once whatever it is told, and
// it has no MMU, clock or PHY to set up.
#include <linux/completion.h>
#include <linux/slab.h>
#include <media/ipu-bridge.h>

#include "drivers/media/pci/intel/ipu6/ipu6.h"
// These need the one above.
#include "drivers/media/pci/intel/ipu6/ipu6-bus.h"
#include "drivers/media/pci/intel/ipu6/ipu6-cpd.h"
#include "drivers/media/pci/intel/ipu6/ipu6-dma.h"
#include "drivers/media/pci/intel/ipu6/ipu6-isys.h"
#include "drivers/media/pci/intel/ipu6/ipu6-mmu.h"

// Takes any arguments, so that the compiler sees them used.
static inline int rig_done(int unused, ...) { return 0; }

static inline int rig_phy_set_power(struct ipu6_isys* isys, struct ipu6_isys_csi2_config* config,
                                    const struct ipu6_isys_csi2_timing* timing, bool on) {
  return 0;
}

#define ipu6_isys_dwc_phy_set_power rig_phy_set_power
#define ipu6_isys_jsl_phy_set_power rig_phy_set_power
#define ipu6_isys_mcd_phy_set_power rig_phy_set_power

#define wait_for_completion_timeout(completion, time) 1
#define ipu6_fw_isys_get_resp(context, queue) NULL
#define ipu6_buttress_tsc_read(isp, ticks) (*(ticks) = 0)
#define ipu6_dma_alloc(device, size, address, flags, attributes) \
  (*(address) = 0, kzalloc(size, flags))
#define ipu6_dma_free(device, size, memory, address, attributes) kfree(memory)

#define ipu6_buttress_map_fw_image(...) rig_done(0, __VA_ARGS__)
#define ipu6_buttress_start_tsc_sync(...) rig_done(0, __VA_ARGS__)
#define ipu6_buttress_tsc_ticks_to_ns(...) rig_done(0, __VA_ARGS__)
#define ipu6_buttress_unmap_fw_image(...) rig_done(0, __VA_ARGS__)
#define ipu6_configure_spc(...) rig_done(0, __VA_ARGS__)
#define ipu6_cpd_create_pkg_dir(...) rig_done(0, __VA_ARGS__)
#define ipu6_cpd_free_pkg_dir(...) rig_done(0, __VA_ARGS__)
#define ipu6_dma_map_sgtable(...) rig_done(0, __VA_ARGS__)
#define ipu6_dma_unmap_sgtable(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_cleanup(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_close(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_complex_cmd(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_dump_frame_buff_set(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_dump_stream_cfg(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_init(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_put_resp(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_send_proxy_token(...) rig_done(0, __VA_ARGS__)
#define ipu6_fw_isys_simple_cmd(...) rig_done(0, __VA_ARGS__)
#define ipu6_mmu_hw_cleanup(...) rig_done(0, __VA_ARGS__)
#define ipu6_mmu_hw_init(...) rig_done(0, __VA_ARGS__)
#define ipu_bridge_instantiate_vcm(...) rig_done(0, __VA_ARGS__)
