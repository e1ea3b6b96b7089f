"""Records to motion, forces, the audit and the diagnosis of the structure. Private: its names may change."""
