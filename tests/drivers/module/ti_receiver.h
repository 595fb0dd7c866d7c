// SPDX-License-Identifier: GPL-2.0
// Forced into j721e-csi2rx and its Cadence bridge, after no_hardware.h. The DMA engine takes every
// transfer, and ends none.
#include <linux/dmaengine.h>

// The bridge's first register says that it has four lanes and four outputs.
#undef devm_platform_ioremap_resource
#define devm_platform_ioremap_resource(device, index) \
  ((void __iomem*)devm_kmemdup(&(device)->dev, rig_registers, sizeof(rig_registers), GFP_KERNEL))
static const u32 rig_registers[SZ_4K] = {0x44};

static struct dma_async_tx_descriptor rig_transfer __maybe_unused;

#define dma_request_chan(device, name) NULL
#define dma_release_channel(channel) ((void)0)
#define dma_async_issue_pending(channel) ((void)0)
#define dmaengine_get_dma_device(channel) (csi->dev)
#define dmaengine_prep_slave_single(channel, address, size, ...) \
  ((void)(address), (void)(size), &rig_transfer)
#define dmaengine_slave_config(channel, config) ((void)(config), 0)
#define dmaengine_submit(transfer) 1
#define dmaengine_terminate_sync(channel) ({ 0; })
#define wait_for_completion_timeout(completion, time) 0

#define devm_phy_optional_get devm_phy_get
#define phy_mipi_dphy_get_default_config_for_hsclk(rate, lanes, config) ((void)(config), 0)
#define devm_of_platform_populate(device) 0
#define of_get_child_by_name fwnode_get_named_child_node
