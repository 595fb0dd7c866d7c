// SPDX-License-Identifier: GPL-2.0
// Forced into platform drivers: their registers are memory, and they have no interrupt, clock, PHY
// or DMA.
#include <linux/clk.h>
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/mfd/syscon.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/vmalloc.h>
#include <media/videobuf2-dma-contig.h>
#include <media/videobuf2-vmalloc.h>

#define devm_platform_ioremap_resource(device, index) \
  ((void __iomem*)devm_kzalloc(&(device)->dev, SZ_64K, GFP_KERNEL))
#define devm_platform_ioremap_resource_byname devm_platform_ioremap_resource
#define syscon_regmap_lookup_by_phandle_args(node, name, count, arguments) (*(arguments) = 0, NULL)
#define regmap_update_bits(map, address, mask, value) ((void)(mask), (void)(value))

#define platform_get_irq(device, index) 255
#define platform_get_irq_byname platform_get_irq
#define devm_request_irq(device, irq, handler, ...) ((void)(handler), 0)
#define synchronize_irq(irq) ((void)0)
// No interrupt will come, so a wait for one has timed out already.
#undef wait_event_timeout
#define wait_event_timeout(queue, condition, time) (condition)

// The kernel takes NULL for a clock or PHY that needs no handling.
#define devm_clk_get(device, name) NULL
#define devm_clk_bulk_get(device, count, clocks) 0
#define devm_phy_get(device, name) NULL
#define phy_mipi_dphy_get_default_config(clock, width, lanes, config) ((void)(config))

// The guest has no CMA, without which contiguous memory ends at 4 MiB.
#define vb2_dma_contig_memops vb2_vmalloc_memops
#define vb2_dma_contig_plane_dma_addr(buffer, plane) ((void)(buffer), (dma_addr_t)0)
#define dma_alloc_coherent(device, size, address, flags) (*(address) = 0, vmalloc(size))
#define dma_free_coherent(device, size, memory, address) vfree(memory)
#define dma_alloc_attrs(device, size, address, flags, attributes) \
  dma_alloc_coherent(device, size, address, flags)
#define dma_free_attrs(device, size, memory, address, attributes) vfree(memory)
