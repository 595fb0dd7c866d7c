// SPDX-License-Identifier: GPL-2.0
// Software nodes from lines of text, in place of a device tree:
//   sensor/port@0/endpoint@0 data-lanes=1,2 remote-endpoint=&receiver/port@0/endpoint@0
// A value is a list of numbers, a reference, or 'text. A parent comes before its children.
#include <linux/slab.h>
#include <linux/string.h>

#include "rig.h"

#define MAX_PROPERTIES 12
#define MAX_NUMBERS 32

struct node {
  const char* path;
  char unique_name[32];
  struct software_node software;
  struct property_entry properties[MAX_PROPERTIES + 1];
  union value {
    u32 narrow[MAX_NUMBERS];
    u64 wide[MAX_NUMBERS];
    struct software_node_ref_args reference;
  } values[MAX_PROPERTIES];
};

static const struct software_node* find(const struct node* nodes, const char* path, size_t length) {
  for (const struct node* node = nodes; node->path; node++)
    if (strlen(node->path) == length && !strncmp(node->path, path, length)) return &node->software;
  return NULL;
}

static int parse_property(const struct node* nodes, char* text, struct property_entry* property,
                          union value* value) {
  const char* name = strsep(&text, "=");
  const bool wide = !strcmp(name, "link-frequencies");
  int count = 0;

  if (!text) return -EINVAL;
  if (*text == '\'') {
    *property = PROPERTY_ENTRY_STRING(name, text + 1);
    return 0;
  }
  if (*text == '&') {
    value->reference.node = find(nodes, text + 1, strlen(text + 1));
    *property = PROPERTY_ENTRY_REF_ARRAY_LEN(name, &value->reference, 1);
    return value->reference.node ? 0 : -ENOENT;
  }
  for (; text; count++) {
    const char* number = strsep(&text, ",");

    if (count == MAX_NUMBERS) return -E2BIG;
    if (wide ? kstrtou64(number, 0, &value->wide[count])
             : kstrtou32(number, 0, &value->narrow[count]))
      return -EINVAL;
  }
  *property = wide ? PROPERTY_ENTRY_U64_ARRAY_LEN(name, value->wide, count)
                   : PROPERTY_ENTRY_U32_ARRAY_LEN(name, value->narrow, count);
  return 0;
}

static int add_node(const struct node* nodes, struct node* node, char* properties) {
  const char* slash = strrchr(node->path, '/');

  // The nodes of earlier boards still have their names.
  snprintf(node->unique_name, sizeof(node->unique_name), "rig-%px", node);
  node->software.name = slash ? slash + 1 : node->unique_name;
  node->software.parent = slash ? find(nodes, node->path, slash - node->path) : NULL;
  node->software.properties = node->properties;
  for (int i = 0; properties; i++) {
    const int error = i == MAX_PROPERTIES ? -E2BIG
                                          : parse_property(nodes, strsep(&properties, " "),
                                                           &node->properties[i], &node->values[i]);

    if (error) return dev_err_probe(rig_owner, error, "%s: bad property %d\n", node->path, i);
  }
  return software_node_register(&node->software);
}

int rig_add_nodes(char** lines, int count, struct fwnode_handle** handles) {
  // Drivers do not all put the nodes that they get, so these stay until the guest ends.
  struct node* nodes = kvcalloc(count + 1, sizeof(*nodes), GFP_KERNEL);

  if (!nodes) return -ENOMEM;
  for (int i = 0; i < count; i++) nodes[i].path = strsep(&lines[i], " ");
  for (int i = 0; i < count; i++) {
    const int error = add_node(nodes, &nodes[i], lines[i]);

    if (error) return error;
    handles[i] = software_node_fwnode(&nodes[i].software);
  }
  return 0;
}
