// SPDX-License-Identifier: GPL-2.0
// Forced into drivers that read the device tree itself: they read the rig's software nodes instead.
// Headers that mention the device tree must come before its names change their meaning.
#include <linux/gpio/consumer.h>
#include <linux/of_graph.h>
#include <linux/of_platform.h>
#include <linux/regulator/consumer.h>
#include <linux/reset.h>
#include <media/v4l2-fwnode.h>

#define CONFIG_OF 1
#define device_node fwnode_handle
#define of_node fwnode
#define of_node_put fwnode_handle_put
#define of_device_is_available fwnode_device_is_available
#undef of_match_node
#define of_match_node rig_variant
#define of_property_read_u32 fwnode_property_read_u32
#define of_graph_get_endpoint_by_regs(node, port, endpoint) \
  fwnode_graph_get_endpoint_by_id(node, port, 0, FWNODE_GRAPH_ENDPOINT_NEXT)
#undef of_fwnode_handle
#define of_fwnode_handle(node) (node)
